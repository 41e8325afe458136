import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from listening.models import Answer, Session
from tests.listening.factories import make_test

PHONE = {"viewport": {"width": 360, "height": 640}, "has_touch": True, "is_mobile": True}


@pytest.fixture
def test(transactional_db, project):
    return make_test(project, consent="<b>Consent</b>", completion_code="C0DE")


def begin(page, url):
    page.goto(url)
    page.get_by_label("I agree").check()
    page.get_by_role("button", name="Start", exact=True).click()
    at(page, 1)


def at(page, number):
    expect(page.get_by_text(f"{number} of 4", exact=True)).to_be_visible()


def choose(page, label):
    page.get_by_role("button", name="Play", exact=True).click()
    page.get_by_label(label).check()


def scores():
    return list(Answer.objects.order_by("trial__position").values_list("score", flat=True))


def test_a_phone_survives_a_reload_and_a_lost_connection(
    test, live_server, new_page, browser_errors
):
    page = new_page(**PHONE)
    sizes = []
    page.on(
        "response",
        lambda r: "/api/" not in r.url and sizes.append(r.header_value("content-length")),
    )
    begin(page, f"{live_server.url}{test.listener_path}?PROLIFIC_PID=P7")
    assert 10_000 < sum(int(size or 0) for size in sizes) < 100_000
    next_button = page.get_by_role("button", name="Next")
    expect(page.get_by_label("Good")).to_be_disabled()
    expect(next_button).to_be_disabled()
    choose(page, "Good")
    violations = Axe().run(page).response["violations"]
    assert [each["id"] for each in violations] == []
    next_button.dblclick()
    at(page, 2)
    assert not page.locator("[name=score]:checked").count()

    choose(page, "Bad")
    page.reload()
    at(page, 2)
    choose(page, "Poor")
    page.context.set_offline(True)
    next_button.tap()
    expect(page.get_by_text("No connection")).to_be_visible()
    at(page, 2)
    page.context.set_offline(False)
    at(page, 3)

    def lose_the_reply(route):
        route.fetch()
        route.abort()

    page.route("**/answer/", lose_the_reply, times=1)
    for label in ("Fair", "Excellent"):
        choose(page, label)
        next_button.tap()
    expect(page.get_by_text("C0DE", exact=True)).to_be_visible()
    assert scores() == [4, 2, 3, 5]
    assert Session.objects.get().participant == "P7"
    browser_errors[:] = [error for error in browser_errors if "net::ERR" not in error]


def test_by_keyboard_with_a_second_tab(test, live_server, page):
    url = live_server.url + test.listener_path
    begin(page, url)
    other = page.context.new_page()
    other.goto(url)
    at(other, 1)
    choose(other, "Bad")
    for number in range(1, 5):
        at(page, number)
        expect(page.get_by_role("button", name="Play", exact=True)).to_be_focused()
        page.keyboard.press("1")
        assert not page.locator("[name=score]:checked").count()
        page.keyboard.press("p")
        expect(page.get_by_label("Good")).to_be_enabled()
        page.keyboard.press(str(number + 1))
        page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="Thank you")).to_be_visible()
    other.get_by_role("button", name="Next").click()
    expect(other.get_by_role("heading", name="Thank you")).to_be_visible()
    assert (scores(), Session.objects.count()) == ([2, 3, 4, 5], 1)
