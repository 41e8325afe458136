"""The names of earlier releases import, and nothing here uses them."""

import ast
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from unittest import mock

import pytest

from tests.toneweb.serving.instance import ROOT
from toneweb import moved
from toneweb.moved import MOVED

FOLDERS = ("analysis", "benchmarks", "docs", "listening", "scripts", "tests", "toneweb", ".ci")


def source_of(module):
    path = ROOT.joinpath(*module.split("."))
    return next((f for f in (path / "__init__.py", path.with_suffix(".py")) if f.exists()), None)


def defined_in(module):
    """The public functions, classes and constants, without what is only imported."""
    file, names = source_of(module), set()
    for node in ast.parse(file.read_text("utf-8") if file else "").body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in getattr(node, "targets", None) or [node.target]:
                names |= {each.id for each in ast.walk(target) if isinstance(each, ast.Name)}
    return {name for name in names if name[0] != "_"}


def python(*arguments, cwd=ROOT):
    done = subprocess.run([sys.executable, *arguments], cwd=cwd, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@pytest.mark.parametrize("key", MOVED)
def test_an_old_name_leads_to_todays(key):
    name, _, renamed = key.partition(":")
    old = import_module(name)
    if renamed:
        home, _, new = MOVED[key].partition(":")
        assert new in defined_in(home)
        assert getattr(old, renamed) is getattr(import_module(home), new)
        return
    homes, starred = MOVED[key].split(), {}
    assert all(map(source_of, homes))
    exec(f"from {name} import *", starred)
    for each in set().union(*map(defined_in, homes)):
        owners = [import_module(m) for m in (*homes, name) if each in defined_in(m)]
        if f"{name}:{each}" not in MOVED and not source_of(f"{name}.{each}"):
            assert any(getattr(old, each) is getattr(owner, each) for owner in owners), each
            assert each in dir(old)
            assert each in starred or "__all__" in vars(old)
    assert not hasattr(old, "never_there")


@pytest.mark.parametrize("order", [1, -1])
def test_old_names_import_in_a_fresh_process_and_no_file_loads_twice(order):
    program = f"""
import importlib, sys, django
django.setup()
for key in {list(MOVED)[::order]}:
    module, _, name = key.partition(":")
    getattr(importlib.import_module(module), name or "__name__")
ours = {{m for n, m in sys.modules.items() if n.startswith(("toneweb", "analysis", "listening"))}}
files = [m.__file__ for m in ours if getattr(m, "__file__", None)]
assert len(files) == len(set(files))
"""
    python("-c", program)


def test_the_science_keeps_its_old_names_without_django():
    old = [key for key in MOVED if key.startswith("analysis.prosody.") and ":" not in key]
    python("-c", f"import sys, {', '.join(old)}; assert 'django' not in sys.modules")


def test_what_needed_no_settings_needs_none():
    homes = ("listening.planted_errors", "listening.sections")
    old = [key for key, home in MOVED.items() if home in homes]
    code = "import os; os.environ.pop('DJANGO_SETTINGS_MODULE', None); import "
    assert len(old) == 2
    python("-c", code + ", ".join(old))


def test_moved_packages_and_running_a_module_that_lost_names(tmp_path):
    table = {
        "app.old": "app.new",
        "app.old.part": "app.new.part",
        "app.gone.deep": "app.new.part",
        "app.kept": "app.new.part",
    }
    rows = f"MOVED = {table}\n_RENAMED_IN ="
    files = {
        "__init__.py": Path(moved.__file__).read_text("utf-8").replace("_RENAMED_IN =", rows),
        "new/__init__.py": "TOP = 1",
        "new/part.py": "class Part: pass",
        "kept.py": "print(__name__)",
    }
    (tmp_path / "app/new").mkdir(parents=True)
    for name, text in files.items():
        (tmp_path / "app" / name).write_text(text, "utf-8")
    program = """
from app.old import TOP, part
import app.gone.deep, app.kept, app.new.part
assert part is app.gone.deep is app.new.part and app.kept.Part is part.Part
"""
    python("-c", program, cwd=tmp_path)
    assert python("-m", "app.kept", cwd=tmp_path) == "__main__\n"


def test_patching_a_split_module_reaches_the_new_home(monkeypatch):
    key = next(key for key, homes in MOVED.items() if homes.startswith("listening.making.plans "))
    old, new = import_module(key), import_module("listening.making.plans")
    with mock.patch.object(old, "MAX_EXTRA_TRIALS", 1):
        assert new.MAX_EXTRA_TRIALS == 1
    assert old.MAX_EXTRA_TRIALS == new.MAX_EXTRA_TRIALS == 20
    monkeypatch.setattr(old, "MAX_EXTRA_TRIALS", 2)
    monkeypatch.setattr(old, "MAX_EXTRA_TRIALS", 3)
    assert new.MAX_EXTRA_TRIALS == 3
    monkeypatch.undo()
    assert old.MAX_EXTRA_TRIALS == new.MAX_EXTRA_TRIALS == 20


def old_names():
    """Dotted names that work only through the table."""
    for key, homes in MOVED.items():
        if ":" in key:
            yield key.replace(":", ".")
        elif not source_of(key):
            yield key
        else:
            lost = set().union(*map(defined_in, homes.split())) - defined_in(key)
            yield from (f"{key}.{name}" for name in lost if not source_of(f"{key}.{name}"))


def names_in(text):
    """Dotted names and paths with their beginnings, and what `from` imports."""
    found = re.findall(r"\b(?:analysis|listening|toneweb)(?:[./]\w+)+", text)
    for module, names in re.findall(r"from ([\w.]+) import (\([^)]*\)|.*)", text):
        found += [f"{module}.{name}" for name in re.findall(r"(?<!as )\b\w+", names)]
    for each in found:
        # Templates and static files have folders of the same names as the apps.
        if "/" not in each or each.endswith(".py"):
            parts = re.split("[./]", each)
            yield from (".".join(parts[:end]) for end in range(2, len(parts) + 1))


def test_nothing_here_uses_an_old_name():
    old = set(old_names())
    files = [ROOT / "README.md", ROOT / "pyproject.toml"] + [
        file
        for folder in FOLDERS
        for file in (ROOT / folder).rglob("*")
        if file.is_file() and file.suffix in ("", ".md", ".py", ".pyi")
        # A released migration is never edited.
        if "migrations" not in file.parts and file != ROOT / "toneweb/moved.py"
    ]
    used = {
        f"{file.relative_to(ROOT)}: {name}"
        for file in files
        for name in old.intersection(names_in(file.read_text("utf-8", "replace")))
    }
    assert not used, "\n".join(sorted(used))
