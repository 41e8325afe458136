from pathlib import Path

from django.apps import AppConfig


class Steps(AppConfig):
    name = "tests.toneweb.jobs"
    label = "test_steps"
    path = str(Path(__file__).parent)

    def ready(self):
        from tests.faults import holding

        holding.install()
