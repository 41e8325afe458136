"""The built package works outside the checkout. CI runs this file by name: it needs the network."""

import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.toneweb.serving.instance import ROOT, Instance, status


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_toneweb_serves_the_demo(source, tmp_path):
    environment = tmp_path / "venv"
    venv.create(environment, symlinks=True)
    # Borrows the dependencies, which take minutes to install.
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": environment}))
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    if source == "wheel":
        # Through the source archive, so that this checks it too.
        subprocess.run([sys.executable, "-m", "build", "-o", tmp_path, ROOT], check=True)
        (package,) = tmp_path.glob("*.whl")
    else:
        package = f"git+{ROOT.as_uri()}"
    pip = [environment / "bin/python", "-m", "pip", "--disable-pip-version-check"]
    subprocess.run([*pip, "install", "--quiet", package], check=True, cwd=tmp_path)

    # The top level reads its names from a stub, which the package must carry.
    top_level = "from analysis.prosody import read_audio"
    subprocess.run([environment / "bin/python", "-I", "-c", top_level], check=True)

    with Instance(tmp_path / "run", [str(environment / "bin/toneweb")]) as toneweb:
        toneweb.environment.pop("PYTHONPATH", None)
        # Each new place compiles the numerical code anew, so only one of them makes the demo.
        demo = ["--demo"] if source == "wheel" else []
        server = toneweb.serve(*demo, "--workers", "1")
        assert status(server.setup_url) == 200
        for path in ("static/js/jobs.js", "static/plotly/plotly.min.js", "api/docs/"):
            assert status(f"{server.url}/{path}") == 200, path
        assert not demo or list((toneweb.data / "files").rglob("*.wav"))
        assert "Traceback" not in server.output
