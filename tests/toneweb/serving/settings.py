"""The product's settings, with the tests' steps for real workers to find."""

from toneweb.settings import *  # noqa: F403
from toneweb.settings import INSTALLED_APPS

INSTALLED_APPS += ["tests.toneweb.jobs.apps.Steps"]
