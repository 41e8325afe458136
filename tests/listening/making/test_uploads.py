import io
import zipfile

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import wav_bytes
from analysis.prosody.formats.textgrid import textgrid_text
from listening import syllables
from listening.kinds import KINDS
from listening.making import building, drafts, uploads
from listening.models import Item, Kind, Trial
from tests.analysis.corpora.factories import make_corpus
from tests.analysis.experiments.factories import make_experiment
from tests.cast import api_as
from tests.signals import noise, silence
from tests.utterances import make_annotation
from toneweb.jobs.steps import run_here

WAV = wav_bytes(noise(0.3))
GRID = textgrid_text(make_annotation("ni3 hao3")).encode()


@pytest.fixture
def test(project):
    return building.create_test(project, "Outside systems")


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for path, data in files.items():
            archive.writestr(path, data)
    return file.getvalue()


def upload(test, files, language="cmn", system=""):
    row = uploads.begin(test, language, system)
    uploads.receive(row, [(path, ContentFile(data)) for path, data in files.items()])
    uploads.start(row, here=True)
    return row


def shown(test, system):
    stimulus = test.stimuli.get(system=system)
    return syllables.sentence(stimulus.syllables, stimulus.language)


@pytest.mark.parametrize(
    "files",
    [
        {"natural/s1.wav": WAV, "tts/s1.wav": WAV},
        {"all/Natural/wav/s1.wav": WAV, "all/tts/wav/S1.WAV": WAV, "all/.DS_Store": b"x"},
        {
            "all.zip": zipped(
                {"natural/s1.wav": WAV, "tts/s1.wav": WAV, "__MACOSX/tts/._s1.wav": b""}
            )
        },
        {"natural.zip": zipped({"s1.wav": WAV}), "tts.zip": zipped({"tts/s1.wav": WAV})},
    ],
)
def test_a_folder_is_a_system_however_it_is_packed(test, files):
    assert upload(test, files).problems == []
    assert list(test.stimuli.values_list("system", "utterance")) == [
        ("natural", "s1"),
        ("tts", "s1"),
    ]


def test_bad_files_are_named_and_the_rest_are_kept(test):
    bad = {
        "tts/broken.wav": b"RIFF",
        "tts/silent.wav": wav_bytes(silence()),
        "tts/s1.flac": WAV,
        "loose.wav": WAV,
        "tts/s1.TextGrid": b"not a grid",
        "tts/s9.txt": "你好".encode(),
        "more.zip": b"PK",
    }
    row = upload(test, {"tts/s1.wav": WAV} | bad)
    assert (row.added, {path for path, _ in row.problems}) == (1, set(bad))
    assert not default_storage.exists(row.folder)
    with pytest.raises(InputError, match="out of its folder"):
        upload(test, {"../s1.wav": WAV})


def test_a_textgrid_gives_times_to_its_own_system_and_text_to_all(test):
    upload(test, {"natural/s1.wav": WAV, "natural/s1.TextGrid": GRID, "a/s1.wav": WAV})
    upload(test, {"s1.wav": WAV}, system="b")
    assert [shown(test, system) for system in ("natural", "a", "b")] == [["ni", "hao"]] * 3
    timed = {each.system: each.syllables[1]["start"] is not None for each in test.stimuli.all()}
    assert timed == {"natural": True, "a": False, "b": False}
    upload(test, {"a/s1.wav": wav_bytes(noise(0.6))})
    assert (test.stimuli.get(system="a").duration, shown(test, "a")) == (0.6, ["ni", "hao"])


@pytest.mark.parametrize(
    ("language", "text", "expected", "tones"),
    [
        ("cmn", "妈妈好。\r\n".encode("gb18030"), ["妈", "妈", "好"], None),
        ("tha", "ม้ามา".encode("utf-16"), ["ม้า", "มา"], ["high", "mid"]),
        ("vie", "Xin cha\u0300o!".encode(), ["Xin", "chào"], ["ngang", "huyen"]),
        ("other", "ກາ|ແຟ".encode(), ["ກາ", "ແຟ"], ["", ""]),
        ("other", b"ba1 ba2 .", ["ba", "ba"], ["1", "2"]),
    ],
)
def test_text_added_later_makes_a_tone_error_task_possible(test, language, text, expected, tones):
    upload(test, {"tts/s1.wav": WAV}, language)
    with pytest.raises(InputError, match="no syllables"):
        drafts.add_task(test, Kind.TONE_ERROR)
    assert upload(test, {"text/s1.txt": text}, language).problems == []
    assert [each.casefold() for each in shown(test, "tts")] == [
        each.casefold() for each in expected
    ]
    assert tones in (None, [each["tone"] for each in test.stimuli.get().syllables])
    with pytest.raises(InputError, match="with a TextGrid"):
        drafts.add_task(test, Kind.TONE_ERROR, attention_trials=1)
    assert drafts.add_task(test, Kind.TONE_ERROR).items.count() == 1


def test_from_upload_to_an_open_test_through_the_api(project, editor):
    api = api_as(editor)
    made = api.post(f"/api/projects/{project.pk}/listening-tests/", {"name": "TTS"}).json()
    own = f"/api/listening-tests/{made['id']}/"
    assert api.post(f"{own}publish/").status_code == 400
    assert (
        api.post(f"{own}uploads/", {"settings": {"language": "xx"}}, format="json").status_code
        == 400
    )
    url = f"/api/stimulus-uploads/{api.post(f'{own}uploads/').json()['id']}/"
    for system in ("natural", "tts"):
        part = {"files": [ContentFile(WAV, "file")], "paths": [f"{system}/s1.wav"]}
        assert api.post(f"{url}files/", part, format="multipart").status_code == 204
    run_here(project.jobs.get(pk=api.post(f"{url}start/").json()["job"]["id"]))
    assert api.get(url).json()["added"] == 2
    assert api.post(f"{own}tasks/", {"kind": "mos"}, format="json").status_code == 201
    run_here(project.jobs.get(pk=api.post(f"{own}publish/").json()["job"]["id"]))
    assert api.get(f"/api/listen/{made['token']}/").json()["trials"] == 2
    assert default_storage.listdir(project.listening_tests.get().folder)[0] == []
    assert api.post(f"{own}uploads/").status_code == 400


def test_text_gives_timed_syllables_their_script(test):
    upload(test, {"a/s1.wav": WAV, "a/s1.TextGrid": GRID})
    assert "has 3 syllables" in upload(test, {"a/s1.txt": "你好吗".encode()}).problems[0][1]
    assert shown(test, "a") == ["ni", "hao"]
    upload(test, {"a/s1.txt": "你好".encode()})
    assert shown(test, "a") == ["你", "好"]
    assert syllables.timed(test.stimuli.get().syllables)


def test_an_experiments_sentence_keeps_its_uploaded_script(project):
    test = building.create_mos_test(make_experiment(project), "Draft", sentences=1)
    name = test.stimuli.first().utterance
    upload(test, {f"{name}.txt": "一二三四".encode(), f"tts/{name}.wav": WAV})
    building.publish(test, here=True)
    assert shown(test, "penta") == shown(test, "tts") == list("一二三四")


def test_a_file_named_for_its_tone_has_a_right_answer_in_any_language(test):
    upload(test, {"a/maa_falling.wav": WAV, "a/maa_m_2.wav": WAV}, "tha")
    task = drafts.add_task(test, Kind.IDENTIFICATION, options={"choices": ["สามัญ", "โท"]})
    assert dict(task.items.values_list("stimulus__utterance", "expected")) == {
        "maa_falling": {"choice": "โท"},
        "maa_m_2": None,
    }


def test_a_language_without_a_profile_offers_the_tones_of_its_labels(test):
    upload(test, {"a/s1.wav": WAV, "s1.txt": b"ba55 ba21 ba55"}, "other")
    drafts.add_task(test, Kind.TONE_ERROR, options={"ask_heard": True})
    prompt = KINDS["tone-error"].prompt(Trial(item=Item.objects.get()), "en")
    assert [each["tone"] for each in prompt["tones"]] == ["21", "55"]


def test_thai_digits_that_may_start_at_1_are_spelt_out(test):
    row = upload(test, {"a/1.wav": WAV, "1.txt": b"maa1 khaaw3"}, "tha")
    assert "were read as 1 = low, 3 = high" in row.problems[0][1]


def test_two_sentences_of_one_name_are_not_compared(test, project):
    first, second = (
        make_experiment(project, corpus=make_corpus(project, 3, name=name, syllables=count), **how)
        for name, count, how in (
            ("A", 3, {"models": ["penta"]}),
            ("B", 5, {"models": ["tone-mean"]}),
        )
    )
    drafts.add_experiment(test, first)
    with pytest.raises(InputError, match="another sentence named u000"):
        drafts.add_experiment(test, second)
    assert drafts.system_names(test) == ["natural", "penta"]
