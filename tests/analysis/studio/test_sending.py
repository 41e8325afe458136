from functools import partial

import pytest
from django.urls import reverse

from analysis.prosody.formats.audio import read_audio
from analysis.studio import edits, fits, renditions
from listening.making.building import publish
from listening.models import ListeningTest
from tests.cast import api_as, signed_in
from tests.listening.stored import listener
from toneweb import storage
from toneweb.jobs.steps import run_here


def url(project):
    return f"/projects/{project.pk}/listening-tests/from-studio/"


def test_two_fits_become_systems_on_the_same_sentences(editor, project, corpus):
    made = [fits.start_fit(corpus, method) for method in ("qta", "xu")]
    for fit in made:
        run_here(fit.job)
    client = signed_in(editor)
    assert f"{url(project)}?fit={made[0].pk}" in client.get(made[0].get_absolute_url()).text
    client.post(f"{url(project)}?fit={made[0].pk}", {"recordings": 2, "natural": "on"})
    test = ListeningTest.objects.get()
    body = {"fit": made[1].pk, "test": test.pk}
    assert api_as(editor).post(f"/api{url(project)}", body, format="json").status_code == 201
    pairs = set(test.stimuli.values_list("system", "utterance"))
    assert {system for system, _ in pairs} == {"natural", *(fit.system for fit in made)}
    assert len(pairs) == 6
    # A fit's error is no prediction error, and stays out of the test's RMSE.
    assert not test.stimuli.exclude(rmse_st=None).exists()


def test_a_continuum_becomes_an_identification_task(editor, project, recording):
    built = renditions.build_continuum(
        edits.opened(recording), at=0.3, first="2", last="4", steps=5, source="preset"
    )
    signed_in(editor).post(f"{url(project)}?continuum={built.pk}", {"name": "Boundary"})
    test = ListeningTest.objects.get(name="Boundary")
    first, last = built.tone_names
    assert test.tasks.get().options["choices"] == [first, last]
    stimuli = list(test.stimuli.order_by("step"))
    assert [each.intended for each in stimuli] == [first, "", "", "", last]
    assert {each.language for each in stimuli} == {"cmn"}
    sent = read_audio(storage.read(stimuli[2].source["file"]))
    assert sent.samples == pytest.approx(renditions.saved_sound(built.steps.get(step=3)).samples)

    def answer(switch, trial):
        return {"response": {"choice": last if trial.item.stimulus.step >= switch else first}}

    publish(test, here=True)
    # The listeners switch evenly about the middle step.
    for switch in (2, 3, 4, 5) * 4:
        listener(test, partial(answer, switch))
    results = signed_in(editor).get(reverse("listening:results", args=[test.pk])).text
    assert "Boundary (step)" in results
    assert ">3.00<" in results


def test_renditions_saved_under_one_name_are_all_sent(editor, outsider, project, recording):
    saved = [renditions.save_rendition(edits.opened(recording), "edited").pk for _ in range(2)]
    body = {"rendition": saved, "natural": False}
    elsewhere = outsider.memberships.get().project
    refused = api_as(outsider).post(f"/api{url(elsewhere)}", body, format="json")
    assert "has no rendition" in refused.json()["detail"]
    api_as(editor).post(f"/api{url(project)}", body, format="json")
    systems = ListeningTest.objects.get().stimuli.values_list("system", flat=True)
    assert sorted(systems) == ["edited", "edited 2"]
