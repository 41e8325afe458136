import re

from playwright.sync_api import expect

from analysis.corpora.catalogue import create_corpus
from analysis.corpora.models import Upload
from tests.analysis.corpora.files import grid, wav
from tests.cast import sign_in
from toneweb.jobs.steps import run_here

# Notes what is played, and counts the canvas's pixels in tone 1's colour.
LISTEN = """
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function (when, offset, length) {
  window.played = [offset, length].map((seconds) => seconds.toFixed(2)).join(" ");
  start.call(this, when, offset, length);
};
window.blue = () => {
  const canvas = document.querySelector("canvas");
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return new Uint32Array(data.buffer).filter((pixel) => pixel === 0xffb27200).length;
};
"""


def test_upload_then_see_and_hear_a_recording(live_server, page, project, owner):
    sign_in(page, live_server, owner)
    page.add_init_script(LISTEN)
    page.goto(f"{live_server.url}/projects/{project.pk}/corpora/")
    page.get_by_label("Name").fill("<b>Tones</b>")
    page.get_by_label("Language").select_option("cmn")
    page.get_by_role("button", name="Create corpus").click()
    expect(page.locator("h1")).to_contain_text("<b>Tones</b>")
    files = {"妈.wav": wav(), "妈.TextGrid": grid(), "bad.wav": b""}
    page.wait_for_load_state()
    page.set_input_files(
        "#files", [{"name": name, "mimeType": "", "buffer": data} for name, data in files.items()]
    )
    expect(page.locator("#role-syllable")).to_contain_text("ma1 ni3")
    page.get_by_label(re.compile("^1 . 1$")).select_option("2")
    expect(page.locator("#role-tone")).to_contain_text("2 3")
    page.get_by_label(re.compile("^1 . 1$")).select_option("1")
    expect(page.locator("#role-tone")).to_contain_text("1 3")
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.locator("[data-job]")).to_be_visible()
    run_here(Upload.objects.get().job)
    expect(page.get_by_text("Last upload")).to_contain_text("2 files imported, 1 failed")

    page.get_by_role("link", name="妈").click()
    page.wait_for_function("() => document.querySelector('[data-ready]') && blue() > 100")
    canvas = page.locator("canvas")
    canvas.click(position={"x": canvas.bounding_box()["width"] * 0.7, "y": 200})
    page.wait_for_function("() => window.played === '0.30 0.20'")
    page.locator("#syllables button").first.click()
    page.wait_for_function("() => window.played === '0.10 0.20'")
    page.get_by_role("button", name="Zoom in").click()
    expect(page.locator("output")).to_have_text(re.compile(r"0\.15.0\.45 s"))
    page.get_by_role("button", name="Play", exact=True).click()
    page.wait_for_function("() => window.played === '0.00 0.60'")


def test_files_chosen_before_the_script_comes_are_sent(live_server, page, project, owner):
    sign_in(page, live_server, owner)
    held = []
    page.route("**/upload.js", lambda route: held.append(route))
    corpus = create_corpus(project, "Slow", "cmn")
    page.goto(live_server.url + corpus.get_absolute_url(), wait_until="commit")
    page.set_input_files("#files", {"name": "ma1.wav", "mimeType": "", "buffer": wav()})
    while not held:
        page.wait_for_timeout(50)
    held[0].continue_()
    expect(page.get_by_role("button", name="Import", exact=True)).to_be_visible()
