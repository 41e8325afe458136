"""Entry point of `toneweb` and `manage.py`."""

import gc
import io
import os
import sys

# These work on files alone, so they need not wait for the apps and their models to load.
FILE_COMMANDS = ("align", "convert_labels", "fit", "pitch", "resynthesize")


def main() -> None:
    # A value left over from another Django project would run that project.
    os.environ["DJANGO_SETTINGS_MODULE"] = os.environ.get("TONEWEB_SETTINGS") or "toneweb.settings"
    if sys.argv[1:] in (["--version"], ["version"]):
        from toneweb import __version__

        print(f"toneweb {__version__}")
        return
    # A Thai or Chinese file name must not crash a command whose output is in a legacy code page.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        _run(sys.argv)
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        gc.freeze()  # spares the collections at exit


def _run(arguments: list[str]) -> None:
    on_files = len(arguments) > 1 and arguments[1] in FILE_COMMANDS
    if on_files:  # imports make little garbage, but set off collection after collection
        gc.set_threshold(50_000)

    from django.conf import settings
    from django.core import management

    if on_files:
        settings.DATA_DIR  # noqa: B018 (the settings also say where numba keeps compiled code)
        management.load_command_class("analysis", arguments[1]).run_from_argv(arguments)
    else:
        management.execute_from_command_line(arguments)
