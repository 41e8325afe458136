"""The manual's links lead somewhere, and every page can be reached from the README."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text("utf-8"))


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.+)$", prose(page))
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """Each link within the repository, as its file and anchor."""
    for target in re.findall(r"\]\(([^)\s]+)\)", prose(page)):
        if "://" not in target:
            path, _, anchor = target.partition("#")
            yield (page.parent / path).resolve() if path else page, anchor


def test_links_lead_to_files_and_headings():
    dead = [
        f"{page.name} -> {file.name}#{anchor}"
        for page in PAGES
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert not dead


def test_the_readme_lists_every_page():
    assert set(PAGES[1:]) - {file for file, _ in links(PAGES[0])} == set()


def test_the_readmes_figures_are_those_of_their_pages():
    table = prose(PAGES[0]).partition("## Figures")[2].partition("\n## ")[0]
    quoted = [
        (figure, path)
        for path, rest in re.findall(r"\]\(([^)#]+)[^)]*\)(.*)", table)
        for figure in re.findall(r"\d+\.\d+", rest)
    ]
    assert quoted
    assert [each for each in quoted if each[0] not in prose(ROOT / each[1])] == []


def test_the_paths_and_benchmarks_that_are_named_exist():
    folders = "analysis|benchmarks|listening|scripts|static|templates|tests|toneweb"
    text = "\n".join(page.read_text("utf-8") for page in PAGES)
    paths = re.findall(rf"`((?:{folders})/[\w./-]*)`", text)
    paths += [f"benchmarks/{name}.py" for name in re.findall(r"benchmarks[./](\w+)", text)]
    assert paths
    assert [path for path in paths if not (ROOT / path).exists()] == []
