"""The totals of an import: what can be used, why the rest cannot, and what was not read."""

import numpy as np
import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from analysis.corpora import accounting, catalogue, uploading
from analysis.corpora.importing import survey
from analysis.corpora.revisions import save_annotation
from analysis.prosody.annotation import Interval, Tier
from analysis.prosody.formats.audio import wav_bytes
from analysis.prosody.sound import Sound
from tests import signals
from tests.analysis.corpora.files import grid, imported, staged, wav, zipped
from tests.cast import api_as, signed_in
from toneweb.jobs.steps import run_here


@pytest.fixture
def corpus(project):
    return catalogue.create_corpus(project, "Mandarin", "cmn")


def mixed():
    labels = {"good": grid(), "odd": grid("ma1 ni7"), "flat": grid("ma ni"), "quiet": grid()}
    labels["long"] = grid("ma1 " * 20)
    files = {f"{name}.wav": wav(180 + n) for n, name in enumerate([*labels, "alone"])}
    files |= {f"{name}.TextGrid": data for name, data in labels.items()}
    files |= {"quiet.wav": wav_bytes(Sound(np.zeros(9600), 16000)), "bad.wav": b"RIFF"}
    return files | {"photo.png": b"\x89PNG\r\n\x1a\n\0\0", "stray.TextGrid": grid()}


def reasons(account):
    return {each["key"]: [case["name"] for case in each["examples"]] for each in account["reasons"]}


def test_each_recording_is_counted_once_under_its_own_reason(corpus, viewer):
    imported(corpus, mixed())
    upload, api, client = corpus.uploads.get(), api_as(viewer), signed_in(viewer)
    account = api.get(reverse("api-upload-account", args=[upload.pk])).json()
    assert reasons(account) == {
        "audio": ["bad.wav"],
        "voiceless": ["quiet"],
        "refused": ["long"],
        "unpaired": ["alone"],
        "toneless": ["flat"],
        "unknown-tone": ["odd"],
    }
    assert (account["usable"], account["doubtful"], account["unusable"]) == (1, 2, 4)
    assert corpus.recordings.usable().count() == 3
    unused = {path for group in account["files"] for path in group["paths"]}
    assert unused == {"bad.wav", "long.TextGrid", "stray.TextGrid", "photo.png"}
    assert "Its labels or text were refused" in client.get(upload.get_absolute_url()).text
    listed = client.get(corpus.get_absolute_url(), {"show": "toneless"}).context["page"]
    assert [each.name for each in listed] == ["flat"]

    imported(corpus, {"alone.TextGrid": grid()})
    later = accounting.upload_account(corpus.uploads.first())
    assert (later.usable, later.total) == (1, 1)
    assert api.get(reverse("api-corpus-account", args=[corpus.pk])).json()["usable"] == 2


def test_a_noisy_recording_is_doubted_with_its_ratio_in_the_account_and_on_its_page(corpus, viewer):
    voice = signals.voice([180, 220], 1.6, spans=[(0.1, 0.9)]).sound
    noise = signals.noise(1.6, level=voice.part(0.1, 0.9).samples.std() / 10**0.5)
    noisy = wav_bytes(Sound(voice.samples + noise.samples, voice.rate))
    imported(corpus, {"a.wav": noisy, "b.wav": wav(), "a.TextGrid": grid(), "b.TextGrid": grid()})
    upload, client = corpus.uploads.get(), signed_in(viewer)
    account = api_as(viewer).get(reverse("api-upload-account", args=[upload.pk])).json()
    assert reasons(account) == {"noise": ["a"]}
    for page in (upload, corpus.recordings.get(name="a")):
        assert "signal-to-noise ratio of about 10 dB" in client.get(page.get_absolute_url()).text


def test_doubted_readings_are_summed_and_a_foreign_word_is_no_doubt(corpus):
    imported(
        corpus, {"a.wav": wav(), "b.wav": wav(190), "a.TextGrid": grid(), "b.TextGrid": grid()}
    )
    for row, doubt in zip(corpus.recordings.all(), ("uncertain: ma2", "foreign"), strict=True):
        labels = row.annotation.annotation
        first, *rest = labels.tier("tone").intervals
        if doubt == "foreign":
            labels = labels.with_tier(Tier("tone", tuple(rest)))
        reading = Tier("reading", (Interval(first.start, first.end, doubt),))
        save_annotation(row, labels.with_tier(reading))
    account = accounting.corpus_account(corpus)
    assert account.readings == {"guessed": 0, "uncertain": 1, "foreign": 1}
    assert (account.usable, [each.key for each in account.reasons]) == (1, ["reading"])


@pytest.mark.parametrize(
    ("files", "refusal"),
    [
        ({}, ""),
        ({"README.txt": b"About this corpus"}, ""),
        ({"people.csv": b"file,speaker,sex\na,Lan,f\nb,Minh,m\n"}, ""),
        ({"a.TextGrid": grid()}, ""),
        ({"all.lst": b"x.wav\tma1 ni3\ny.wav\tma2\nz.wav\tma4\n"}, "no label"),
        ({"all.csv": b"file,text\nx,ma1 ni3\ny,ma2\n"}, "no label file or row"),
        ({"b.TextGrid": grid()}, "no label file or row of text fits its name"),
        ({"a.txt": b"ma1 " * 200}, "the transcript could not be aligned"),
    ],
)
def test_the_command_fails_if_labels_or_text_gave_nothing(db, tmp_path, capsys, files, refusal):
    folder = tmp_path / "corpus"
    folder.mkdir()
    for name, data in (files | {"a.wav": wav()}).items():
        (folder / name).write_bytes(data)
    arguments = ("import_corpus", folder, "--name", "N", "--language", "cmn")
    if refusal:
        with pytest.raises(CommandError, match=f"No recording .*{refusal}"):
            call_command(*arguments)
    else:
        call_command(*arguments)
    usable = int("a.TextGrid" in files)
    assert f"{usable} usable, 0 doubtful, {1 - usable} unusable." in capsys.readouterr().out


def test_the_preview_tells_what_names_and_texts_can(corpus, editor):
    table = "file,text,note,age\ntold,银行长,x,\nforeign,hello there,y,\n".encode()
    files = mixed() | {"told.wav": wav(150), "foreign.wav": wav(160), "all.csv": table}
    upload, api = staged(corpus, {"set.zip": zipped(files)}), api_as(editor)
    account = api.get(reverse("api-upload-preview", args=[upload.pk])).json()["account"]
    assert reasons(account) == {
        "not-aligned": ["foreign"],
        "unpaired": ["alone", "bad"],
        "toneless": ["flat"],
        "unknown-tone": ["odd"],
        "reading": ["told"],
    }
    assert (account["usable"], account["unread"], account["readings"]["uncertain"]) == (3, 0, 1)
    unused = {path for group in account["files"] for path in group["paths"]}
    assert unused == {"set.zip/stray.TextGrid", "set.zip/photo.png"}
    columns = [{"path": "set.zip/all.csv", "column": "age", "message": "It is empty."}]
    assert account["columns"] == columns
    page = signed_in(editor).get(reverse("corpora:preview", args=[upload.pk])).text
    assert "Only the import can show" in page
    run_here(uploading.start_import(upload, here=True))
    assert api.get(reverse("api-upload-account", args=[upload.pk])).json()["columns"] == columns


def test_what_lies_outside_the_sample_is_not_called_usable(corpus, monkeypatch):
    monkeypatch.setattr(survey, "SAMPLE_FILES", 4)
    files = {f"r{n}.wav": wav() for n in range(21)}
    files |= {f"r{n}.TextGrid": grid()[:200] for n in range(20)}
    account = uploading.preview_upload(staged(corpus, {"set.zip": zipped(files)})).account
    assert (account.usable, account.unusable, account.unread) == (0, 5, 16)
