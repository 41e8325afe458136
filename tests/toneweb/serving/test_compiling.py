"""What a start compiles and loads."""

import re
import subprocess
import sys

from tests.toneweb.serving.instance import ROOT
from toneweb.cli import FILE_COMMANDS

REHEARSAL = """
import sys
from numba.core.dispatcher import Dispatcher
from toneweb.serving.compiling import compile_all
compile_all()
for module in list(sys.modules.values()):
    for value in list(getattr(module, "__dict__", {}).values()):
        if type(value).__mro__.count(Dispatcher) and value.signatures:
            print(value.py_func.__code__.co_filename)
"""


def test_the_rehearsal_reaches_every_module_that_numba_compiles():
    from toneweb.serving.compiling import stamp

    done = subprocess.run(
        [sys.executable, "-c", REHEARSAL], cwd=ROOT, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    sources = (ROOT / "analysis").rglob("*.py")
    compiled = {str(path) for path in sources if re.search(r"njit\(", path.read_text("utf-8"))}
    assert compiled and compiled <= set(done.stdout.splitlines())
    assert stamp().exists()


def test_file_commands_load_no_models(toneweb):
    for name in FILE_COMMANDS:
        done = toneweb.run(name, "--help", PYTHONPROFILEIMPORTTIME="1")
        assert "--out DIR" in done.stdout
        assert "django.core.management.base" in done.stderr
        assert "django.db.models" not in done.stderr
