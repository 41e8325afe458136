import pytest

from analysis.experiments.models import Experiment
from analysis.prosody.formats.pitch_files import read_pitch_tier
from analysis.prosody.predictors import load_model
from tests.analysis.corpora.factories import make_corpus
from tests.cast import api_as
from toneweb.jobs.steps import run_here


def start(client, project, corpus, **changes):
    design = {"corpus": corpus.pk, "models": ["penta", "tone-mean"]} | changes
    return client.post(f"/api/projects/{project.pk}/experiments/", design, format="json")


def test_start_follow_fetch_and_delete(project, editor):
    client, settings = api_as(editor), {"penta": {"layers": ["tone"]}}
    made = start(client, project, make_corpus(project, 4), folds=2, settings=settings, audio=False)
    assert (made.status_code, made.json()["scored"]) == (201, False)
    url = f"/api/experiments/{made.json()['id']}/"
    run_here(Experiment.objects.get().job)
    assert client.post(f"{url}resume/").json()["job"]["state"] == "queued"
    run_here(Experiment.objects.get().job)

    experiment = client.patch(url, {"name": "Final", "seed": 9}, format="json").json()
    assert (experiment["name"], experiment["seed"], experiment["changed"]) == ("Final", 0, [])
    penta = experiment["systems"][0]
    assert penta["settings"]["layers"] == ["tone"]
    rows = client.get(f"{url}renditions/?system=penta").json()["results"]
    assert penta["rmse_st"] == pytest.approx(sum(row["rmse_st"] for row in rows) / 4)
    sound = client.get(rows[0]["audio_url"], HTTP_ACCEPT="audio/wav")
    assert b"".join(sound.streaming_content)[:4] == b"RIFF"
    one = f"/api/renditions/{rows[0]['id']}/"
    tier = read_pitch_tier(client.get(f"{one}contour.PitchTier").content)
    assert tier.hertz.tolist() == client.get(one).json()["hertz"]
    trained = client.get(f"{url}trained-models/").json()["results"][0]
    assert load_model(client.get(f"/api/trained-models/{trained['id']}/model.json").json()).tables()
    assert (client.delete(url).status_code, client.get(one).status_code) == (204, 404)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"settings": {"penta": {"layer": "tone"}}}, "no setting 'layer'"),
        ({"models": ["tone-mean"], "settings": {"penta": {}}}, "add it to the models"),
        ({"folds": 2, "share": 0.5}, "only one of"),
        ({"share": 20}, "between 0 and 1"),
        ({}, "cannot fill 5 folds"),
    ],
)
def test_a_bad_design_is_a_400(project, editor, changes, message):
    response = start(api_as(editor), project, make_corpus(project, 2), **changes)
    assert (response.status_code, message in response.text) == (400, True)


def test_another_projects_corpus_is_refused(project, outsider):
    own = outsider.memberships.get().project
    response = start(api_as(outsider), own, make_corpus(project, 2), folds=2)
    assert (response.status_code, Experiment.objects.count()) == (400, 0)
