"""From an empty installation to a MOS table, in a browser, on a real `serve` with its workers."""

import csv
import re
import zipfile

from playwright.sync_api import expect

from analysis.prosody.formats.audio import wav_bytes
from analysis.prosody.formats.textgrid import textgrid_text
from tests import utterances
from tests.analysis.corpora.factories import spoken

PASSWORD = "four level tones"


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()


def create_account(page, link, name):
    page.goto(link)
    page.get_by_label("Username").fill(name)
    page.get_by_label("Password", exact=True).fill(PASSWORD)
    page.get_by_label("Password confirmation").fill(PASSWORD)
    page.get_by_role("button", name="Create account").click()


def create_project(page, name):
    page.get_by_label("Project name").fill(name)
    press(page, "Create project")


def upload(page, files):
    follow(page, "Corpora")
    page.get_by_label("Name").fill("Sentences")
    page.get_by_label("Language").select_option("cmn")
    press(page, "Create corpus")
    page.locator("#files").set_input_files(files)
    press(page, "Import")
    expect(page.get_by_text("Last upload")).to_be_visible(timeout=300_000)


def run_experiment(page, folds):
    follow(page, "Run an experiment")
    for box in page.locator("input[name=models]").all():
        box.set_checked(box.input_value() in ("penta", "tone-mean"))
    page.get_by_label("Folds").fill(str(folds))
    press(page, "Run experiment")
    expect(page.locator("#table-rmse")).to_be_visible(timeout=300_000)


def publish_mos_test(page, sentences):
    follow(page, "Create a listening test")
    page.get_by_label("Sentences").fill(str(sentences))
    press(page, "Create test")
    press(page, "Publish")
    return page.locator("#listener-link").input_value()


def rate(page, link, answers):
    page.goto(link)
    press(page, "Start")
    for number, answer in enumerate(answers, 1):
        expect(page.get_by_text(f"{number} of {len(answers)}", exact=True)).to_be_visible()
        press(page, "Play")
        page.get_by_label(answer).check()
        press(page, "Next")
    expect(page.get_by_role("heading", name="Thank you")).to_be_visible()


def exported(page, key):
    with page.expect_download() as download:
        page.locator(f"#table-{key}").get_by_role("link", name="CSV").click()
    with download.value.path().open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def column(row, pattern):
    return next(value for label, value in row.items() if re.search(pattern, label))


def write_files(folder):
    """Zipped audio, loose TextGrids, and one file that is not what its name says."""
    with zipfile.ZipFile(folder / "audio.zip", "w") as archive:
        for example in utterances.make_corpus(12, syllables=4):
            voice, annotation = spoken(example)
            archive.writestr(f"{example.utterance.name}.wav", wav_bytes(voice.sound))
            (folder / f"{example.utterance.name}.TextGrid").write_text(textgrid_text(annotation))
    (folder / "broken.wav").write_text("not audio")
    return sorted(path for path in folder.iterdir() if path.is_file())


def test_from_upload_to_mos(installation, new_page, tmp_path):
    server = installation.serve("--workers", "1")
    owner, editor = new_page(), new_page()
    create_account(owner, server.setup_url, "owner")
    create_project(owner, "Tones")
    follow(owner, "Members")
    press(owner, "Invite an editor")
    create_account(editor, owner.get_by_label("Editor link").input_value(), "editor")

    upload(editor, write_files(tmp_path))
    expect(editor.locator("#recordings tbody tr")).to_have_count(12)
    follow(editor, "See the report")
    expect(editor.locator("tr", has_text="broken.wav")).to_contain_text("audio")
    editor.go_back()
    follow(editor, "u000")
    expect(editor.locator("#syllables button")).to_have_count(4)
    with editor.expect_response(re.compile("audio")) as audio:
        editor.locator("#syllables button").first.click()
    assert audio.value.ok

    run_experiment(editor, folds=3)
    rmse = {row["Model"]: float(column(row, r"RMSE \(st\)")) for row in exported(editor, "rmse")}
    # The voices follow qTA targets, so PENTA can learn them and a mean per tone cannot.
    assert rmse["penta"] < 1 < rmse["tone-mean"]
    expect(editor.get_by_role("link", name="Create a listening test")).to_be_visible()
    editor.locator("#utterances tbody a").first.click()
    expect(editor.locator(".chart .legendtext")).to_have_count(3)
    with editor.expect_response(re.compile("audio|wav")) as audio:
        press(editor, "Play penta")
    assert audio.value.ok
    editor.go_back()

    link = publish_mos_test(editor, sentences=2)
    rate(new_page(), link, ["Excellent"] * 6)
    rate(new_page(), link, ["Poor"] * 6)
    follow(editor, "Results")
    rows = exported(editor, "mos")
    assert {row["System"]: float(row["MOS"]) for row in rows} == dict.fromkeys(
        ["natural", "penta", "tone-mean"], 3.5
    )
    # Two listeners, 1.5 either side of the mean: V = 2 · 18 / 16, and t(1) = 12.706.
    assert {round(float(column(row, "±")), 2) for row in rows} == {19.06}

    press(editor, "Sign out")
    editor.get_by_label("Username").fill("editor")
    editor.get_by_label("Password").fill(PASSWORD)
    press(editor, "Sign in")
    expect(editor.get_by_role("link", name="Tones")).to_be_visible()
