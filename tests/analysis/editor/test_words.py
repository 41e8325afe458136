"""A corpus's word list, and the readings in doubt, by REST, page and editor."""

import pytest
from playwright.sync_api import expect

from analysis.corpora import catalogue, exporting
from analysis.corpora.revisions import save_annotation
from analysis.editor import corrections, words
from analysis.prosody.annotation import Interval, Tier
from tests.analysis.corpora.files import imported, wav
from tests.analysis.editor.test_editor_page import Editor
from tests.cast import api_as, signed_in
from toneweb.jobs.models import Job
from toneweb.jobs.steps import run_here

TEXTS = {"a": "妈妈Karp", "b": "Karp来", "c": "你来", "d": "来Karp"}


@pytest.fixture
def corpus(project, editor):
    """A person has confirmed d."""
    made = catalogue.create_corpus(project, "Mandarin", "cmn")
    files = {f"{name}.txt": text.encode() for name, text in TEXTS.items()}
    imported(made, files | {f"{name}.wav": wav(150 + 10 * n) for n, name in enumerate(TEXTS)})
    corrections.confirm(made.recordings.get(name="d"), author=editor)
    return made


def foreign(corpus):
    for job in Job.objects.filter(state="queued"):
        run_here(job)
    return "".join(corpus.recordings.filter(annotation__foreign=1).values_list("name", flat=True))


def test_one_entry_mends_every_sentence_but_those_that_a_person_checked(corpus, editor):
    api, url = api_as(editor), f"/api/corpora/{corpus.pk}/words/"
    entry = {"word": "Karp", "reading": "kǎ pǔ"}
    told = api.post(url, entry | {"dry_run": True}, format="json").json()
    assert (told["automatic"], told["corrected"], told["job"]) == (["a", "b"], ["d"], None)
    assert (api.get(url).json(), foreign(corpus)) == ([], "abd")
    assert api.post(url, entry, format="json").json()["job"]
    assert (api.get(url).json(), foreign(corpus)) == ([{"word": "Karp", "reading": "ka3 pu3"}], "d")
    changed = {"word": "Karp", "reading": "ka1", "replace_corrected": True}
    assert "replaces the listed reading ka3 pu3" in api.post(url, changed).json()["sentence"]
    assert foreign(corpus) == ""
    assert corpus.recordings.get(name="d").annotation.text == "lai2 ka1"
    assert api.delete(f"{url}?word=Karp").json()["automatic"] == ["a", "b", "d"]
    assert (api.get(url).json(), foreign(corpus)) == ([], "abd")
    assert "not in the word list" in api.delete(f"{url}?word=Karp").text
    assert "has no tone" in api.post(url, {"word": "Karp", "reading": "ka"}).text


def test_a_correction_saved_meanwhile_stays(corpus, editor):
    change = words.setting(corpus, "Karp", "ka1")
    corrections.confirm(corpus.recordings.get(name="a"), author=editor)
    words.apply(corpus, change)
    assert foreign(corpus) == "ad"


def test_past_its_limit_the_count_is_an_upper_bound(corpus, monkeypatch):
    assert words.setting(corpus, "Karp", "foreign").sentence.startswith("0 recordings")
    monkeypatch.setattr(words, "COMPARED_CHARACTERS", 0)
    assert words.setting(corpus, "Karp", "foreign").sentence.startswith("Up to 2 recordings")


def test_the_page_asks_first_and_the_queue_counts(corpus, editor):
    client, url = signed_in(editor), f"/corpora/{corpus.pk}/words/"
    assert client.get(f"/corpora/{corpus.pk}/review/").text.count("1 foreign word") == 2
    entry = {"word": "Karp", "reading": "ka1"}
    assert "2 recordings will be aligned again" in client.post(url, entry).text
    assert foreign(corpus) == "abd"
    assert "Karp is now read ka1" in client.post(url, entry | {"confirm": ""}, follow=True).text
    assert foreign(corpus) == "d"
    client.post(url, {"word": "Karp", "remove": "", "confirm": ""})
    assert foreign(corpus) == "abd"
    assert "has no reading" in client.post(url, {"word": "Karp"}).text


def test_the_list_and_the_foreign_words_survive_an_export(corpus, project):
    words.apply(corpus, words.setting(corpus, "行", "hang2"))
    again = catalogue.create_corpus(project, "Again", "cmn")
    imported(again, dict(exporting.exported_files(corpus, exporting.recording_ids(corpus))))
    again.refresh_from_db()
    assert (again.word_list, foreign(again)) == ({"行": "hang2"}, "abd")


def test_the_editor_takes_another_reading_by_key_and_lists_it(
    corpus, new_page, live_server, editor
):
    row = corpus.recordings.get(name="c")
    annotation = row.annotation.annotation
    last = annotation.tier("syllable").intervals[-1]
    doubt = Interval(last.start, last.end, "uncertain: lai4, lai5")
    save_annotation(row, annotation.with_tier(Tier("reading", (doubt,))), aligned=True)
    desk = Editor(new_page, live_server, editor, row)
    count = desk.page.locator("#doubt-count")
    expect(count).to_have_text("1 uncertain")
    desk.press("lai5")
    expect(count).to_have_text("none is in doubt")
    desk.keys("Control+Z", "Alt+R", "Alt+1", "Alt+W")
    expect(desk.page.get_by_label("Reading", exact=True)).to_have_value("lai4")
    desk.keys("Enter")
    expect(desk.page.locator("#word-change")).to_contain_text("1 recording will be aligned again")
    desk.keys("Enter")
    expect(desk.page.locator("#word")).to_be_hidden()
    row, corpus = corpus.recordings.get(name="c"), type(corpus).objects.get(pk=corpus.pk)
    assert (row.annotation.tones, row.annotation.uncertain) == ({"3": 1, "4": 1}, 0)
    assert corpus.word_list == {"来": "lai4"}
    desk.press("Mark as foreign")
    desk.save()
    assert (desk.recording.annotation.foreign, desk.recording.annotation.tones) == (1, {"3": 1})


def test_another_reading_of_a_whole_number_goes_through_the_word_list(
    corpus, new_page, live_server, editor
):
    imported(corpus, {"e.txt": b"300", "e.wav": wav(200)})
    desk = Editor(new_page, live_server, editor, corpus.recordings.get(name="e"))
    desk.press("san1 ling2 ling2")
    expect(desk.page.get_by_label("Reading", exact=True)).to_have_value("san1 ling2 ling2")
    desk.keys("Enter")
    expect(desk.page.locator("#word-change")).to_contain_text("1 recording will be aligned again")
    desk.keys("Enter")
    expect(desk.page.locator("#word")).to_be_hidden()
    assert foreign(corpus) == "abd"
    assert corpus.recordings.get(name="e").annotation.text == "san1 ling2 ling2"
