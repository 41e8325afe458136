"""Tones read from Thai script against a transcription's, and how well doubts catch the errors.

    python -m benchmarks.thai_reading FILE... [--rules]

A file has an id, a text and its tones on each line, with tabs between. A syllable's tone is M, L,
F, H or R, after a colon if its sounds are given. `/` parts a syllable's alternatives and `||` a
text's. `--rules` reads each text as one word that no lexicon has.
"""

import argparse
from collections import Counter
from pathlib import Path

from analysis.prosody.languages import thai_script, thai_words
from analysis.prosody.languages.base import Said


def mistakes(wanted: str, found: list[Said]) -> tuple[int, ...]:
    """For each tone changed, lost or added, the index of the nearest syllable that was read."""
    row = [tuple(range(count)) for count in range(len(found) + 1)]
    for syllable in wanted.split():
        allowed = syllable.rpartition(":")[2]
        above, row = row, [(*row[0], 0)]
        for index, said in enumerate(found):
            changed = () if said.tone and said.tone[0].upper() in allowed else (index,)
            ways = above[index] + changed, (*above[index + 1], index), (*row[index], index)
            row.append(min(ways, key=len))
    return row[-1]


def score(lines: list[str], *, rules: bool) -> str:
    errors = total = miscounted = 0
    marked, wrong = Counter[str](), Counter[str]()
    for line in lines:
        _, text, gold = line.split("\t")
        runs = thai_script.LETTERS.findall(text)
        words = (
            [thai_words.by_rule(run) for run in runs]
            if rules
            else [word for run in runs for word in thai_script.read(run)]
        )
        found = [said for word in words for said in word]
        places, wanted = min(
            ((mistakes(each, found), each) for each in gold.split(" || ")),
            key=lambda pair: len(pair[0]),
        )
        errors, total = errors + len(places), total + len(wanted.split())
        miscounted += len(found) != len(wanted.split())
        marked.update(said.doubt for said in found)
        wrong.update(found[place].doubt for place in places if found)
    doubts = "".join(
        f"\n    {doubt or 'unmarked'}: {marked[doubt] / marked.total():.1%} of syllables, "
        f"{wrong[doubt] / marked[doubt]:.1%} wrong, {wrong[doubt] / max(errors, 1):.0%} of errors"
        for doubt in sorted(marked)
    )
    return (
        f"{errors / total:.2%} errors in {total} tones; "
        f"{miscounted / len(lines):.1%} of texts have another number of syllables{doubts}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--rules", action="store_true")
    options = parser.parse_args()
    for path in options.files:
        lines = path.read_text("utf-8").splitlines()
        for name, half in (("odd lines", lines[::2]), ("even lines", lines[1::2])):
            print(f"{path.stem}, {name}: {score(half, rules=options.rules)}")


if __name__ == "__main__":
    main()
