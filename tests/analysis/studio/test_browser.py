import numpy as np
import pytest
from playwright.sync_api import expect

from analysis.prosody.contours.methods import METHODS
from analysis.prosody.formats.audio import read_audio
from analysis.prosody.formats.pitch_files import read_pitch_tier
from analysis.studio import edits, workbench
from analysis.studio.models import Continuum, Rendition
from tests.cast import sign_in
from toneweb.jobs.models import Job
from toneweb.jobs.steps import run_here

LISTEN = """
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function (...given) {
  window.played = this.buffer.duration;
  start.apply(this, given);
};
window.pixels = (colour) => {
  const canvas = document.querySelector("canvas");
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const near = (at) => colour.every((part, index) => Math.abs(data[at + index] - part) < 9);
  let count = 0;
  for (let at = 0; at < data.length; at += 4) count += data[at + 3] > 60 && near(at);
  return count;
};
"""
CURVE = """async ([method, parameters, times]) => {
  const { CURVES } = await import("/static/js/studio/curves.js");
  return times.map(CURVES[method](parameters));
}"""


def visit(page, server, user, path):
    sign_in(page, server, user)
    page.add_init_script(LISTEN)
    page.goto(server.url + path)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def centre(locator):
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def downloaded(page, button):
    with page.expect_download() as download:
        press(page, button)
    return download.value.path().read_bytes()


def contour(page):
    return read_pitch_tier(downloaded(page, "Download PitchTier"))


def test_reshape_a_recording_with_pointer_and_keys(live_server, new_page, owner, recording):
    page, edit = new_page(viewport={"width": 1200, "height": 1000}), edits.opened(recording)
    measured, second = recording.pitch.contour, edit.syllables()[1]
    visit(page, live_server, owner, recording.get_absolute_url())
    page.get_by_text("Compare pitch markers").click()
    expect(page.get_by_text("Placing the marks")).to_be_visible()
    while not Job.objects.exists():
        page.wait_for_timeout(50)
    run_here(Job.objects.get())
    page.wait_for_function(
        "() => pixels([0x00, 0x9e, 0x73]) > 500 && pixels([0xcc, 0x79, 0xa7]) > 500"
    )
    page.get_by_role("link", name="Open in the studio").click()
    expect(page.locator("#status")).to_have_text("Sound ready")

    for method in ("qta", "target-points", "fujisaki"):
        fit = workbench.fit_model(edit, method)
        exact = METHODS[method].synthesise(fit.parameters)
        drawn = page.evaluate(CURVE, [method, fit.parameters, exact.times.tolist()])
        assert drawn == pytest.approx(exact.semitones, abs=1e-4)

    undo = page.get_by_role("button", name="Undo")
    page.get_by_label("Tones from").select_option("preset")
    page.locator("canvas").focus()
    page.keyboard.press("ArrowRight")
    page.keyboard.press("4")
    expect(undo).to_be_enabled()
    page.wait_for_function("() => window.played")
    falling = contour(page)
    assert np.diff(falling.between(second.start + 0.07, second.end).hertz).max() < 0.5
    page.keyboard.press("Control+z")
    assert contour(page).hertz == pytest.approx(measured.hertz, abs=0.01)
    page.keyboard.press("Control+Shift+z")
    assert contour(page).hertz == pytest.approx(falling.hertz)

    for tool, name in (
        ("qTA", "Target of"),
        ("Target points", "Point 3"),
        ("Fujisaki", "Tone command"),
    ):
        press(page, tool)
        handle = page.locator(f'.handle[aria-label^="{name}"]').first
        expect(handle).to_be_visible()
        before = contour(page)
        x, y = centre(handle)
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x, y - 12, steps=3)
        assert centre(handle) == pytest.approx((x, y - 12), abs=1)
        page.mouse.up()
        page.keyboard.press("ArrowUp")
        assert (contour(page).semitones - before.semitones).max() > 0.5
        undo.click()
        undo.click()
        assert contour(page).hertz == pytest.approx(before.hertz)

    press(page, "Draw")
    x, _ = centre(page.locator("canvas"))
    top = page.locator("canvas").bounding_box()["y"]
    page.mouse.move(x - 200, top + 130)
    page.mouse.down()
    page.mouse.move(x + 200, top + 130, steps=4)
    page.mouse.up()
    drawn = contour(page)
    assert np.unique(drawn.hertz, return_counts=True)[1].max() > 30

    page.locator("#duration").fill("200")
    page.keyboard.press("Enter")
    page.wait_for_function(f"() => window.played > {recording.duration + 0.1}")
    page.reload()
    expect(page.locator("#hint")).to_contain_text("restored")
    assert contour(page).hertz == pytest.approx(drawn.hertz)
    page.get_by_label("Name").fill("long and level")
    press(page, "Save as a rendition")
    expect(page.locator("#saved")).to_be_visible()
    saved = Rendition.objects.get()
    (start, end, factor), length = (
        saved.stretches[0],
        read_audio(downloaded(page, "Download WAV")).duration,
    )
    assert (factor, length) == (2, pytest.approx(recording.duration + end - start, abs=0.001))

    page.get_by_label("Steps").fill("4")
    press(page, "Build continuum")
    page.get_by_role("link", name="Send to an identification test").click()
    press(page, "Send")
    expect(page.locator("h1")).to_contain_text(Continuum.objects.get().name)


def test_a_finger_drags_a_handle_without_scrolling(live_server, new_page, viewer, recording):
    page = new_page(viewport={"width": 390, "height": 800}, has_touch=True, is_mobile=True)
    visit(page, live_server, viewer, f"/recordings/{recording.pk}/studio/")
    handle = page.locator('.handle[aria-label^="Middle of"]')
    x, y = centre(handle)
    before, touch = float(handle.get_attribute("aria-valuenow")), page.context.new_cdp_session(page)
    for kind, up in (("touchStart", 0), ("touchMove", 20), ("touchMove", 40), ("touchEnd", None)):
        points = [] if up is None else [{"x": x, "y": y - up}]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    page.wait_for_function("() => window.played")
    assert float(handle.get_attribute("aria-valuenow")) > before + 2
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    expect(page.get_by_role("button", name="Save as a rendition")).to_have_count(0)
