"""Entry point of `toneweb` and `manage.py`."""

import os
import sys


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "toneweb.settings")
    from django.core.management import execute_from_command_line

    execute_from_command_line(sys.argv)
