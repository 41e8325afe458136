import pytest
from axe_playwright_python.sync_playwright import Axe
from django.urls import reverse
from playwright.sync_api import expect

from analysis.prosody.formats.audio import wav_bytes
from listening.making import building
from listening.models import Answer, Kind, Session
from listening.strings import STRINGS
from tests.cast import sign_in
from tests.listening.factories import add_task, make_test, wait
from tests.listening.stored import syllables
from tests.signals import noise
from toneweb.jobs.steps import run_here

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


def check_page(page):
    assert [each["id"] for each in Axe().run(page).response["violations"]] == []
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def chain(project, **fields):
    """Two trials each of tone error, CMOS and identification."""
    test = building.create_test(project, "Chain", **fields)
    names, said = ["s0", "s1"], syllables("1234" * 3)
    said[1]["foreign_before"] = ["MP3"]
    add_task(test, ["natural"], names, said=said).delete()
    add_task(test, ["tn"], names, kind=Kind.TONE_ERROR, said=said, options={"ask_heard": True})
    add_task(test, ["tn"], names, kind=Kind.CMOS, options={"pairs": [["tn", "natural"]]})
    add_task(test, ["tn"], names, kind=Kind.IDENTIFICATION, options={"choices": ["ม้า", "หมา"]})
    return test


def stored():
    answers = Answer.objects.order_by("trial__position")
    return [each.response or each.score for each in answers]


def test_every_task_on_a_thai_phone_through_reloads_and_lost_connections(
    transactional_db, project, live_server, new_page, browser_errors
):
    question = {"text": "Native?", "choices": ["Yes", "No"], "accepted": ["Yes"]}
    ending = {"return_url": "https://example.org/?id={participant}"}
    test = chain(project, language="th", questions=[question], **ending)
    words, page = STRINGS["th"], new_page(**PHONE)
    tiles = page.locator("[name=mark]")

    def button(name):
        return page.get_by_role("button", name=words.get(name, name), exact=True)

    def reach(number):
        expect(page.locator("#count")).to_have_text(
            words["progress"].format(number=number, total=6)
        )

    def first_then_second(number, answer):
        """The first answer is sent without a connection, and the second after a reload."""
        button("continue").tap()
        answer(0)
        if tiles.count():
            expect(page.locator(".sentence > :nth-child(2)")).to_have_text("MP3")
            assert tiles.count() == 12
        check_page(page)
        page.context.set_offline(True)
        button("next").tap()
        expect(page.get_by_text(words["offline"])).to_be_visible()
        reach(number)
        page.context.set_offline(False)
        reach(number + 1)
        answer(0)
        page.reload()
        reach(number + 1)
        assert not page.locator("#response input:checked").count()
        answer(1)
        button("next").tap()

    def mark(none):
        expect(tiles.first).to_be_disabled()
        button("play").tap()
        tiles.nth(0).tap()
        page.get_by_label(words["none"]).tap()
        if not none:
            tiles.nth(2).tap()
            tiles.nth(9).tap()
            page.locator("select:visible").last.select_option("4")
            assert min(tiles.first.bounding_box()[side] for side in ("width", "height")) >= 48

    def compare(worse):
        expect(button("ฟัง B")).to_be_disabled()
        button("ฟัง A").tap()
        expect(button("ฟัง B")).to_be_enabled()
        expect(page.get_by_label(words["cmos_0"])).to_be_disabled()
        button("ฟัง B").tap()
        page.get_by_label(words["cmos_-1" if worse else "cmos_3"]).tap()

    def identify(second):
        button("play").tap()
        page.get_by_label(["ม้า", "หมา"][second]).tap()

    page.goto(f"{live_server.url}{test.listener_path}?pid=P9")
    expect(page.locator("html")).to_have_attribute("lang", "th")
    page.get_by_label("Yes").tap()
    check_page(page)
    button("start").tap()
    for number, answer in ((1, mark), (3, compare), (5, identify)):
        first_then_second(number, answer)
    link = page.get_by_role("link", name=words["return"])
    expect(link).to_have_attribute("href", "https://example.org/?id=P9")
    check_page(page)
    assert stored() == [
        {"marks": [{"position": 2, "heard": None}, {"position": 9, "heard": "4"}]},
        {"marks": []},
        *(2, -1),
        *({"choice": "ม้า"}, {"choice": "หมา"}),
    ]
    browser_errors[:] = [error for error in browser_errors if "net::ERR" not in error]


def test_every_task_by_keyboard(transactional_db, project, live_server, new_page):
    test = chain(project, headphone_check="record")
    page = new_page(viewport=PHONE["viewport"], color_scheme="dark")

    def press(keys):
        for key in keys.split():
            page.keyboard.press(key)

    def trial(number, sounds, keys):
        expect(page.locator("#trial #count")).to_have_text(f"{number} of 6")
        for index, key in enumerate(sounds):
            expect(page.locator("#sounds button").nth(index)).to_contain_text("Play")
            expect(page.locator("#sounds button").nth(index)).to_be_enabled()
            press(key)
        expect(page.locator("#response input").first).to_be_enabled()
        press(keys)

    def intro(title):
        expect(page.get_by_role("heading", name=title)).to_be_focused()
        press("Enter")

    page.goto(live_server.url + test.listener_path)
    expect(page.locator("#welcome h1")).to_be_focused()
    press("Tab Enter")
    intro("Headphone check")
    trial(1, "p", "2 Enter")
    expect(page.locator("#count")).to_have_text("2 of 6")
    session = Session.objects.get()
    # The other rounds would take 20 seconds to hear.
    for number in range(1, 6):
        wait()
        url = f"{live_server.url}/api/listening-sessions/{session.key}/headphones/{number}/answer/"
        assert page.request.put(url, data={"choice": "1", "plays": [1]}).status == 201
    page.reload()
    intro("Find the wrong tones")
    trial(1, "p", "ArrowRight ArrowRight Space End ArrowLeft ArrowUp Space Tab Tab ArrowDown")
    above = int(
        page.evaluate(
            "[...document.querySelectorAll('[name=mark]')].findLastIndex((e) => e.checked)"
        )
    )
    assert 1 < above < 10
    check_page(page)
    press("Enter")
    trial(2, "p", "0 Enter")
    intro("Compare two recordings")
    trial(3, "ab", "ArrowDown ArrowDown Enter")
    trial(4, "pp", "ArrowUp Enter")
    intro("Say what you hear")
    trial(5, "p", "2 Enter")
    trial(6, "p", "1 Enter")
    expect(page.get_by_role("heading", name="Thank you")).to_be_visible()
    assert Session.objects.get().headphones["answers"] == list("211111")
    assert stored() == [
        {"marks": [{"position": 1, "heard": "1"}, {"position": above, "heard": None}]},
        {"marks": []},
        *(1, -2),
        *({"choice": "หมา"}, {"choice": "ม้า"}),
    ]


def test_upload_build_and_preview_without_storing(
    transactional_db, project, editor, live_server, page, tmp_path
):
    for system in ("natural", "tts"):
        (tmp_path / "all" / system).mkdir(parents=True)
        (tmp_path / "all" / system / "s1.wav").write_bytes(wav_bytes(noise(0.3)))
    (tmp_path / "all" / "s1.txt").write_text("ba1 ba2", encoding="utf-8")
    sign_in(page, live_server, editor)

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    def work():
        expect(page.locator("[data-job]")).to_be_visible()
        run_here(project.listening_tests.get().job)

    page.goto(live_server.url + reverse("listening:new", args=[project.pk]))
    press("Start from uploads")
    page.wait_for_load_state()
    page.locator("#folder").set_input_files(tmp_path / "all")
    page.get_by_label("Language of the speech").select_option("other")
    press("Add to the test")
    work()
    press("Use the Thai study's design")
    expect(page.get_by_text("tts against natural")).to_be_visible()
    check_page(page)
    press("Preview")
    work()
    for name in ("Start", "Continue", "Play"):
        press(name)
    page.get_by_label("ba, syllable 2").check()
    for name in ("Next", "Skip task", "Continue", "Skip trial"):
        press(name)
    expect(page.get_by_role("heading", name="Thank you")).to_be_visible()
    assert (Session.objects.count(), project.listening_tests.get().status) == (0, "draft")


def test_starting_again_after_deletion_keeps_no_old_sound(test, live_server, page, browser_errors):
    begin(page, live_server.url + test.listener_path)
    choose(page, "Good")
    Session.objects.get().delete()
    page.get_by_role("button", name="Next").click()
    # The new session has another order, so its first sound must be fetched.
    with page.expect_response("**/trials/0/sounds/0/", timeout=10_000):
        page.get_by_role("button", name="Start", exact=True).click()
    browser_errors[:] = [error for error in browser_errors if "404" not in error]
