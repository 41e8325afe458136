"""Each release's data opens whole in this one, and gives the figures that it gave then."""

import json
import zipfile
from pathlib import Path

import pytest

from tests import services
from tests.toneweb.serving.instance import ROOT, Instance
from toneweb import __version__

RELEASES = sorted(Path(__file__).parent.glob("*.zip"))


def test_this_release_has_its_data_folder():
    assert __version__ in [path.stem for path in RELEASES]


def roughly(value):
    return pytest.approx(value, rel=1e-6, abs=1e-9) if isinstance(value, float) else value


def succeed(instance, *arguments):
    done = instance.run(*arguments, PYTHONPATH=str(ROOT))
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_a_releases_data_opens_whole(release, installation, tmp_path):
    """With the services, it first moves to PostgreSQL and S3 by way of a backup."""
    old = Instance(tmp_path / "old") if services.enabled() else installation
    with zipfile.ZipFile(release) as archive:
        archive.extractall(old.folder)
    if old is installation:
        succeed(old, "migrate", "--skip-checks")
    else:
        succeed(old, "backup", tmp_path / "backup.zip")
        succeed(installation, "restore", tmp_path / "backup.zip")

    files = old.folder / "recorded.json", tmp_path / "now.json"
    code = f"from tests.releases.reading import read_again; read_again{(*map(str, files),)}"
    succeed(installation, "shell", "--no-imports", "-c", code)
    then, now = (json.loads(path.read_text())["seen"] for path in files)
    changed = {
        key: (value, now.get(key, "missing"))
        for key, value in then.items()
        if now.get(key, "missing") != roughly(value)
    }
    assert len(then) > 1000
    assert not changed
