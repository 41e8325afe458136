"""Accuracy and CPU time of F0, pitch marks and PSOLA, beside Praat's.

    python -m benchmarks.pitch --f0 DIR --closures DIR --speech DIR...

`--f0` holds STEM.wav and STEM.f0ref (hertz every 15 ms, 0 for unvoiced), `--closures` holds
STEM.wav and STEM.pm (a glottal closure's time at the start of each line), and each `--speech`
folder holds one speaker's recordings.
"""

import argparse
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import parselmouth
from numpy.typing import NDArray
from parselmouth.praat import call

from analysis.prosody.contour import FRAME_STEP, Contour, Floats
from analysis.prosody.formats.audio import read_audio
from analysis.prosody.pitch import praat
from analysis.prosody.pitch.analysis import MARKERS, PitchAnalysis, PitchSettings, analyse
from analysis.prosody.pitch.psola import resynthesize
from analysis.prosody.pitch.range import find_range
from analysis.prosody.sound import Sound


def analysed(sound: Sound, **settings: Any) -> PitchAnalysis:
    return analyse(sound, find_range([sound]), PitchSettings(**settings))


def praat_alone(sound: Sound, floor: float, ceiling: float) -> Floats:
    original = parselmouth.Sound(sound.samples, sound.rate)
    points = call(original, "To PointProcess (periodic, cc)", floor, ceiling)
    return call(points, "To Matrix").values[0]


def wrong_frames(contour: Contour, truth: Floats) -> NDArray[np.bool_]:
    """Frames with the wrong voicing, or with F0 more than 20 % off."""
    found, frames = np.zeros(len(truth)), np.rint(contour.times / 0.015).astype(int)
    near = (np.abs(contour.times - 0.015 * frames) < 0.51 * FRAME_STEP) & (frames < len(truth))
    found[frames[near]] = contour.hertz[near]
    return np.abs(found - truth) > 0.2 * truth


def found_cycles(marks: Floats, closures: Floats) -> NDArray[np.bool_]:
    """Cycles with exactly one mark, at the best constant delay of up to 4 ms."""
    edges, short = (closures[1:] + closures[:-1]) / 2, np.diff(closures) < 0.02
    counts = (np.histogram(marks - ms / 1000, edges)[0] for ms in np.arange(-4, 4.1, 0.5))
    return max(((count == 1)[short[1:] & short[:-1]] for count in counts), key=np.sum)


def compare(what: str, truths: list[Path], score: Callable, methods: dict[str, Callable]) -> None:
    cases = [(read_audio(path.with_suffix(".wav")), np.loadtxt(path, usecols=0)) for path in truths]
    for name, method in methods.items():
        share = np.concatenate([score(method(sound), truth) for sound, truth in cases]).mean()
        print(f"{what}, {name}: {100 * share:.2f} %")


def speed(folder: Path) -> None:
    sounds = [read_audio(path) for path in sorted(folder.iterdir())[:12]]
    found = find_range(sounds)
    results = {sound: analyse(sound, found) for sound in sounds}
    originals = {sound: parselmouth.Sound(sound.samples, sound.rate) for sound in sounds}
    manipulations = {s: call(originals[s], "To Manipulation", 0.01, 75, 600) for s in sounds}

    def by_praat(sound: Sound) -> None:
        pitch = originals[sound].to_pitch_ac(FRAME_STEP, found.floor, pitch_ceiling=found.ceiling)
        call([originals[sound], pitch], "To PointProcess (cc)")

    work: dict[str, Callable[[Sound], Any]] = {
        "pitch range": lambda sound: find_range([sound]),
        "F0 and marks": lambda sound: analyse(sound, found),
        "F0 and marks by Praat": by_praat,
        "PSOLA": lambda sound: resynthesize(sound, results[sound].marks, results[sound].contour),
        "PSOLA by Praat": lambda sound: call(manipulations[sound], "Get resynthesis (overlap-add)"),
    }
    for name, step in work.items():
        seconds = []
        for _ in range(3):
            start = time.process_time()
            for sound in sounds:
                step(sound)
            seconds.append(time.process_time() - start)
        cost = 1000 * min(seconds) / sum(sound.duration for sound in sounds)
        print(f"{name} at {sounds[0].rate} Hz: {cost:.2f} CPU ms per second of speech")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--f0", type=Path)
    parser.add_argument("--closures", type=Path)
    parser.add_argument("--speech", type=Path, nargs="+", default=[])
    options = parser.parse_args()
    if options.f0:
        trackers: dict[str, Callable] = {
            "rapt": lambda sound: analysed(sound).contour,
            "praat": lambda sound: analysed(sound, tracker="praat").contour,
            "Praat alone": lambda sound: praat.track(sound, 75, 600),
        }
        compare("wrong frames", sorted(options.f0.glob("*.f0ref")), wrong_frames, trackers)
    if options.closures:
        markers: dict[str, Callable] = {
            marker: lambda sound, marker=marker: analysed(sound, marker=marker).marks
            for marker in MARKERS
        }
        markers["Praat alone"] = lambda sound: praat_alone(sound, 60, 400)
        compare("cycles found", sorted(options.closures.glob("*.pm")), found_cycles, markers)
    for folder in options.speech:
        speed(folder)


if __name__ == "__main__":
    main()
