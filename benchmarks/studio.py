"""How long the studio takes from a click until the new sound is decoded, in Chromium.

    python -m benchmarks.studio http://127.0.0.1:8000/recordings/1/studio/ USER

The password is asked for. The time is by the clock, so run it on an idle machine.
"""

import argparse
import getpass
import shutil

import numpy as np
from playwright.sync_api import expect, sync_playwright

CLICK = """(selector) => new Promise((resolve) => {
  const status = document.querySelector("#status");
  const began = performance.now();
  const observer = new MutationObserver(() => {
    if (status.textContent !== "Sound ready") return;
    observer.disconnect();
    resolve(performance.now() - began);
  });
  observer.observe(status, { childList: true });
  document.querySelector(selector).click();
})"""
CHANGES = {
    "a change by hand": ('[data-do="higher"]', '[data-do="lower"]'),
    "another tone": ("#tones button:first-child", "#tones button:last-child"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("url")
    parser.add_argument("user")
    options, password = parser.parse_args(), getpass.getpass()
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(options.url)
        page.locator('[name="username"]').fill(options.user)
        page.locator('[name="password"]').fill(password)
        page.keyboard.press("Enter")
        expect(page.locator("#status")).to_have_text("Sound ready", timeout=120_000)
        page.locator("#autoplay").uncheck()
        for name, buttons in CHANGES.items():
            times = [page.evaluate(CLICK, button) for button in buttons * 15]
            print(f"{name}: median {np.median(times):.0f} ms, slowest of 30 {max(times):.0f} ms")


if __name__ == "__main__":
    main()
