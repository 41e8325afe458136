"""The order of a corpus's job steps: a stage starts once the earlier ones are done."""

UNPACK, AUDIO, PAIR, TEXTS, TABLES, RANGES, CORRECT, ANALYSE, ALIGN, SPLIT, CLEAR = range(11)
