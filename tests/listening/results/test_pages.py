from axe_playwright_python.sync_playwright import Axe
from django.urls import reverse
from playwright.sync_api import expect

from tests.cast import sign_in
from tests.listening import stored
from tests.listening.results.study import answer, make_study


def serious(page):
    found = Axe().run(page).response["violations"]
    return [each["id"] for each in found if each["impact"] in ("serious", "critical")]


def test_results_update_and_lead_to_a_syllable(
    transactional_db, project, editor, live_server, page
):
    test = make_study(project, listeners=5, sentences=3)
    sign_in(page, live_server, editor)
    page.clock.install()
    page.goto(live_server.url + reverse("listening:results", args=[test.pk]))
    expect(page.get_by_text("With 5 listeners, there are too few")).to_have_count(4)
    expect(page.locator("#chart-curve1 .point").first).to_be_visible()
    page.get_by_text("More tables for MOS").click()
    with page.expect_response(lambda response: response.status == 204):
        page.clock.fast_forward(5000)

    stored.listener(test, answer)
    page.clock.fast_forward(5000)
    expect(page.get_by_text("fewer tones as wrong in tn")).to_be_visible()
    expect(page.locator("#table-mos-intervals")).to_be_visible()
    page.wait_for_function(
        "() => document.querySelector('#chart-mos-chart .chart').data[1].y[0] === 3.5"
    )
    assert serious(page) == []

    page.get_by_role("link", name="See errors by tone").click()
    page.get_by_title("Marked by 6 of 6").first.click()
    expect(page.get_by_role("heading", name="syllable 3 of s0")).to_be_visible()
    expect(page.get_by_role("button", name="Syllable in wh")).to_be_visible()
    assert serious(page) == []
