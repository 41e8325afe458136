"""Whether a changed tone is the intended one. Run as `python -m benchmarks.retoning DATA`.

DATA/thai-syllables holds one speaker's SYLLABLE_TONE.wav files. Each mid-tone syllable is given
the other tones by PSOLA, and F0 is tracked again on the result. The judge is the nearest real
recording of another syllable, by RMS distance between time-normalised contours in semitones.
"""

import sys
from collections import Counter
from pathlib import Path

import numpy as np

from analysis.prosody.contour import Contour, Floats
from analysis.prosody.contours.tones import change_tone, learn_tones, preset_tones
from analysis.prosody.formats.audio import read_audio
from analysis.prosody.pitch.analysis import analyse, track
from analysis.prosody.pitch.psola import resynthesize
from analysis.prosody.pitch.range import find_range
from analysis.prosody.utterance import Example, Syllable, Utterance


def outline(contour: Contour) -> Floats:
    return contour.semitones_at(np.linspace(contour.times[0], contour.times[-1], 20))


def main(data: Path) -> None:
    paths = sorted((data / "thai-syllables").glob("*.wav"))
    sounds = {tuple(path.stem.split("_")): read_audio(path) for path in paths}
    pitch_range = find_range(sounds.values())
    measured = {key: analyse(sound, pitch_range) for key, sound in sounds.items()}
    examples = {}
    for (text, tone), sound in sounds.items():
        syllables = (Syllable(0, sound.duration, text, tone),)
        utterance = Utterance(f"{text}_{tone}", "", "tha", sound.duration, syllables)
        examples[text, tone] = Example(utterance, measured[text, tone].contour)
    # Praat's tracker is a second opinion: it had no part in making the sounds.
    trackers = {
        "toneweb": lambda sound: analyse(sound, pitch_range).contour,
        "Praat": lambda sound: track(sound, pitch_range, "praat"),
    }
    real = {
        name: {key: outline(tracker(sound)) for key, sound in sounds.items()}
        for name, tracker in trackers.items()
    }
    results: dict[tuple[str, str], list[tuple[str, str]]] = {}

    def judge(source: str, text: str, tone: str, sound: object) -> None:
        for name, tracker in trackers.items():
            heard, others = outline(tracker(sound)), [key for key in sounds if key[0] != text]
            _, named = min(others, key=lambda key: np.linalg.norm(real[name][key] - heard))
            results.setdefault((source, name), []).append((tone, named))

    for (text, tone), sound in sounds.items():
        judge("real recordings", text, tone, sound)
        if tone != "mid":
            continue
        learned = learn_tones(example for key, example in examples.items() if key[0] != text)
        own = measured[text, tone]
        for source, shapes in (("learned tones", learned.shapes), ("presets", preset_tones("tha"))):
            for other in sorted(set(shapes) - {tone}):
                target = change_tone(
                    own.contour, (0, sound.duration), shapes[other], learned.voices[""]
                )
                judge(
                    source,
                    text,
                    other,
                    resynthesize(sound, own.marks, target, original=own.contour),
                )
    for (source, name), pairs in results.items():
        wrong = Counter(f"{tone} as {named}" for tone, named in pairs if tone != named)
        right = len(pairs) - wrong.total()
        print(
            f"{source:16} {name:8} {right} of {len(pairs)} ({100 * right / len(pairs):.1f} %)  "
            f"{dict(wrong) or ''}"
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
