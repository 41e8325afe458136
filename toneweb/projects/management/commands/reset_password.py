"""`reset_password`: for whoever has the server's shell, such as an owner who is locked out."""

from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User

from analysis.prosody.errors import InputError
from toneweb import commands
from toneweb.projects import accounts


class Command(commands.Command):
    help = "Print a one-time link at which an account gets a new password."
    uses_database = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username", nargs="?", help="default: the installation's owner")

    def handle(self, *args: Any, **options: Any) -> None:
        name = options["username"]
        user = User.objects.filter(username__iexact=name).first() if name else accounts.site_owner()
        if not user and name:
            raise InputError(f"There is no account “{name}”; the owner's Account page lists them.")
        if not user:
            raise InputError("There is no account yet; open the set-up link that `serve` prints.")
        self.stdout.write(f"This link sets the password of {user}. It works once, within a day:")
        site = settings.SITE_URL or "http://127.0.0.1:8000"
        self.stdout.write(f"\n  {site}{accounts.reset_path(user)}\n\n")
        if not settings.SITE_URL:
            self.stdout.write("If `serve` has another host or port, put that in the link.")
