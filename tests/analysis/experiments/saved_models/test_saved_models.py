import json

import numpy as np
import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from analysis.corpora.catalogue import delete_corpus
from analysis.experiments.models import SavedModel, Synthesis, TrainedModel
from analysis.experiments.saved_models import storing
from tests.analysis.corpora.factories import make_corpus
from tests.analysis.experiments.factories import make_experiment
from tests.cast import api_as, signed_in
from toneweb.jobs import steps as jobs

LEVEL = b"tone;m;b;lambda\n" + b"".join(b"T%d;0;2,5;120\n" % tone for tone in range(1, 6))


def upload(user, project, content, name="model.json", **more):
    data = {"file": SimpleUploadedFile(name, content), **more}
    return signed_in(user).post(reverse("experiments:saved-models", args=[project.pk]), data)


def latest():
    jobs.run_here(Synthesis.objects.first().job)
    return Synthesis.objects.first()


def apply(user, model, recording, **more):
    data = {"action": "apply", "corpus": recording.corpus_id, "recording": recording.name}
    signed_in(user).post(model.get_absolute_url(), data | more)
    return latest()


def test_a_downloaded_model_predicts_as_it_did_in_its_experiment(project, editor):
    experiment = make_experiment(project, 4, audio=False)
    for trained in TrainedModel.objects.filter(fold=1):
        file = signed_in(editor).get(reverse("experiments:model-file", args=[trained.pk])).content
        upload(editor, project, file.decode().encode("utf-16"))
        model, item = SavedModel.objects.first(), experiment.items.filter(fold=1).first()
        made, original = (
            apply(editor, model, item.recording),
            item.renditions.get(system=trained.system),
        )
        assert (model.language, made.rmse_st) == ("cmn", pytest.approx(original.rmse_st))
        np.testing.assert_allclose(made.contour.hertz, original.contour.hertz)
        chart = signed_in(editor).get(made.get_absolute_url()).context["chart"]
        assert [signed_in(editor).get(url).getvalue()[:4] for *_, url in chart.sounds] == [
            b"RIFF"
        ] * 2


def test_a_target_at_a_bound_is_flagged_in_a_table_that_loads_again(project, editor):
    make_experiment(project, 4, ["penta"], audio=False)
    client = signed_in(editor)
    url = client.post(reverse("experiments:copy-model", args=[TrainedModel.objects.first().pk])).url
    table = b"tone,m,b,lambda\n1,-100,2,120\n2,20,-3,30\n"
    for _ in range(2):
        upload = {"action": "upload", "file": ContentFile(table, "targets.csv")}
        assert client.post(url, upload).status_code == 302
        table = client.get(url, {"export": "targets.csv"}).content
        assert [line.split(",")[-1] for line in table.decode().splitlines()] == [
            "at_bound",
            "m lambda",
            "",
        ]


def test_editing_targets_moves_the_contour_and_leaves_the_experiment(project, editor):
    experiment = make_experiment(project, 4, ["penta"], audio=False)
    trained, client = TrainedModel.objects.first(), signed_in(editor)
    url = client.post(reverse("experiments:copy-model", args=[trained.pk])).url
    model = SavedModel.objects.get()
    before = apply(editor, model, experiment.items.exclude(fold=1).first().recording)
    form = client.get(url).context["targets"]
    data = {"action": "targets", "revision": 1}
    for row in form.rows():
        for cell in row["cells"]:
            raised = cell["name"].startswith(("b-", "initial-"))
            data[cell["name"]] = cell["value"] + 2 if raised else cell["text"]
    refused = client.post(url, data | {"m-1": "steep"})
    assert "In row 3, m must be a number" in refused.text
    assert f'value="{data["b-0"]}"' in refused.text
    assert client.post(url, data).status_code == 302
    np.testing.assert_allclose(latest().contour.semitones, before.contour.semitones + 2)
    assert "changed while you worked" in client.post(url, data).text
    assert "edited since" in client.get(before.get_absolute_url()).text
    assert TrainedModel.objects.get(pk=trained.pk).data == trained.data
    # The exported table, uploaded as it is, changes nothing.
    table = client.get(url, {"export": "targets.csv"}).content
    client.post(url, {"action": "upload", "file": SimpleUploadedFile("t.csv", table)})
    assert latest().revision == 3
    np.testing.assert_allclose(latest().contour.semitones, before.contour.semitones + 2)


def test_a_bare_table_is_heard_at_the_recordings_pitch(project, editor):
    recording = make_corpus(project, 1, speakers={"A": 110}).recordings.get()
    client = api_as(editor)
    given = {"file": SimpleUploadedFile("level.csv", LEVEL), "language": "cmn"}
    model = client.post(f"/api/projects/{project.pk}/saved-models/", given).json()
    route = f"/api/saved-models/{model['id']}/"
    client.post(f"{route}syntheses/", {"recording": recording.pk, "match_pitch": False}, "json")
    assert np.median(latest().contour.hertz) == pytest.approx(200 * 2 ** (2.5 / 12), rel=1e-3)
    client.post(f"{route}syntheses/", {"recording": recording.pk}, "json")
    mean = recording.pitch.contour.semitones.mean()
    assert latest().contour.semitones.mean() == pytest.approx(mean, abs=0.1)
    assert "lowers its RMSE" in latest().notes[0]
    table = client.get(f"{route}targets/").json()
    table["rows"] = table["rows"][:1]
    assert client.put(f"{route}targets/", table, "json").json() == table | {"revision": 2}
    assert client.put(f"{route}targets/", table, "json").status_code == 400


@pytest.mark.parametrize(
    ("name", "content", "more", "message"),
    [
        ("m.json", b'{"format": "toneweb-mo', {}, "not valid JSON"),
        ("m.json", b"[" * 100_000, {}, "not valid JSON"),
        ("m.json", b"[1]", {}, "not a toneweb model"),
        (
            "m.json",
            json.dumps({"format": "toneweb-model", "version": 1, "predictor": "penta"}).encode(),
            {},
            "is damaged",
        ),
        ("t.csv", LEVEL, {}, "Choose the table"),
        ("t.csv", b"tone,m,b,lambda\n1,0,0,0", {"language": "cmn"}, "In row 2, lambda"),
    ],
    ids=range(6),
)
def test_a_bad_file_gets_a_message(project, editor, name, content, more, message):
    assert message in upload(editor, project, content, name, **more).text
    assert not SavedModel.objects.exists()


def test_only_labelled_recordings_of_the_project_are_taken(project, editor, outsider):
    model = storing.upload(project, SimpleUploadedFile("t.csv", LEVEL), language="cmn")
    foreign = make_corpus(outsider.memberships.get().project, 1).recordings.get()
    own = make_corpus(project, 1).recordings
    own.update(annotation=None)
    for recording, message in ((foreign, "no such recording"), (own.get(), "no syllable labels")):
        route = f"/api/saved-models/{model.pk}/syntheses/"
        assert message in api_as(editor).post(route, {"recording": recording.pk}).json()["detail"]


def test_a_synthesis_goes_with_its_recording(project, editor, django_capture_on_commit_callbacks):
    model = storing.upload(project, SimpleUploadedFile("t.csv", LEVEL), language="cmn")
    corpus = make_corpus(project, 1)
    made = apply(editor, model, corpus.recordings.get())
    assert default_storage.exists(made.audio)
    with django_capture_on_commit_callbacks(execute=True):
        delete_corpus(corpus)
    assert not default_storage.exists(made.audio)
    assert signed_in(editor).get(model.get_absolute_url()).status_code == 200


def test_another_voice_under_the_same_name_is_pointed_out(project, editor):
    make_experiment(project, 4, ["tone-mean"], audio=False)
    model = storing.copy(TrainedModel.objects.first())
    man = make_corpus(project, 1, name="Man", speakers={"A": 100}).recordings.get()
    far = apply(editor, model, man)
    assert "st from this recording's pitch" in far.notes[-1]
    assert apply(editor, model, man, match_pitch="on").rmse_st < far.rmse_st / 2
