"""Renaming a corpus's tones, changing several recordings at once, and attributes."""

import pytest
from django.urls import reverse

from analysis.corpora import bulk_changes, catalogue, exporting, recordings, retoning, speakers
from analysis.prosody.errors import InputError
from tests.analysis.corpora.files import grid, imported, wav
from tests.cast import api_as, signed_in
from toneweb.jobs import steps
from toneweb.jobs.models import Job


@pytest.fixture
def corpus(project):
    made = catalogue.create_corpus(project, "Mandarin", "cmn")
    files = {"Lan/a.wav": wav(), "a.TextGrid": grid("ma2 ni5"), "Lan/b.wav": wav(190)}
    imported(made, files | {"b.txt": b"ma3 ni5", "Minh/c.wav": wav(120)})
    return made


def finish():
    for job in Job.objects.filter(state="queued"):
        steps.run_here(job)


def tones(corpus):
    tiers = (each.annotation and each.annotation.annotation for each in corpus.recordings.all())
    return [own and " ".join(e.label for e in own.tier("tone").labelled) for own in tiers]


def ids(corpus, names):
    return list(corpus.recordings.filter(name__in=names).values_list("pk", flat=True))


def test_the_page_says_what_a_renaming_changes_and_aligning_keeps_it(corpus, editor):
    client, first = signed_in(editor), corpus.recordings.first().annotation
    url = reverse("corpora:tones", args=[corpus.pk]) + "?tone:5=keep&tone:2=3&tone:3=2"
    assert "“5 neutral” becomes “5*” on 2 syllables" in client.get(url).text
    assert tones(corpus) == ["2 5", "3 5", None]
    client.post(url)
    finish()
    corpus.refresh_from_db()
    steps.run_here(recordings.align_corpus(corpus))
    assert tones(corpus) == ["3 5*", "2 5*", None]
    first.refresh_from_db()
    assert first.tones == {"2": 1, "5": 1}
    assert corpus.recordings.get(name="b").earlier_transcripts.get().text == "ma3 ni5"
    imported(corpus, {"c.TextGrid": grid("ma2 ma5")})
    assert tones(corpus)[2] == "2 5*"


def test_tones_read_from_script_are_not_undone_by_aligning(corpus, editor):
    imported(corpus, {"c.txt": "妈妈".encode()})
    api, url = api_as(editor), reverse("api-tone-labels", args=[corpus.pk])
    assert api.post(url, {"labels": {"9": "1"}}, format="json").status_code == 400
    told = api.post(url, {"labels": {"2": "3"}}, format="json").json()
    assert told == [{"old": "2", "new": "3", "syllables": 1, "merges": True}]
    body = {"labels": {"neutral": "light"}, "apply": True}
    assert api.post(url, body, format="json").status_code == 202
    finish()
    steps.run_here(recordings.align_corpus(corpus))
    assert tones(corpus) == ["2 light", "3 light", "1 light"]
    assert api.get(url).json()[-1] == {"label": "light", "name": "light", "count": 3, "own": True}


def test_a_swap_that_was_cancelled_is_finished_and_not_made_twice(corpus, editor):
    job = retoning.rename_tones(corpus, {"2": "3", "3": "2"})
    given = job.steps.get().arguments
    retoning.rename_in(corpus.recordings.first(), given["renames"], given["since"])
    steps.cancel(job)
    client = signed_in(editor)
    assert "renaming of tones was not finished" in client.get(corpus.get_absolute_url()).text
    client.post(reverse("corpora:tones", args=[corpus.pk]), {"finish": "1"})
    finish()
    assert tones(corpus) == ["3 5", "2 5", None]
    assert retoning.unfinished_renaming(corpus) is None


def test_rest_changes_nothing_until_asked_to_apply(corpus, editor):
    api, url = api_as(editor), reverse("api-corpus-change", args=[corpus.pk])
    body = {"recordings": ids(corpus, "ac"), "tone": "rising"}
    told = api.post(url, body, format="json").json()
    assert (told["applied"], told["value"], told["replaced"]) == (False, "2", {"5": 1})
    assert not Job.objects.filter(state="queued").exists()
    assert api.post(url, body | {"apply": True}, format="json").status_code == 202
    finish()
    assert tones(corpus) == ["2 2", "3 5", "2"]
    for wrong in ({"speaker": "Lan"}, {"recordings": [10**6]}, {"recordings": []}, {"value": "x"}):
        assert api.post(url, body | wrong, format="json").status_code == 400


def test_the_page_gives_a_speaker_in_any_spelling(corpus, editor):
    client = signed_in(editor)
    url = reverse("corpora:change", args=[corpus.pk]) + "?all=1&show=bare&what=speaker&speaker=l+AN"
    page = client.get(url).text
    assert "This replaces “Minh” on 1 recording" in page
    assert "No recording will be left to Minh" in page
    assert corpus.speakers.count() == 2
    client.post(url)
    finish()
    assert corpus.speakers.get().recordings.count() == 3


def test_a_speaker_is_one_in_any_case_and_spacing(corpus):
    imported(corpus, {"d.wav": wav(180)}, speaker=" LAN")
    recordings.add_recording(corpus, wav(170), name="e", speaker="l an", here=True)
    lan, minh = corpus.speakers.all()
    assert lan.recordings.usable().count() == 2
    assert lan.recordings.filter(state="ready").count() == 4
    with pytest.raises(InputError, match="named Lan; merge"):
        speakers.rename_speaker(minh, "lan")
    speakers.rename_speaker(minh, "MINH")
    assert corpus.speakers.last().name == "MINH"


def test_attributes_are_given_shown_and_edited(corpus, editor, viewer):
    first, client, api = corpus.recordings.first(), signed_in(editor), api_as(editor)
    form = {"name": ["Style", "items", ""], "value": [" read ", "<b>", ""]}
    client.post(reverse("corpora:attributes", args=[first.pk]), form)
    assert "<dt>items</dt><dd>&lt;b&gt;" in signed_in(viewer).get(first.get_absolute_url()).text
    plan = bulk_changes.plan_change(corpus, ids(corpus, "ab"), "attribute", "free", "STYLE")
    assert plan.replaced == {"read": 1}
    bulk_changes.apply_change(plan)
    listed = api.get(reverse("api-recordings", args=[corpus.pk])).json()["results"]
    assert [each["attributes"].get("Style") for each in listed] == ["free", "free", None]
    url = reverse("api-recording", args=[first.pk])
    assert api.patch(url, {"name": "x"}, format="multipart").status_code == 400
    assert api.patch(url, {"attributes": {"a": "1", "A": "2"}}, format="json").status_code == 400
    assert api.patch(url, {"attributes": {"a": 1}}, format="json").json()["attributes"] == {
        "a": "1"
    }

    lan, minh = corpus.speakers.all()
    url = reverse("api-speaker", args=[lan.pk])
    api.patch(url, {"attributes": {"sex": "f", "age": "30"}}, format="json")
    assert api.put(url, {"name": "Lana"}, format="multipart").json()["attributes"]["sex"] == "f"
    client.post(
        reverse("corpora:speaker-attributes", args=[minh.pk]), {"name": "Sex", "value": "m"}
    )
    steps.run_here(speakers.merge_speakers(*corpus.speakers.all()))
    assert corpus.speakers.get().attributes == {"sex": "m", "age": "30"}
    assert "<dt>age</dt><dd>30" in client.get(reverse("corpora:speakers", args=[corpus.pk])).text


def test_an_export_joins_the_speaker_who_is_spelled_otherwise(corpus, project):
    other = catalogue.create_corpus(project, "Other", "cmn")
    imported(other, {"z.wav": wav(160)}, speaker="LAN")
    imported(other, dict(exporting.exported_files(corpus, exporting.recording_ids(corpus))))
    assert [(each.name, each.recordings.count()) for each in other.speakers.all()] == [
        ("LAN", 3),
        ("Minh", 1),
    ]


def test_a_name_of_two_words_adds_no_syllable_to_a_transcript(project):
    corpus = catalogue.create_corpus(project, "Any", "other")
    imported(corpus, {"a.wav": wav(), "a.txt": b"ma1 ni_low"})
    steps.run_here(retoning.rename_tones(corpus, {"1": "high level", "low": "2"}))
    steps.run_here(recordings.align_corpus(corpus))
    labels = corpus.recordings.get().annotation
    assert (labels.note, labels.tones) == ("Aligned from the transcript", {"high level": 1, "2": 1})
