import shutil

import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect

from analysis.editor.prompts import create_prompt_list
from analysis.prosody.errors import InputError
from tests.analysis.corpora.factories import make_corpus
from tests.cast import sign_in

RATE = 48_000


def test_an_unreadable_prompt_is_refused_before_anyone_speaks(project):
    corpus = make_corpus(project, 0)
    with pytest.raises(InputError, match=r"Line 3: .*ma7"):
        create_prompt_list(corpus, "A", ["你好", "", "wo3 ma7"])
    assert not corpus.prompt_lists.exists()


@pytest.fixture
def microphone(tmp_path, browser):
    """Opens a page whose microphone hears a steady 220 Hz tone of the given amplitude."""
    opened = []

    def open_page(amplitude):
        path = tmp_path / f"{amplitude}.wav"
        tone = amplitude * np.sin(2 * np.pi * 220 * np.arange(5 * RATE) / RATE)
        soundfile.write(path, tone.clip(-1, 1), RATE, "PCM_16")
        flags = ["--use-fake-device-for-media-stream", "--use-fake-ui-for-media-stream"]
        opened.append(
            browser.browser_type.launch(
                executable_path=shutil.which("chromium"),
                args=[*flags, f"--use-file-for-fake-audio-capture={path}"],
            )
        )
        page = opened[-1].new_page()
        page.set_default_timeout(60_000)
        return page

    expect.set_options(timeout=60_000)
    yield open_page
    for each in opened:
        each.close()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def enable(page, level):
    page.wait_for_selector("#recorder[data-ready]")
    press(page, "Turn on the microphone")
    expect(page.locator("#peak")).to_have_text(level)


def take(page, button):
    press(page, button)
    page.wait_for_timeout(2000)
    press(page, "Stop")


def test_takes_keep_their_level_survive_a_lost_connection_and_warn_of_clipping(
    transactional_db, live_server, owner, project, microphone
):
    corpus, page = make_corpus(project, 0), microphone(0.25)
    sign_in(page, live_server, owner)
    page.goto(f"{live_server.url}/corpora/{corpus.pk}/record/")
    page.get_by_label("Speaker").fill("A")
    page.get_by_label("Prompts").fill("你好\n\nma3")
    press(page, "Start recording")
    enable(page, "-12 dB")
    page.context.set_offline(True)
    take(page, "Record")
    expect(page.locator("#message")).to_contain_text("not saved")
    page.context.set_offline(False)
    press(page, "Send it again")
    expect(page.locator("#prompt")).to_have_text("ma3")

    first = corpus.recordings.get()
    sound = first.sound()
    assert (first.transcript, first.speaker.name) == ("你好", "A")
    # Noise suppression or automatic gain would change a steady tone's level.
    assert np.percentile(np.abs(sound.samples[-sound.rate // 2 :]), 98) == pytest.approx(
        0.25, abs=0.01
    )
    spectrum = np.abs(np.fft.rfft(sound.samples))
    assert spectrum.argmax() / sound.duration == pytest.approx(220, abs=3)

    loud = microphone(1.5)
    sign_in(loud, live_server, owner)
    loud.goto(page.url)
    enable(loud, "Too loud")
    press(loud, "Previous")
    take(loud, "Retake")
    expect(loud.locator("#message")).to_contain_text("clipped")
    retake = corpus.recordings.get()
    assert retake.name == first.name
    assert retake.sha256 != first.sha256
