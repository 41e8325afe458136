import base64

import numpy as np
import pytest

from analysis.corpora.revisions import save_annotation
from analysis.prosody.annotation import Annotation, Interval, Tier
from tests import signals
from tests.analysis.corpora.factories import add_recording, make_corpus
from tests.cast import api_as, signed_in


@pytest.fixture
def recording(project):
    tiers = (
        Tier("syllable", (Interval(0.1, 0.9, "ma1"),)),
        Tier("tone", (Interval(0.1, 0.9, "1"),)),
    )
    return add_recording(make_corpus(project, 0), "ma", signals.voice(200), Annotation(tiers, 0, 1))


def post(user, recording, route="corrections", **body):
    response = api_as(user).post(f"/api/recordings/{recording.pk}/{route}/", body, format="json")
    recording.refresh_from_db()
    return response


def tiers(*intervals, base=1):
    return {"base": base, "tiers": [{"name": "syllable", "intervals": list(intervals)}]}


UNVOICE = {"base": 1, "stretches": [{"start": 0.3, "end": 0.5}]}


def test_the_second_of_two_saves_is_told_who_came_first_and_saves_nothing(owner, editor, recording):
    assert post(owner, recording, pitch=UNVOICE).data["pitch_revision"] == 2
    late = post(editor, recording, annotation=tiers([0, 1, "ni3"]), pitch=UNVOICE)
    assert late.status_code == 409
    assert "owner saved the F0 and marks" in late.data["detail"]
    assert (late.data["annotation_revision"], recording.annotation.text) == (1, "ma1")


def test_a_stretch_replaces_only_its_own_frames_and_marks(owner, recording):
    before = recording.pitch
    post(owner, recording, pitch=UNVOICE)
    for old, new in [
        (before.contour.times, recording.pitch.contour.times),
        (before.marks, recording.pitch.marks),
    ]:
        assert new.tolist() == [time for time in old if not 0.3 <= time < 0.5] != old.tolist()
    assert recording.pitch.corrected

    post(owner, recording, pitch={"base": 2, "source": 1, "stretches": []})
    assert bytes(recording.pitch.contour_bytes) == bytes(before.contour_bytes)
    assert not recording.pitch.corrected


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ({"annotation": tiers([0, 0.6, "a"], [0.5, 1, "b"])}, "must not overlap"),
        ({"annotation": tiers([0, 2, "a"])}, "outside 0 to 1 s"),
        ({"annotation": tiers([0.5, 0.5, "a"])}, "needs a length"),
        ({"annotation": tiers([0, 1])}, "[start, end, label]"),
        ({"annotation": tiers([0, 1, "a\0"])}, "has a NUL"),
        ({"annotation": tiers([0, 1, "a" * 10_001])}, "at most 10,000 characters"),
        ({"pitch": {"base": 1, "stretches": [{"start": 0, "end": 1, "times": [0.1]}]}}, "an F0"),
        (
            {"pitch": {"base": 1, "stretches": [{"start": 0, "end": 1, "marks": [0.2, 0.1]}]}},
            "rise",
        ),
        ({"pitch": {"base": 1, "source": 7, "stretches": []}}, "no pitch revision 7"),
    ],
)
def test_a_bad_edit_is_named_and_changes_nothing(owner, recording, body, message):
    assert message in post(owner, recording, **body).data["detail"]
    assert (recording.annotation.number, recording.pitch.number) == (1, 1)


def test_a_label_that_disagrees_with_the_tone_tier_is_pointed_out(owner, recording):
    edit = recording.annotation.data["tiers"]
    edit[0]["intervals"][0][2] = "mǎ"
    notes = post(owner, recording, annotation={"base": 1, "tiers": edit}).data["notes"]
    assert notes == ["mǎ at 0.10 s is spelled with tone 3, but models will use the tone tier's 1."]


def test_an_hour_of_labels_can_be_saved(owner, recording):
    many = [[n / 60_000, (n + 1) / 60_000, "zhuang1"] for n in range(60_000)]
    edit = {"base": 1, "tiers": [{"name": "phones", "intervals": many}]}
    assert post(owner, recording, annotation=edit).status_code == 200
    assert len(recording.annotation.annotation.tier("phones").intervals) == 60_000


def test_marks_follow_a_halved_f0(owner, recording):
    times = np.arange(0.3, 0.7, 0.005).tolist()
    stretch = {"start": 0.3, "end": 0.701, "times": times, "hertz": [100] * len(times)}
    marks = post(owner, recording, "place-marks", **stretch).data["marks"]
    assert np.median(np.diff(marks)) == pytest.approx(0.01, abs=2e-4)
    assert 38 <= len(marks) <= 41


def test_the_spectrogram_shows_the_first_formant(owner, recording):
    url = f"/api/recordings/{recording.pk}/spectrogram/?start=0.2&end=0.8&width=200"
    data = api_as(owner).get(url).data
    levels = np.frombuffer(base64.b64decode(data["levels"]), np.uint8).reshape(data["rows"], 200)
    loudest = (levels.mean(axis=1).argmax() + 0.5) * data["top"] / data["rows"]
    assert loudest == pytest.approx(signals.FORMANTS[0][0], abs=80)


def test_the_queue_runs_from_the_least_certain_and_confirms_only_what_was_seen(owner, project):
    corpus = make_corpus(project, 3)
    aligned = Annotation((Tier("syllable", (Interval(0.1, 0.3, "ma1"),), automatic=True),), 0, 1)
    rows = list(corpus.recordings.all())
    seen = [
        save_annotation(r, aligned, certainty=c) for r, c in zip(rows, [0.9, 0.2, 0.5], strict=True)
    ]

    def queue():
        listed = api_as(owner).get(f"/api/corpora/{corpus.pk}/review/").data["results"]
        return [each["name"] for each in listed]

    assert queue() == ["u001", "u002", "u000"]
    save_annotation(rows[1], aligned, certainty=0.3)
    signed_in(owner).post(f"/corpora/{corpus.pk}/review/", {"revision": [seen[0].pk, seen[1].pk]})
    assert queue() == ["u001", "u002"]
    assert post(owner, rows[1], "confirm", base=2).status_code == 409
    assert post(owner, rows[1], "confirm", base=3).status_code == 200
    assert queue() == ["u002"]
