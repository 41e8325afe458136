from pathlib import Path

from django.apps import AppConfig


class WithYesNo(AppConfig):
    name = "tests.listening.kinds.yes_no"
    path = str(Path(__file__).parent)

    def ready(self):
        from listening.kinds import KINDS
        from listening.strings import en
        from tests.listening.kinds.yes_no.kind import WORDS, YesNo

        KINDS["yes-no"] = YesNo()
        en.WORDS.update(WORDS)
