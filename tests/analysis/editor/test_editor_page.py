import numpy as np
import pytest
from playwright.sync_api import expect

from analysis.corpora.revisions import save_pitch
from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.pitch.analysis import PitchAnalysis
from tests import signals
from tests.analysis.corpora.factories import add_recording, make_corpus
from tests.cast import sign_in

MARGIN = 68
# The middle of each lane, in pixels from the top of the canvas.
SOUND, MARKS, SYLLABLES, CREAK = 45, 101, 403, 467


@pytest.fixture
def recording(transactional_db, project):
    def tier(name, *labels):
        spans = zip((0.1, 0.5), (0.5, 0.9), labels, strict=True)
        return Tier(name, tuple(Interval(*each) for each in spans), automatic=True)

    tiers = (tier("syllable", "ma1", "ni3"), tier("tone", "1", "3"))
    return add_recording(make_corpus(project, 0), "ma", signals.voice(200), Annotation(tiers, 0, 1))


class Editor:
    def __init__(self, new_page, server, user, recording):
        self.page, self.recording = new_page(viewport={"width": 1200, "height": 1100}), recording
        sign_in(self.page, server, user)
        self.page.goto(f"{server.url}/recordings/{recording.pk}/edit/")
        self.page.wait_for_selector("#editor[data-ready]")

    def at(self, time, y):
        box = self.page.locator("canvas").bounding_box()
        return box["x"] + MARGIN + time * (box["width"] - MARGIN), box["y"] + y

    def click(self, time, y):
        self.page.mouse.click(*self.at(time, y))

    def drag(self, start, end, y):
        self.page.mouse.move(*self.at(start, y))
        self.page.mouse.down()
        self.page.mouse.move(*self.at(end, y), steps=3)
        self.page.mouse.up()

    def press(self, *names):
        for name in names:
            self.page.get_by_role("button", name=name, exact=True).click()

    def keys(self, *chords):
        for chord in chords:
            self.page.keyboard.press(chord)

    def relabel(self, time, text):
        self.click(time, SYLLABLES)
        self.page.get_by_label("Label", exact=True).fill(text)

    def save(self, button="Save"):
        self.press(button)
        expect(self.page.locator("#state")).to_have_text("Saved")
        self.recording.refresh_from_db()

    def tier(self, name):
        found = self.recording.annotation.annotation.tier(name).labelled
        return [(round(each.start, 2), round(each.end, 2), each.label) for each in found]


def test_correcting_tiers_f0_and_marks(new_page, live_server, owner, recording):
    editor = Editor(new_page, live_server, owner, recording)
    page = editor.page
    editor.drag(0.5, 0.4, SYLLABLES)
    editor.click(0.7, SOUND)
    editor.keys("Enter")
    page.keyboard.type("hao3")
    editor.keys("Alt+ArrowLeft", "End", "Backspace", "2")
    page.get_by_label("Tier", exact=True).fill("focus")
    editor.press("Duplicate", "Move up")
    editor.click(0.7, SYLLABLES)
    editor.keys("Alt+Backspace", "Control+z")
    editor.save()
    assert editor.tier("syllable") == [(0.1, 0.4, "ma1"), (0.4, 0.7, "ni2"), (0.7, 0.9, "hao3")]
    assert editor.tier("tone") == [(0.1, 0.4, "1"), (0.4, 0.7, "2"), (0.7, 0.9, "3")]
    assert [t.name for t in recording.annotation.annotation.tiers] == ["syllable", "focus", "tone"]
    assert recording.annotation.automatic

    editor.click(0.25, SYLLABLES)
    editor.press("Halve")
    expect(page.locator("#state")).to_have_text("Not saved")
    editor.drag(0.5, 0.6, SOUND)
    editor.press("Unvoice")
    for time in (0.52, 0.54, 0.56):
        editor.click(time, SOUND)
        editor.keys("Control+p")
    editor.drag(0.56, 0.57, MARKS)
    editor.click(0.52, MARKS)
    editor.press("Remove marks")
    editor.drag(0.7, 0.8, SOUND)
    editor.press("Double")
    expect(page.get_by_role("button", name="Undo")).to_be_enabled()
    editor.press("F0 from marks", "Undo", "Undo")
    editor.save()
    contour, marks = recording.pitch.contour, recording.pitch.marks
    assert contour.between(0.11, 0.39).hertz == pytest.approx(100)
    assert contour.between(0.61, 0.89).hertz == pytest.approx(200)
    assert not len(contour.between(0.51, 0.59))
    assert np.median(np.diff(marks[marks < 0.39])) == pytest.approx(0.01, abs=2e-4)
    assert marks[(marks > 0.51) & (marks < 0.59)] == pytest.approx([0.54, 0.57], abs=0.002)

    page.get_by_text("History", exact=True).click()
    editor.press("Load Tiers 1")
    expect(page.locator("#state")).to_have_text("Not saved")
    editor.press("Confirm")
    expect(page.get_by_text("Nothing waits for review")).to_be_visible()
    recording.refresh_from_db()
    assert editor.tier("syllable") == [(0.1, 0.5, "ma1"), (0.5, 0.9, "ni3")]


def test_two_people_lose_no_edit(new_page, live_server, owner, editor, recording, browser_errors):
    first, second = (Editor(new_page, live_server, user, recording) for user in (owner, editor))
    first.relabel(0.3, "ba1")
    second.relabel(0.3, "pa1")
    first.save()
    second.press("Save")
    expect(second.page.locator("#conflict")).to_contain_text("owner saved the tiers of ma")
    assert "409" in browser_errors.pop()
    second.save("Save mine as the newest")
    history = recording.annotation_revisions.order_by("number").values_list("text", flat=True)
    assert list(history) == ["ma1 ni3", "ba1 ni3", "pa1 ni3"]


def test_correcting_creak(new_page, live_server, owner, recording):
    pitch = recording.pitch
    save_pitch(recording, PitchAnalysis(pitch.contour, pitch.marks, (), ((0.2, 0.4),)), {})
    editor = Editor(new_page, live_server, owner, recording)
    editor.drag(0.6, 0.8, SOUND)
    editor.press("Mark as creak")
    editor.click(0.3, CREAK)
    editor.press("Not creak")
    editor.save()
    assert np.ravel(recording.pitch.creak) == pytest.approx([0.6, 0.8], abs=0.005)
