"""What every page and export of a test must say about it."""

from listening.models import ListeningTest

SIMULATED = "These ratings are simulated: a program made them up, and nobody listened."
SYNTHETIC = "All speech in this test is synthetic, including the system called “natural”."


def caveats(test: ListeningTest) -> list[str]:
    return [SIMULATED] * test.simulated + [SYNTHETIC] * test.synthetic
