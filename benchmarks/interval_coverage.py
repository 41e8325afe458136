"""How often the listening statistics are right, on seeded simulated tests.

    python -m benchmarks.interval_coverage [RUNS]

Two systems are equally good. Coverage is how often the 95 % interval of one holds the truth, and
a false positive is p < 0.05 between the two.
"""

import sys

from tests.listening.stats.simulated import DESIGNS

if __name__ == "__main__":
    runs = int(sys.argv[1]) if len(sys.argv) > 1 else 4000
    for name, simulate in DESIGNS.items():
        figures = ", ".join(f"{key} {100 * share:.1f} %" for key, share in simulate(runs).items())
        print(f"{name}: {figures}")
