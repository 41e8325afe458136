"""Entry point of `toneweb` and `manage.py`."""

import io
import os
import sys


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
        from django.core.management import execute_from_command_line

        execute_from_command_line(sys.argv)
    except KeyboardInterrupt:
        sys.exit(130)
