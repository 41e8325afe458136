import csv
import io

import numpy as np
import pytest

from analysis.corpora.revisions import save_pitch
from analysis.prosody.contour import Contour
from analysis.prosody.contours.methods import METHODS
from analysis.prosody.formats.audio import read_audio
from analysis.prosody.formats.pitch_files import read_pitch_tier
from analysis.prosody.pitch.analysis import PitchAnalysis, analyse
from analysis.prosody.pitch.range import PitchRange
from analysis.studio import fits
from analysis.studio.models import Fit
from tests import signals
from tests.analysis.corpora.factories import add_recording
from tests.cast import api_as, signed_in
from toneweb.jobs.models import Job
from toneweb.jobs.steps import cancel, run_here


@pytest.mark.parametrize("method", METHODS)
def test_a_corpus_is_fitted_and_its_figures_follow_from_its_contours(editor, corpus, method):
    api, client = api_as(editor), signed_in(editor)
    made = api.post(f"/api/corpora/{corpus.pk}/fits/", {"method": method}).json()
    run_here(Job.objects.get(pk=made["job"]["id"]))
    results = api.get(f"/api/fits/{made['id']}/results/").json()["results"]
    errors, rmse = [], []
    for each in results:
        measured = corpus.recordings.get(name=each["name"]).pitch.contour
        fitted = read_pitch_tier(
            api.get(f"/api/fit-results/{each['id']}/contour.PitchTier").content
        )
        at = Contour.from_semitones(measured.times, fitted.semitones_at(measured.times))
        errors.extend(measured.hertz - at.hertz)
        rmse.append(np.sqrt(np.mean((measured.semitones - at.semitones) ** 2)))
    detail = api.get(f"/api/fits/{made['id']}/").json()
    assert detail["summary"]["recordings"] == 4
    assert detail["summary"]["fit_rmse_st"] == pytest.approx(np.mean(rmse), abs=0.005)
    assert np.mean(rmse) < 0.6
    within = 100 * np.mean(np.abs(errors) <= 5)
    assert detail["summary"]["percent_within_5_hz"] == pytest.approx(within, abs=0.5)
    plot = dict(zip(*detail["frames_against_error"].values(), strict=True))
    assert plot[1] == pytest.approx(100 * np.mean(np.rint(errors) == 1), abs=0.5)

    text = api.get(f"/api/fits/{made['id']}/parameters.csv").content.decode("utf-8-sig")
    header, *rows = csv.reader(io.StringIO(text))
    tables = [METHODS[method].table(each["parameters"]) for each in results]
    assert header[:-4] == ["recording", "speaker", *tables[0][0]]
    assert header[-2:] == ["tone", "at_bound"]
    assert {row[-2] for row in rows} - {""}
    assert len(rows) == sum(len(table[1]) for table in tables)

    sound = read_audio(api.get(f"/api/fit-results/{each['id']}/audio.wav").content)
    found = analyse(sound, PitchRange(70, 450)).contour
    assert np.median(np.abs(found.semitones - fitted.semitones_at(found.times))) < 0.1
    assert "not prediction errors" in client.get(f"/fits/{made['id']}/").text
    assert "chart-overlay" in client.get(f"/fit-results/{each['id']}/").text
    assert (
        "data-bench" in client.get(f"/recordings/{each['recording']}/studio/?fit={each['id']}").text
    )


def test_the_page_fits_one_recording_with_its_settings(editor, recording):
    client, url = (
        signed_in(editor),
        f"/corpora/{recording.corpus_id}/fits/?recording={recording.pk}",
    )
    assert "at least 2" not in client.get(url).text
    asked = {"method": "target-points", "target-points-extraction": "published"}
    assert "errorlist" in client.post(url, asked | {"target-points-points": -1}).text
    assert not Fit.objects.exists()
    started = client.post(url, asked | {"target-points-points": 5})
    run_here(Fit.objects.get().job)
    page = client.get(started.url, follow=True)
    assert len(page.context["parameters"].rows) == 5
    assert recording.name in client.get(url).text


def test_a_fit_keeps_the_revisions_that_it_was_started_on(owner, corpus, recording):
    fit = fits.start_fit(corpus, "qta", recordings=[recording.pk])
    old = recording.pitch
    save_pitch(
        recording,
        PitchAnalysis(Contour(old.contour.times, old.contour.hertz * 2), old.marks, ()),
        {},
    )
    run_here(fit.job)
    row = fit.results.get()
    assert row.contour.semitones.mean() == pytest.approx(old.contour.semitones.mean(), abs=0.3)
    assert "have changed since" in signed_in(owner).get(row.get_absolute_url()).text


def test_a_recording_that_cannot_be_fitted_stops_no_other_and_a_job_resumes(editor, corpus):
    add_recording(corpus, "unlabelled", signals.voice())
    fit, client = fits.start_fit(corpus, "qta"), signed_in(editor)
    cancel(fit.job)
    assert "5 recordings are not fitted yet" in client.get(fit.get_absolute_url()).text
    client.post(f"/fits/{fit.pk}/resume/")
    fit.refresh_from_db()
    run_here(fit.job)
    page = client.get(fit.get_absolute_url())
    assert "none is labelled" in page.text
    assert page.context["summary"].rows[0][0] == 4
    client.post(f"/fits/{fit.pk}/delete/")
    assert not Fit.objects.exists()
    assert not Job.objects.filter(pk=fit.job_id).exists()


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({"method": "spline"}, "not a valid choice"),
        ({"method": "qta", "settings": {"speed": 1}}, "no setting 'speed'"),
        ({"method": "qta", "recordings": [999]}, "no recording 999"),
    ],
)
def test_a_bad_request_is_refused(editor, corpus, body, words):
    response = api_as(editor).post(f"/api/corpora/{corpus.pk}/fits/", body, format="json")
    assert response.status_code == 400
    assert words in response.content.decode()
