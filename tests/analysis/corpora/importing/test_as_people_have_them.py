"""Corpora without ready TextGrids: transcripts, names, corrections, long takes and exports."""

import io
import zipfile
from dataclasses import replace

import numpy as np
import parselmouth
import pytest
import soundfile
from django.core.management import CommandError, call_command
from django.urls import reverse

from analysis.corpora import catalogue, exporting, recordings, speakers
from analysis.corpora.models import Corpus
from analysis.corpora.revisions import save_annotation, save_pitch, syllables_of
from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.contour import Contour
from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import wav_bytes
from analysis.prosody.formats.pitch_files import pitch_tier_text, point_process_text
from analysis.prosody.formats.textgrid import textgrid_text
from analysis.prosody.pitch.analysis import PitchAnalysis
from tests import signals
from tests.analysis.corpora.factories import add_recording, make_corpus
from tests.analysis.corpora.files import grid, imported, staged, wav, zipped
from tests.cast import api_as, signed_in
from toneweb.jobs.models import Job
from toneweb.jobs.steps import run_here

SPANS = [(0.2, 0.5), (0.8, 1.1)]


@pytest.fixture
def corpus(project):
    return catalogue.create_corpus(project, "Mandarin", "cmn")


def two_bursts(hertz=200):
    return wav_bytes(signals.voice(hertz, 1.3, spans=SPANS).sound)


def labels(corpus, name, tier):
    found = corpus.recordings.get(name=name).annotation.annotation.tier(tier)
    return " ".join(entry.label for entry in found.labelled)


def finish():
    for job in Job.objects.filter(state="queued"):
        run_here(job)


def test_a_table_is_aligned_and_every_row_is_accounted_for(corpus, viewer):
    table = "01\t妈#2马#4。\n\tma1 ma3\n2\t你好\n03\tma1 ma9\n04\t大妈\n".encode("gb18030")
    files = {f"0{n}.wav": two_bursts(190 + n) for n in (1, 2, 3)} | {"prosody.txt": table}
    message = imported(corpus, files)["prosody.txt"].message
    assert "3 of its 4 rows" in message
    assert "line 5 “04”" in message
    tiers = ("syllable", "tone", "script", "break")
    assert [labels(corpus, "01", tier) for tier in tiers] == ["ma1 ma3", "1 3", "妈 马", "2 4"]
    first, _, third = corpus.recordings.all()
    said = syllables_of(first.annotation.annotation, "cmn")
    assert np.allclose([(s.start, s.end) for s in said], SPANS, atol=0.06)
    assert "rough" in first.alignment_note
    assert "ma9" in third.alignment_note
    queue = [each.annotation.certainty for each in corpus.recordings.to_review()]
    assert len(queue) == 2
    assert queue == sorted(queue)
    page = signed_in(viewer).get(corpus.get_absolute_url()).text
    assert "1 transcript was not aligned" in page
    assert "2 recordings are rough" in page

    tiers = tuple(replace(tier, automatic=False) for tier in first.annotation.annotation.tiers)
    confirmed = save_annotation(first, Annotation(tiers, 0, 1.3))
    imported(corpus, {"04.wav": two_bursts(170)})
    assert labels(corpus, "04", "script") == "大 妈"
    run_here(recordings.align_corpus(corpus))
    first.refresh_from_db()
    assert (first.annotation, first.alignment_note, confirmed.certainty) == (confirmed, "", None)


def test_text_files_and_a_table_of_speakers(corpus):
    files = {"a.wav": two_bursts(), "b.wav": two_bursts(120), "a.lab": "妈马".encode("utf-16")}
    files |= {"c.txt": "你好\nni2 hao3".encode(), "README.txt": b"Read me"}
    report = imported(corpus, files | {"t.csv": b"speaker,file,text\nLow,wav/B.WAV,ma2 ma4\n"})
    outcomes = [report[path].outcome for path in ("a.lab", "c.txt", "README.txt", "t.csv")]
    assert outcomes == ["imported", "waiting", "skipped", "imported"]
    assert (labels(corpus, "a", "tone"), labels(corpus, "b", "tone")) == ("1 3", "2 4")
    assert corpus.speakers.get(name="Low").recordings.usable().get().name == "b"


def test_a_transcript_adds_script_to_timed_labels_and_moves_nothing(corpus):
    imported(corpus, {"a.wav": wav(), "a.TextGrid": grid()})
    before = corpus.recordings.get().annotation.annotation
    imported(corpus, {"a.txt": "妈你".encode()})
    after = corpus.recordings.get().annotation
    assert (after.annotation.tiers[:2], after.automatic) == (before.tiers, False)
    assert labels(corpus, "a", "script") == "妈 你"


def test_one_recording_is_added_retaken_and_transcribed_anew(corpus, editor):
    take = {"name": "p1", "speaker": "S", "here": True}
    first, _ = recordings.add_recording(corpus, two_bursts(), transcript="妈马", **take)
    assert corpus.recordings.usable().get().annotation.aligned
    with pytest.raises(InputError, match="has a recording named p1"):
        recordings.add_recording(corpus, wav(), **take)
    with pytest.raises(InputError, match="qqq"):
        recordings.add_recording(corpus, wav(), transcript="qqq", replace=True, **take)
    second, _ = recordings.add_recording(corpus, two_bursts(150), replace=True, **take)
    assert corpus.recordings.get() == second != first
    client, url = signed_in(editor), f"/recordings/{second.pk}/transcript/"
    assert "qqq" in client.post(url, {"text": "qqq"}).context["form"].errors["text"][0]
    client.post(url, {"text": "ma2 ma4"})
    finish()
    assert labels(corpus, "p1", "tone") == "2 4"


def test_thai_digits_from_one_are_noticed_shown_and_remembered(project, editor):
    corpus = catalogue.create_corpus(project, "Thai", "tha")
    files = {"a.wav": wav(), "a.TextGrid": grid("maa1 maa5")}
    upload, client = staged(corpus, {"set.zip": zipped(files)}), signed_in(editor)
    assert "1 = mid, 5 = rising" in client.get(f"/uploads/{upload.pk}/preview/").text
    seen = api_as(editor).get(f"/api/uploads/{upload.pk}/preview/?tone_labels=1=high").json()
    assert seen["roles"][1]["examples"] == ["high", "rising"]
    assert not corpus.recordings.exists()
    client.post(f"/uploads/{upload.pk}/start/", {"tone:5": "low", "speaker": "S"})
    finish()
    assert labels(corpus, "a", "tone") == "mid low"
    assert "1 = mid, 5 = low" in client.get(upload.get_absolute_url()).text
    corpus.refresh_from_db()
    files = {"b.wav": wav(210), "b.TextGrid": grid("maa2 maa1")}
    imported(corpus, files | {"c.wav": two_bursts(), "c.txt": b"maa1 maa3", "maa4.wav": wav(190)})
    tones = [labels(corpus, name, "tone") for name in ("b", "c", "maa4")]
    assert tones == ["low mid", "mid falling", "high"]
    imported(corpus, {"later.tsv": b"d\tmaa0 maa1\ne\tmaa2\nf\tmaa3"})
    imported(corpus, {"d.wav": two_bursts(150)})
    run_here(recordings.align_corpus(corpus))
    assert [labels(corpus, name, "tone") for name in "cd"] == ["mid falling", "mid low"]


def test_names_label_isolated_syllables(corpus):
    files = {"ma1.wav": wav(), "ma3": wav(150), "ma4.wav": two_bursts()}
    report = imported(corpus, {"set.zip": zipped(files)})
    (said,) = syllables_of(corpus.recordings.get(name="ma3").annotation.annotation, "cmn")
    assert (said.text, said.tone) == ("ma3", "3")
    assert (said.start, said.end) == pytest.approx((0.1, 0.5), abs=0.025)
    assert "more than one sound" in report["set.zip/ma4.wav"].message
    assert corpus.recordings.to_review().first().name == "ma4"
    imported(corpus, {"ni3.wav": wav(170)}, file_names="ignore")
    assert corpus.recordings.get(name="ni3").annotation is None


def test_pitch_files_are_corrections(corpus):
    def tier(times, hertz):
        return pitch_tier_text(Contour(np.array(times), np.array(hertz, float)), 0.6).encode()

    frames, marks = np.arange(0.1, 0.5, 0.005), [0.2, 0.25]
    files = {f"{name}.wav": wav(200 + n) for n, name in enumerate("abcd")} | {
        "a.PitchTier": tier(frames, [100] * len(frames)),
        "b.PointProcess": point_process_text(marks, 0.6).encode(),
        "c.PitchTier": tier([0.1, 0.5], [100, 400]),
        "d.PitchTier": tier([0.1, 5], [100, 100]),
    }
    assert "belong together" in imported(corpus, files)["d.PitchTier"].message
    a, b, c, d = (recording.pitch for recording in corpus.recordings.all())
    assert [each.corrected for each in (a, b, c, d)] == [True, True, True, False]
    assert set(a.contour.hertz) == {100}
    assert np.median(np.diff(a.marks)) == pytest.approx(0.01, rel=0.05)
    assert (list(b.marks), np.median(b.contour.hertz)) == (marks, pytest.approx(201, abs=1))
    assert len(c.contour) > 60
    assert c.contour.semitones_at([0.3]) == pytest.approx(12)


def test_a_recording_is_split_with_its_labels_and_f0(corpus, editor):
    voice = signals.voice([150, 250], 3.0, spans=[(0.2, 0.8), (2.0, 2.6)])
    spans = ((0.2, 0.5, "ma1"), (0.5, 0.8, "ma2"), (2.0, 2.6, "ma4"))
    tier = Tier("syllable", tuple(Interval(*each) for each in spans))
    whole = add_recording(corpus, "w", voice, Annotation((tier,), 0, 3))
    save_pitch(whole, PitchAnalysis(voice.contour, voice.closures, ()), {}, corrected=True)
    with pytest.raises(InputError, match="shorter than 2 s"):
        run_here(recordings.split_recording(whole, pause=2))
    signed_in(editor).post(f"/recordings/{whole.pk}/split/", {"tier": "", "pause": "0.4"})
    finish()
    first, second = corpus.recordings.usable()
    assert (first.annotation.text, second.name) == ("ma1 ma2", "w_002")
    (last,) = second.annotation.annotation.tiers[0].intervals
    assert (last.start, last.end, second.duration) == pytest.approx((0.15, 0.75, 0.9))
    assert np.array_equal(second.sound().samples, whole.sound().part(1.85, 2.75).samples)
    assert second.pitch.marks == pytest.approx(voice.closures[voice.closures > 1.85] - 1.85)
    assert catalogue.tone_counts(corpus) == {"1": 1, "2": 1, "4": 1}
    copy = catalogue.create_corpus(corpus.project, "Copy", "cmn")
    imported(copy, dict(exporting.exported_files(corpus, exporting.recording_ids(corpus))))
    assert [part.part_of.name for part in copy.recordings.usable()] == ["w", "w"]
    for part in (first, second):
        recordings.delete_recording(part)
    assert corpus.recordings.usable().get() == whole


@pytest.mark.parametrize(("split", "tones"), [("pauses", None), ("label", {"1": 1, "3": 1})])
def test_an_import_splits_long_recordings(corpus, monkeypatch, split, tones):
    monkeypatch.setattr("analysis.corpora.processing.splitting.LONG_SECONDS", 2)
    sound = signals.voice(200, 3.0, spans=[(0.2, 0.8), (2.0, 2.6)]).sound
    files = {"w.wav": wav_bytes(sound), "w.txt": "0.2\t0.8\t妈妈\n2.0\t2.6\t妈马".encode()}
    imported(corpus, files, split=split)
    parts = list(corpus.recordings.in_use())
    assert [part.duration for part in parts] == pytest.approx([0.9, 0.9], abs=0.04)
    assert (parts[1].annotation.tones or None) == tones


def everything(corpus):
    def of(row):
        revision, pitch = row.annotation, row.pitch
        tiers = revision.annotation.tiers if revision else ()
        return (
            (row.name, row.speaker.name, row.speaker.pitch_range, row.transcript),
            (row.sound().samples.tobytes(), row.rate, row.alignment_note),
            [(tier.name, tier.kind, tier.automatic, tier.labelled) for tier in tiers],
            revision and (revision.certainty, revision.aligned),
            (pitch.contour.to_bytes(), list(pitch.marks), pitch.corrected, pitch.method),
        )

    return [of(row) for row in corpus.recordings.all()]


def test_an_export_opens_in_praat_and_imports_without_loss(corpus, project, viewer, tmp_path):
    packed = io.BytesIO()
    soundfile.write(packed, signals.voice(180, 0.6).sound.samples, 16_000, format="OGG")
    files = {"A/1.wav": wav(), "A/1.TextGrid": grid(), "B/1.wav": two_bursts(120)}
    imported(corpus, files | {"B/1.txt": "妈马".encode(), "B/why?.ogg": packed.getvalue()})
    first = corpus.recordings.first()
    more = (
        Tier("", (Interval(0.2, 0.2, 'H*\n"'),), "point"),
        Tier("tone", (Interval(0, 1e-3, "x"),)),
    )
    old = first.annotation.annotation
    save_annotation(first, replace(old, tiers=(*more[:1], *old.tiers, *more[1:])))
    halved = Contour(first.pitch.contour.times, first.pitch.contour.hertz / 2)
    save_pitch(first, PitchAnalysis(halved, first.pitch.marks[::2], ()), {}, corrected=True)
    run_here(speakers.set_pitch_range(corpus.speakers.get(name="B"), 70, 300))

    data = b"".join(signed_in(viewer).get(f"/corpora/{corpus.pk}/export.zip").streaming_content)
    zipfile.ZipFile(io.BytesIO(data)).extractall(tmp_path)
    praat = [path for path in tmp_path.iterdir() if path.suffix not in (".txt", ".json")]
    kinds = sorted(parselmouth.read(str(path)).class_name for path in praat if path.is_file())
    assert kinds == ["PitchTier"] * 3 + ["PointProcess"] * 3 + ["Sound"] * 3 + ["TextGrid"] * 2
    copy = catalogue.create_corpus(project, "Copy", "cmn")
    report = imported(copy, {"export.zip": data})
    assert {(file.outcome, file.message) for file in report.values()} == {("imported", "")}
    assert everything(copy) == everything(corpus)
    again = imported(corpus, {"export.zip": data})
    assert {file.outcome for file in again.values() if file.recording} == {"skipped"}

    changed = dict(exporting.exported_files(copy, exporting.recording_ids(copy)))
    changed["B_1.PitchTier"] = pitch_tier_text(halved, 1.3).encode()
    changed["B_1.TextGrid"] = textgrid_text(old).encode()
    imported(copy, changed)
    second = copy.recordings.get(name="B_1")
    assert (second.pitch.corrected, second.annotation.automatic) == (True, False)
    assert second.pitch.marks.max() < 0.6


def test_the_export_command_spares_changed_files(transactional_db, project, tmp_path):
    make_corpus(project, 1)
    for _ in range(2):
        call_command("export_corpus", "Voices", out=tmp_path, stdout=io.StringIO())
    (tmp_path / "u000.TextGrid").write_text("mine")
    with pytest.raises(CommandError, match="--overwrite"):
        call_command("export_corpus", "Voices", out=tmp_path)
    assert (tmp_path / "u000.TextGrid").read_text() == "mine"


def test_speakers_are_renamed_and_merged(project, editor):
    corpus = make_corpus(project, 2, speakers={"A": 200, "B": 120})
    other = Corpus.objects.create(project=project, name="Other").speakers.create(name="C")
    first, second = corpus.speakers.all()
    api, url = api_as(editor), f"/api/speakers/{second.pk}/"
    assert "merge the two" in api.patch(url, {"name": "A"}).json()["detail"]
    assert api.patch(url, {"name": " Low  voice "}).json()["name"] == "Low voice"
    assert api.post(f"{url}merge/", {"into": other.pk}).status_code == 400
    body = {"speaker": second.pk, "into": first.pk}
    signed_in(editor).post(f"/corpora/{corpus.pk}/speakers/merge/", body)
    assert (
        "wait for that" in api.patch(f"/api/speakers/{first.pk}/", {"name": "Z"}).json()["detail"]
    )
    finish()
    assert corpus.speakers.get().recordings.usable().count() == 2


def test_the_preview_counts_a_syllable_once(corpus, editor):
    files = {"a.wav": wav(), "a.TextGrid": grid("ma1 ni3"), "a.txt": b"ma1 ni3"}
    upload = staged(corpus, files | {"b.wav": wav(210), "b.txt": b"ma1 ma4"})
    seen = api_as(editor).get(f"/api/uploads/{upload.pk}/preview/").json()
    assert {tone["written"]: tone["count"] for tone in seen["tones"]} == {"1": 2, "3": 1, "4": 1}


def test_a_whole_does_not_return_beside_the_parts_of_its_part(corpus):
    whole, part, other, piece = (add_recording(corpus, n, signals.voice()) for n in "wabc")
    rows = corpus.recordings
    rows.filter(pk__in=[whole.pk, part.pk]).update(was_split=True)
    rows.filter(pk__in=[part.pk, other.pk]).update(part_of=whole)
    rows.filter(pk=piece.pk).update(part_of=part)
    for name in "ab":
        recordings.delete_recording(rows.get(name=name))
    assert list(rows.in_use()) == [piece]


@pytest.mark.parametrize(
    ("page", "text", "told"),
    [
        ("transcript", "maa1 khaaw3", True),
        ("record", "maa1\nkhaaw3", True),
        ("transcript", "maa0 khaaw3", False),
        ("transcript", "maa khǎaw", False),
    ],
)
def test_typed_thai_digits_that_may_start_at_1_are_spelt_out(project, editor, page, text, told):
    thai = catalogue.create_corpus(project, "Thai", "tha")
    row = add_recording(thai, "a", signals.voice())
    url = reverse("editor:record", args=[thai.pk])
    if page == "transcript":
        url = reverse("corpora:transcript", args=[row.pk])
    given = {"text": text, "lines": text, "speaker": "A"}
    shown = signed_in(editor).post(url, given, follow=True)
    assert shown.redirect_chain
    assert ("were read as 1 = low, 3 = high" in shown.text) == told


def test_imported_thai_digits_without_a_0_or_a_5_are_spelt_out(project):
    thai = catalogue.create_corpus(project, "Thai", "tha")
    imported(thai, {"a.wav": two_bursts(), "a.txt": b"maa1 khaaw3"})
    assert "were read as 1 = low, 3 = high" in " ".join(thai.uploads.get().found["notes"])
