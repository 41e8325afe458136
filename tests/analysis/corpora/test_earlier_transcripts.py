"""A transcript that is replaced is kept, and can be brought back."""

import pytest
from django.urls import reverse

from analysis.corpora import catalogue, recordings
from tests.analysis.corpora.files import grid, imported, wav
from tests.cast import api_as, signed_in
from toneweb.jobs.models import Job
from toneweb.jobs.steps import run_here


@pytest.fixture
def corpus(project):
    return catalogue.create_corpus(project, "Mandarin", "cmn")


def kept(recording):
    return list(recording.earlier_transcripts.values_list("text", "note"))


def test_a_typed_text_keeps_the_earlier_one_and_the_page_restores_it(corpus, editor, viewer):
    imported(corpus, {"a.wav": wav(), "a.txt": b"ma1 ni3"})
    row, client = corpus.recordings.get(), signed_in(editor)
    page = reverse("corpora:transcript", args=[row.pk])
    for _ in range(2):
        client.post(page, {"text": "ma2 ni4"})
    assert kept(row) == [("ma1 ni3", "A typed text")]
    seen = signed_in(viewer).get(page).text
    assert "ma1 ni3" in seen
    assert f"by {editor}" in seen
    restore = reverse("corpora:restore-transcript", args=[row.pk])
    client.post(restore, {"id": row.earlier_transcripts.get().pk})
    for job in Job.objects.filter(state="queued"):
        run_here(job)
    row.refresh_from_db()
    assert (row.transcript, row.annotation.text) == ("ma1 ni3", "ma1 ni3")
    assert [text for text, _ in kept(row)] == ["ma2 ni4", "ma1 ni3"]
    assert "Choose one of the earlier" in client.post(restore, {"id": "x"}, follow=True).text


def test_rest_restores_an_uploads_change_and_leaves_a_persons_labels(corpus, editor):
    imported(corpus, {"a.wav": wav(), "a.TextGrid": grid(), "a.txt": "妈你".encode()})
    imported(corpus, {"a.lab": "妈拟".encode(), "b.wav": wav(150)})
    row, other = corpus.recordings.all()
    api, labels = api_as(editor), row.annotation
    [earlier] = api.get(reverse("api-earlier-transcripts", args=[row.pk])).json()["results"]
    assert (earlier["text"], earlier["note"]) == ("妈你", "a.lab")
    answers = [
        api.post(reverse("api-restore-transcript", args=[each.pk]), {"id": earlier["id"]})
        for each in (other, row)
    ]
    assert [each.status_code for each in answers] == [400, 202]
    row.refresh_from_db()
    assert (row.transcript, row.to_align, row.annotation) == ("妈你", False, labels)


def test_a_retake_keeps_the_texts_of_the_take_it_replaces(corpus):
    for text in ("ma1", "ma1", "ma2", "ma3"):
        row, _ = recordings.add_recording(
            corpus, wav(), name="a", speaker="A", transcript=text, replace=True
        )
    assert kept(row) == [("ma2", "A retake"), ("ma1", "A retake")]
    assert corpus.recordings.get().transcript == "ma3"
