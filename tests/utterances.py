"""Generated Mandarin-like corpora whose contours come from known qTA targets."""

import numpy as np

from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.contour import Contour, to_semitones
from analysis.prosody.contours.qta import Target, synthesise
from analysis.prosody.languages.syllables import utterance_of
from analysis.prosody.utterance import Example

# Heights are in semitones from the speaker's pitch.
TARGETS = {
    "1": Target(0.0, 4.0, 40.0),
    "2": Target(35.0, -5.0, 35.0),
    "3": Target(-10.0, -5.0, 30.0),
    "4": Target(-45.0, 7.0, 45.0),
}
TEXTS = ("ma", "ni", "lan", "shu", "tao", "yi", "bing", "wo")


def make_annotation(labels, *, duration=0.2, breaks=None):
    """Syllables of equal length from 0.1 s on, such as "ma1 ni3 sil hao3"."""
    spans = [
        Interval(round(0.1 + index * duration, 6), round(0.1 + (index + 1) * duration, 6), label)
        for index, label in enumerate(labels.split())
    ]
    tiers = [Tier("syllable", tuple(spans))]
    if breaks:
        marks = zip(spans, breaks, strict=True)
        tiers.append(Tier("break", tuple(Interval(s.start, s.end, str(b)) for s, b in marks)))
    return Annotation(tuple(tiers), 0.0, spans[-1].end + 0.1)


def make_utterance(labels, *, name="u", speaker="A", language="cmn", **layout):
    annotation = make_annotation(labels, **layout)
    return utterance_of(annotation, name=name, speaker=speaker, language=language)


def random_annotation(random, *, syllables=8, tones=tuple(TARGETS)):
    """Two phrases with a pause between them, in tiers `syllable` and `break`."""
    spans, breaks, time = [], [], 0.1
    for index in range(syllables):
        end = round(time + random.uniform(0.14, 0.3), 3)
        level = 4 if index == syllables - 1 else 3 if index == syllables // 2 else index % 2
        spans.append(Interval(time, end, f"{random.choice(TEXTS)}{random.choice(tones)}"))
        breaks.append(Interval(time, end, str(level)))
        time = round(end + (0.15 if level >= 3 else 0), 3)
    return Annotation((Tier("syllable", tuple(spans)), Tier("break", tuple(breaks))), 0.0, time)


def make_example(utterance, *, hertz=200.0, targets=TARGETS):
    """The utterance with the contour of its tones' targets, which starts at `hertz`."""
    rows = [targets[syllable.tone] for syllable in utterance.syllables]
    relative = synthesise(utterance.spans, rows, 0.0)
    levels = relative.semitones + to_semitones(hertz)
    return Example(utterance, Contour.from_semitones(relative.times, levels))


def make_corpus(count=20, *, seed=0, speakers=None, targets=TARGETS, noise=0.0, syllables=8):
    """Examples u000, u001, ... `speakers` maps names to hertz, and `noise` is in semitones."""
    random, voices = np.random.default_rng(seed), list((speakers or {"A": 200.0}).items())
    examples = []
    for index in range(count):
        speaker, hertz = voices[index % len(voices)]
        annotation = random_annotation(random, syllables=syllables, tones=tuple(targets))
        utterance = utterance_of(annotation, name=f"u{index:03}", speaker=speaker, language="cmn")
        clean = make_example(utterance, hertz=hertz, targets=targets).contour
        levels = clean.semitones + noise * random.standard_normal(len(clean))
        examples.append(Example(utterance, Contour.from_semitones(clean.times, levels)))
    return examples
