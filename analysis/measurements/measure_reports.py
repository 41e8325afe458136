"""The tables that the page and the REST route show of a corpus's measures."""

from collections import Counter

import numpy as np
from django.urls import reverse

from analysis.measurements.measure_table import SyllableTable
from analysis.measurements.measuring import BITS
from analysis.prosody.measures.columns import FLAGS, MEASURES
from toneweb.reports.colours import colours
from toneweb.reports.tables import Cell, Column, Table

MAX_TONES = 24
_LEADING = ("recording", "index", "syllable", "tone", "duration", "mean_f0_hz", "excursion_st")
# With their decimals on a page. Hertz would mean little over several speakers.
_SUMMED_UP = {
    "duration": 3,
    "mean_f0_z": 2,
    "excursion_st": 1,
    "final_velocity": 1,
    "intensity_db": 1,
    "voiced_share": 2,
    "creaky_share": 2,
    "h1_h2_db": 1,
    "cpp_db": 1,
    "hnr_db": 1,
    "open_quotient": 2,
}


def by_tone(table: SyllableTable) -> Table:
    counts, profile = Counter(table.tones), table.corpus.profile
    tones = profile.sort_tones(tone for tone, _ in counts.most_common(MAX_TONES))
    codes, colour = {tone: at for at, tone in enumerate(tones)}, colours(filter(None, counts))
    groups = np.array([codes.get(tone, len(tones)) for tone in table.tones], dtype=int)
    means = {}
    for name in _SUMMED_UP:
        known = ~np.isnan(values := table.column(name))
        if known.any():
            sizes = np.bincount(groups[known], minlength=len(tones))
            sums = np.bincount(groups[known], values[known], len(tones))
            means[name] = sums / np.where(sizes, sizes, np.nan)
    rows = [
        [
            Cell(profile.tone_name(tone) if tone else "(none)", colour=colour.get(tone, "")),
            counts[tone],
            *(column[at] for column in means.values()),
        ]
        for at, tone in enumerate(tones)
    ]
    columns = [Column("Tone"), Column("Syllables", 0)]
    columns += [Column(MEASURES[name].title, _SUMMED_UP[name]) for name in means]
    note = "Each mean is over the syllables that have that measure, flagged or not."
    if len(counts) > MAX_TONES:
        note += f" Only the {MAX_TONES} commonest of {len(counts):,} tones are listed."
    note += " The speech is synthetic." * table.corpus.synthetic
    return Table("by-tone", "Means by tone", columns, rows, note)


def flag_counts(table: SyllableTable) -> Table:
    bits = table.column("flags").astype(np.int64)
    counts = {name: np.count_nonzero(bits & bit) for name, bit in BITS.items()}
    rows = [[name, count, FLAGS[name]] for name, count in counts.items() if count]
    columns = [Column("Flag"), Column("Syllables", 0), Column("Meaning")]
    note = f"{np.count_nonzero(bits):,} of {len(table):,} syllables have a flag."
    return Table("flags", "Flags", columns, rows, note)


def some_syllables(table: SyllableTable, start: int, stop: int) -> Table:
    """Its key makes its CSV link that of the whole file."""
    # The measures come before the other labels, which would push them off the screen.
    names = list(dict.fromkeys([*_LEADING, *MEASURES, "flags", *table.header]))
    order = [table.header.index(name) for name in names[1:]]
    rows = [
        [
            Cell(entry.name, reverse("corpora:recording", args=[entry.pk])),
            *(row[at] for at in order),
        ]
        for entry, row in table.rows(start, stop)
    ]
    columns = [
        Column(name, min(MEASURES[name].digits, 3) if name in MEASURES else None) for name in names
    ]
    note = f"Rows {start + 1:,} to {start + len(rows):,} of {len(table):,}. The CSV has them all."
    return Table("syllables", "Syllables", columns, rows, note)
