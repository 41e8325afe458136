import re

import pytest
from django.test import Client
from django.urls import reverse
from playwright.sync_api import expect

from analysis.experiments.api import urls as api_urls
from analysis.experiments.models import Experiment, Item, Rendition, Synthesis, TrainedModel
from analysis.experiments.saved_models import applying, storing
from analysis.experiments.views import urls
from tests.analysis.corpora.factories import make_corpus
from tests.analysis.experiments.factories import make_experiment
from tests.cast import api_as, sign_in, signed_in
from toneweb.jobs import queue
from toneweb.jobs import steps as jobs


def post_form(user, corpus, **changes):
    data = {"corpus": corpus.pk, "models": ["penta"], "folds": 2, "seed": 0} | changes
    return signed_in(user).post(reverse("experiments:new", args=[corpus.project_id]), data)


def test_the_form_freezes_the_ticked_models_settings(project, editor):
    changes = {"penta-layers": "tone", "penta-start": "first-f0", "split": "share", "share": 50}
    response = post_form(editor, make_corpus(project), **changes)
    experiment = Experiment.objects.get()
    assert response.url == experiment.get_absolute_url()
    settings = experiment.systems.get().settings
    assert (settings["layers"], settings["optimiser"]) == (["tone"], "least-squares")
    assert experiment.split == {"share": 0.5}
    jobs.run_here(experiment.job)
    client = signed_in(editor)
    assert "penta was given the first F0" in client.get(response.url).text
    assert "penta was given the first F0" in client.get(response.url, {"export": "rmse.tex"}).text
    again = client.get(reverse("experiments:new", args=[project.pk]), {"like": experiment.pk}).text
    assert 'value="first-f0" selected' in again
    assert 'name="share" value="50"' in again


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"models": []}, "Tick at least one model"),
        ({"folds": 5}, "3 utterances cannot fill 5 folds"),
        ({"folds": ""}, "needs a value"),
        ({"penta-layers": "tone, tone"}, "named twice"),
        ({"split": "test", "test": "u000\nu9"}, "no utterance &#x27;u9"),
    ],
)
def test_a_bad_design_gets_a_message(project, editor, changes, message):
    assert message in post_form(editor, make_corpus(project, 3), **changes).text
    assert not Experiment.objects.exists()


CHANGING = ("new/", "resume/", "delete/", "copy/", "clusters/")


def test_every_route_keeps_outsiders_out_and_viewers_from_writing(project, viewer, outsider):
    experiment = make_experiment(project, 2)
    model = storing.copy(TrainedModel.objects.first())
    made = applying.apply(model, experiment.corpus.recordings.first())
    jobs.run_here(made.job)
    rows = {
        "projects": project,
        "corpora": experiment.corpus,
        "experiments": experiment,
        "saved-models": model,
        "syntheses": made,
        "utterances": Item.objects.first(),
        "renditions": Rendition.objects.first(),
        "trained-models": TrainedModel.objects.first(),
    }
    for patterns, root, client in ((urls, "/", signed_in), (api_urls, "/api/", api_as)):
        for route in (str(each.pattern) for each in patterns.urlpatterns):
            if "<int:pk>" not in route:
                continue
            url = root + route.replace("<int:pk>", str(rows[route.split("/")[0]].pk))
            method = "post" if route.endswith(CHANGING) else "get"
            statuses = [
                getattr(each, method)(url).status_code
                for each in (client(viewer), client(outsider), Client())
            ]
            expected = [403 if method == "post" else 200, 404, 302 if root == "/" else 401]
            assert statuses == expected, url
            if route.endswith(
                ("saved-models/", "saved-models/<int:pk>/", "syntheses/", "targets/")
            ):
                assert client(viewer).post(url).status_code == 403, url


def test_worst_first(project, owner):
    experiment = make_experiment(project, 8, audio=False)
    page = signed_in(owner).get(experiment.get_absolute_url(), {"worst": "tone-mean"})
    column = [system.name for system in page.context["systems"]].index("tone-mean")
    expected = experiment.systems.get(name="tone-mean").renditions.values_list("rmse_st", flat=True)
    assert [row["renditions"][column][1]["rmse_st"] for row in page.context["rows"]] == sorted(
        expected
    )[::-1]


def test_from_the_form_to_hearing_an_utterance(live_server, page, project, owner):
    corpus = make_corpus(project)
    sign_in(page, live_server, owner)
    page.goto(
        f"{live_server.url}{reverse('experiments:new', args=[project.pk])}?corpus={corpus.pk}"
    )
    for box in page.locator("[name=models]").all():
        box.set_checked(box.get_attribute("value") in ("penta", "tone-mean"))
    expect(page.get_by_label("Held out (%)")).to_be_hidden()
    page.get_by_label("Folds", exact=True).fill("2")
    page.get_by_role("button", name="Run experiment").click()
    expect(page.get_by_text("being trained")).to_be_visible()

    job = Experiment.objects.get().job
    while not Experiment.objects.get().scored:
        jobs.execute(queue.claim(job.pk, "worker"))
    expect(page.locator("#table-rmse tbody tr")).to_have_count(2)
    expect(page.get_by_role("progressbar")).to_be_visible()

    jobs.run_here(job)
    expect(page.get_by_role("link", name="Create a listening test")).to_be_visible()
    page.get_by_role("link", name="u001").click()
    expect(page.locator(".legendtext")).to_have_text(["natural", "penta", "tone-mean"])
    with page.expect_response("**/audio.wav") as answer:
        page.get_by_role("button", name="Play penta").click()
    rendition = Rendition.objects.get(item__name="u001", system__name="penta")
    assert answer.value.url.endswith(f"/renditions/{rendition.pk}/audio.wav")
    assert answer.value.body()[:4] == b"RIFF"
    rendition = Rendition.objects.get(item__name="u001", system__name="tone-mean")
    page.get_by_label("System of the syllables").select_option(label="tone-mean")
    with page.expect_response(f"**/renditions/{rendition.pk}/audio.wav"):
        page.locator(".syllables button").first.click()
    page.set_viewport_size({"width": 360, "height": 700})
    expect(page.locator(".chart .main-svg").first).to_have_attribute(
        "width", re.compile(r"^3\d\d$")
    )

    page.go_back()
    page.get_by_role("link", name="What was learned").click()
    page.get_by_role("button", name="Edit the targets and synthesise").click()
    page.get_by_label("Height b (st) in row 2", exact=True).fill("3,5")
    page.get_by_role("button", name="Save targets").click()
    expect(page.get_by_label("Height b (st) in row 2", exact=True)).to_have_value("3.50")
    page.get_by_role("button", name="Synthesise", exact=True).click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    jobs.run_here(Synthesis.objects.get().job)
    with page.expect_response("**/syntheses/*/audio.wav") as answer:
        page.get_by_role("button", name="Hear penta").click()
    assert answer.value.ok


def test_a_long_recording_is_charted_a_page_at_a_time(project, owner):
    corpus = make_corpus(project, 2, syllables=53)
    item = make_experiment(project, models=["tone-mean"], corpus=corpus, audio=False).items.first()
    chart = signed_in(owner).get(item.get_absolute_url(), {"page": 2}).context["chart"]
    assert "3 of its 53 syllables" in chart.note
    assert [series.x[0] for series in chart.series] == pytest.approx(
        [chart.spans[0][0]] * 2, abs=0.01
    )
