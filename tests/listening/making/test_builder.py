"""Building a draft from experiments and from other parts of toneweb."""

import numpy as np
import pytest
from django.core.files.storage import default_storage
from django.urls import reverse

from analysis.prosody.contour import Contour
from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import read_audio
from analysis.prosody.pitch.analysis import track
from analysis.prosody.pitch.range import PitchRange
from listening.kinds import KINDS
from listening.making import building, drafts, presets
from listening.making.own_sounds import OwnSound, send_sounds
from listening.models import Item, Kind, ListeningTest, Session, Trial
from listening.taking import sessions
from listening.taking.workload import workload
from tests.analysis.experiments.factories import make_experiment
from tests.cast import api_as, signed_in
from tests.listening.factories import make_test
from tests.signals import noise
from toneweb import storage
from toneweb.jobs.steps import run_here


@pytest.fixture
def experiment(project):
    return make_experiment(project)


def pitch(stimulus):
    return track(read_audio(storage.read(stimulus.audio)), PitchRange(70, 500))


def rise(contour, syllable):
    part = contour.between(syllable["start"], syllable["end"])
    return np.polyfit(part.times, part.semitones, 1)[0] * np.ptp(part.times)


def test_the_study_with_planted_errors_previewed_published_and_copied(experiment, editor):
    client = signed_in(editor)
    form = {"name": "Study", "systems": ["penta", "tone-mean"], "sentences": 3, "design": "study"}
    client.post(reverse("listening:new", args=[experiment.project_id]), form)
    test = ListeningTest.objects.get()
    assert [(task.kind, task.items.count()) for task in test.tasks.all()] == [
        ("tone-error", 6),
        ("mos", 9),
        ("cmos", 3),
    ]
    for task in test.tasks.all():
        drafts.change_task(task, attention_trials=2, practice_trials=1)
    expected = workload(test)
    assert (expected.trials, expected.slots) == (27, 2)

    preview = reverse("listening:preview", args=[test.pk])
    assert b"Preparing the sounds" in client.post(preview, follow=True).content
    test.refresh_from_db()
    with pytest.raises(InputError, match="still running"):
        drafts.add_task(test, Kind.MOS)
    run_here(test.job)
    assert len(client.get(preview).context["config"]["preview"]["trials"]) == 27
    test.refresh_from_db()
    assert (test.status, Session.objects.count(), workload(test)) == ("draft", 0, expected)

    for item in Item.objects.filter(purpose="attention", task__kind="tone-error"):
        planted, natural = pitch(item.stimulus), pitch(item.reference)
        for position, syllable in enumerate(item.stimulus.syllables):
            before, after = rise(natural, syllable), rise(planted, syllable)
            if position == item.expected["position"]:
                assert before * after < 0
                assert abs(after) > 7
            else:
                assert after == pytest.approx(before, abs=1)
        verdicts = [
            KINDS["tone-error"].passed(
                Trial(item=item), {"response": {"marks": [{"position": i} for i in marked]}}
            )
            for marked in ([item.expected["position"]], [], range(4))
        ]
        assert verdicts == [True, False, False]
    wrecked = Item.objects.filter(purpose="attention", task__kind="cmos").first()
    assert wrecked.expected == {"scores": [-1, -2]}
    assert read_audio(storage.read(wrecked.stimulus.audio)).duration == wrecked.reference.duration
    assert storage.read(wrecked.stimulus.audio) != storage.read(wrecked.reference.audio)

    building.publish(test, here=True)
    kinds = [trial.item.task.position for trial in sessions.trials(sessions.start(test))]
    assert (len(kinds), kinds) == (27, sorted(kinds))
    with pytest.raises(InputError, match="frozen"):
        drafts.remove_task(test.tasks.first())

    client.post(reverse("listening:copy", args=[test.pk]))
    copy = ListeningTest.objects.exclude(pk=test.pk).get()
    run_here(copy.job)
    facts = ("system", "utterance", "rmse_st", "syllables")
    original = list(test.stimuli.filter(planted=False).values_list(*facts))
    building.delete_test(test)
    experiment.delete()
    building.publish(copy, here=True)
    assert (copy.status, workload(copy).trials, copy.sessions.count()) == ("open", 27, 0)
    assert list(copy.stimuli.filter(planted=False).values_list(*facts)) == original
    assert all(default_storage.exists(each.audio) for each in copy.stimuli.all())


def test_a_change_after_a_preview_is_prepared_again(experiment):
    test = building.create_mos_test(experiment, "Draft", systems=["penta"], sentences=2)
    building.prepare(test, here=True)
    drafts.add_experiment(test, experiment, ["tone-mean"])
    assert (test.frozen, test.tasks.get().items.count()) == (False, 6)
    building.publish(test, here=True)
    assert not test.stimuli.filter(audio="").exists()


def sounds(system, names, **fields):
    return [OwnSound(system, name, noise(0.3), **fields) for name in names]


@pytest.fixture
def draft(project):
    return send_sounds(project, sounds("natural", "ab") + sounds("fit", "ab"), name="Fit")


def test_own_sounds_join_a_draft_and_gaps_are_told(draft, editor):
    times = np.arange(10) / 100
    contours = {
        "contour": Contour(times, times * 0 + 200),
        "measured": Contour(times, times * 0 + 100),
    }
    send_sounds(
        draft.project, sounds("natural", "a") + sounds("hand", "a", **contours), draft=draft
    )
    assert draft.stimuli.get(system="hand").rmse_st == pytest.approx(12)
    assert len(default_storage.listdir(f"{draft.folder}/sources")[1]) == 5
    page = signed_in(editor).get(draft.get_absolute_url()).content.decode()
    assert "1 of 2 sentences are left out, being missing from hand" in page

    send_sounds(draft.project, sounds("other", "z"), draft=draft)
    with pytest.raises(InputError, match=r"Task 1 .* no sentence in common"):
        building.publish(draft)
    for system in ("other", "hand"):
        signed_in(editor).post(
            reverse("listening:remove-stimuli", args=[draft.pk]), {"system": system}
        )
    assert building.publish(draft, here=True).tasks.get().items.count() == 4


def test_a_continuum_gets_its_own_identification_task(draft):
    steps = [
        OwnSound("ma", f"step {n}", noise(0.3), step=n, intended={1: "má", 3: "mǎ"}.get(n, ""))
        for n in (1, 2, 3)
    ]
    send_sounds(draft.project, steps, draft=draft, choices=["má", "mǎ"])
    mos, identification = draft.tasks.all()
    assert mos.items.count() == 4
    assert dict(identification.items.values_list("stimulus__step", "expected")) == {
        1: {"choice": "má"},
        2: None,
        3: {"choice": "mǎ"},
    }
    with pytest.raises(InputError, match="2 to 12"):
        send_sounds(draft.project, steps, choices=["má"])
    assert ListeningTest.objects.count() == 1
    with pytest.raises(InputError, match="no syllables to mark"):
        presets.add_study_tasks(draft)


def test_tasks_and_questions_on_the_pages(draft, editor):
    client = signed_in(editor)

    def post(name, /, *args, **data):
        return client.post(reverse(f"listening:{name}", args=args), data, follow=True)

    for kind in Kind.values:
        assert client.get(reverse("listening:new-task", args=[draft.pk, kind])).status_code == 200
    assert (
        b"has 2; ask for fewer"
        in post("new-task", draft.pk, "cmos", pairs=0, scale=3, attention_trials=3).content
    )
    post("new-task", draft.pk, "cmos", pairs=0, scale=3)
    post("new-task", draft.pk, "identification", systems="fit", choices="a\r\n\r\nb", repeats=2)
    mos, cmos, identification = draft.tasks.all()
    assert cmos.options == {"scale": 3, "pairs": [["fit", "natural"]]}
    assert identification.items.count() == 4
    post("edit-task", cmos.pk, pairs=0, scale=2, question="Which?")
    post("arrange-task", identification.pk, action="earlier")
    post("arrange-task", mos.pk, action="remove")
    assert list(draft.tasks.values_list("position", "kind", "question")) == [
        (0, "identification", ""),
        (1, "cmos", "Which?"),
    ]

    assert b"not among the choices" in post("question", draft.pk, text="Q", accepted="Yes").content
    post("question", draft.pk, text="Age")
    post("question", draft.pk, text="Native?", choices="Yes\nNo", accepted="yes")
    post("question", draft.pk, 0, remove="")
    settings = {"name": "N", "language": "th", "headphone_check": "record"}
    assert (
        b"errorlist" in post("edit", draft.pk, return_url="ftp://example.org", **settings).content
    )
    post("edit", draft.pk, return_url="https://example.org/?id={participant}", **settings)
    draft.refresh_from_db()
    assert draft.questions == [{"text": "Native?", "choices": ["Yes", "No"], "accepted": ["Yes"]}]
    assert (draft.language, draft.return_url[-13:]) == ("th", "{participant}")


def test_tasks_and_questions_through_the_api(draft, editor):
    api = api_as(editor)
    own = f"/api/listening-tests/{draft.pk}/"
    pair = ["fit", "natural"]
    for bad in (
        {"kind": "cmos"},
        {"kind": "cmos", "options": {"pairs": [pair, pair[::-1]]}},
        {"kind": "cmos", "options": {"pairs": [["fit", "wh"]]}},
        {"kind": "cmos", "options": {"pairs": [pair], "scale": 5}},
        {"kind": "mos", "options": {"scale": 2}},
        {"kind": "mos", "trials_per_listener": 1},
        {"kind": "mos", "practice_trials": 10**9},
        {"kind": "identification", "options": {"choices": ["x", "y"]}, "attention_trials": 1},
    ):
        assert api.post(f"{own}tasks/", bad, format="json").status_code == 400, bad
    body = {"kind": "cmos", "position": 0, "options": {"pairs": [pair]}}
    task = api.post(f"{own}tasks/", body, format="json").json()
    changed = api.patch(
        f"/api/listening-tasks/{task['id']}/", {"options": {"scale": 3}}, format="json"
    )
    assert changed.json()["options"] == {"scale": 3, "pairs": [pair]}
    assert api.patch(own, {"questions": [{"text": "Age"}]}, format="json").status_code == 200
    assert api.patch(own, {"questions": [{}]}, format="json").status_code == 400
    assert api.delete(f"{own}stimuli/").status_code == 400
    assert api.delete(f"{own}stimuli/?utterance=b").status_code == 204
    test = api.get(own).json()
    assert [each["kind"] for each in test["tasks"]] == ["cmos", "mos"]
    assert test["workload"] == {"trials": 3, "minutes": 1, "slots": 2}
    assert api.get(f"{own}preview/").status_code == 400
    run_here(draft.project.jobs.get(pk=api.post(f"{own}preview/").json()["job"]["id"]))
    assert len(api.get(f"{own}preview/").json()["trials"]) == 3
    assert api.post(f"{own}copy/").json()["questions"] == test["questions"]


def test_only_editors_build(draft, viewer, outsider):
    task = draft.tasks.get()
    pages = [
        *(
            reverse(f"listening:{name}", args=[draft.pk])
            for name in (
                "copy",
                "preview",
                "add-experiment",
                "remove-stimuli",
                "add-study",
                "question",
            )
        ),
        *(reverse(f"listening:{name}", args=[task.pk]) for name in ("edit-task", "arrange-task")),
        reverse("listening:new-task", args=[draft.pk, "mos"]),
    ]
    names = ("copy", "preview", "tasks", "study", "uploads", "stimuli")
    routes = [f"/api/listening-tests/{draft.pk}/{name}/" for name in names]
    for user, status in ((viewer, 403), (outsider, 404)):
        client, api = signed_in(user), api_as(user)
        assert {client.post(url).status_code for url in pages} == {status}
        assert {api.post(url).status_code for url in routes} == {status}
        assert api.delete(f"/api/listening-tasks/{task.pk}/").status_code == status


def test_ratings_without_sounds_cannot_be_copied(project):
    test = make_test(project)
    test.stimuli.update(audio="")
    with pytest.raises(InputError, match="without sounds"):
        building.copy_test(test)
