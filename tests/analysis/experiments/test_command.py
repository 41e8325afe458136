import csv

import pytest
from django.core.management import CommandError, call_command

from analysis.experiments.models import Experiment
from analysis.prosody.formats.pitch_files import read_pitch_tier
from tests.analysis.corpora.factories import make_corpus


def run(out, *arguments):
    call_command("experiment", "Voices", "--models", "penta,tone-mean", "--out", out, *arguments)


def test_it_writes_what_the_experiment_holds(project, tmp_path):
    corpus = make_corpus(project, 4)
    corpus.recordings.filter(name="u000").update(name="../a")
    corpus.recordings.filter(name="u001").update(name="_a")
    run(tmp_path, "--folds", "2", "--set", "penta.layers=tone", "--audio")
    penta = Experiment.objects.get().systems.get(name="penta")
    assert penta.settings["layers"] == ["tone"]
    assert {path.name for path in (tmp_path / "penta").iterdir()} == {
        stem + suffix
        for stem in ("_a", "_a-2", "u002", "u003")
        for suffix in (".PitchTier", ".wav")
    }
    written = read_pitch_tier((tmp_path / "penta/_a.PitchTier").read_bytes())
    assert written.hertz.tolist() == penta.renditions.get(item__name="_a").contour.hertz.tolist()
    with (tmp_path / "summary.csv").open(encoding="utf-8-sig") as file:
        summary = {row["model"]: float(row["rmse_st"]) for row in csv.DictReader(file)}
    assert summary == dict(penta.experiment.systems.values_list("name", "rmse_st"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--models", "pentaa"], "no model 'pentaa'; choose from"),
        (["--set", "layers=tone"], "MODEL.SETTING=VALUE"),
        (["--set", "penta.iterations=many"], "penta: iterations must be a whole number"),
        (["--folds", "0"], "at least 2 folds"),
        (["--seed", "-1"], "seed must be from 0"),
    ],
)
def test_a_mistake_gets_one_sentence(project, tmp_path, arguments, message):
    make_corpus(project, 2)
    with pytest.raises(CommandError, match=message):
        run(tmp_path, *arguments)
    assert not Experiment.objects.exists()
