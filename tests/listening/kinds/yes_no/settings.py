from toneweb.settings import *  # noqa: F403
from toneweb.settings import INSTALLED_APPS

INSTALLED_APPS += ["tests.listening.kinds.yes_no.apps.WithYesNo"]
