"""Accuracy and CPU time of F0, pitch marks and PSOLA, beside Praat's.

    python -m benchmarks.pitch --f0 DIR --closures DIR --speech DIR... --tones CODE DIR --creak DIR

`--f0` holds STEM.wav and STEM.f0ref (hertz every 15 ms, 0 for unvoiced), `--closures` holds
STEM.wav and STEM.pm (a glottal closure's time at the start of each line), and each `--speech`
folder holds one speaker's recordings. `--tones` takes a language and a folder of one speaker's
recordings and TextGrids. `--noise SEED` scores `--f0` again in noise and on the telephone.
`--creak` holds STEM_AUD.wav and its electroglottogram, STEM_EGG.wav.
"""

import argparse
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import parselmouth
import soxr
from numpy.typing import NDArray
from parselmouth.praat import call
from scipy import ndimage, signal

from analysis.prosody.contour import FRAME_STEP, Contour, Floats
from analysis.prosody.formats.audio import AUDIO_SUFFIXES, read_audio
from analysis.prosody.formats.inputs import group_by_stem
from analysis.prosody.formats.textgrid import TEXTGRID_SUFFIXES, read_textgrid
from analysis.prosody.languages.syllables import utterance_of
from analysis.prosody.pitch import praat
from analysis.prosody.pitch.analysis import MARKERS, PitchAnalysis, PitchSettings, analyse
from analysis.prosody.pitch.creak_tier import creaky_share
from analysis.prosody.pitch.noise import signal_to_noise
from analysis.prosody.pitch.psola import resynthesize
from analysis.prosody.pitch.range import find_range
from analysis.prosody.sound import Sound
from benchmarks.degraded_speech import degraded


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


def in_noise(truths: list[Path], talkers: list[Path], seed: int) -> None:
    """Wrong frames, and the estimated signal-to-noise ratio, in each condition."""
    cases = [(read_audio(path.with_suffix(".wav")), np.loadtxt(path)) for path in truths]
    conditions = degraded([sound for sound, _ in cases], map(read_audio, talkers), seed)
    for name, sounds in conditions.items():
        pairs = list(zip(sounds, (truth for _, truth in cases), strict=True))
        ours = np.concatenate([wrong_frames(analysed(s).contour, t) for s, t in pairs])
        peer = np.concatenate([wrong_frames(praat.track(s, 75, 600), t) for s, t in pairs])
        ratios = [each for each in map(signal_to_noise, sounds) if each is not None]
        spread = np.percentile(ratios, [0, 50, 100]).round(1) if ratios else ""
        print(
            f"{name}: {100 * ours.mean():.1f} % of frames wrong, Praat alone "
            f"{100 * peer.mean():.1f} %; {len(ratios)} estimates of the ratio {spread}"
        )


def by_tone(language: str, folder: Path) -> None:
    """How contours, and their resynthesis three semitones higher, fare in each tone."""
    kinds = {"audio": AUDIO_SUFFIXES, "labels": TEXTGRID_SUFFIXES}
    files = [group.files for group in group_by_stem([folder], kinds)]
    sounds = [read_audio(each["audio"]) for each in files]
    found, counts = find_range(sounds), defaultdict(list)
    for each, sound in zip(files, sounds, strict=True):
        result = analyse(sound, found)
        target = Contour.from_semitones(result.contour.times, result.contour.semitones + 3)
        made = resynthesize(sound, result.marks, target, original=result.contour)
        heard = praat.track(made, found.floor, 1.2 * found.ceiling)
        labels = read_textgrid(each["labels"].read_bytes(), language=language)
        for syllable in utterance_of(labels, name="", speaker="", language=language).syllables:
            own = result.contour.between(syllable.start, syllable.end)
            inside = heard.within((run.times[0], run.times[-1]) for run in own.runs())
            hits = np.abs(inside.semitones - target.semitones_at(inside.times)) < 1
            runs = own.without(result.creak or ()).runs()
            jumps = any(np.abs(np.diff(run.semitones)).max(initial=0) > 4 for run in runs)
            creaky = (creaky_share(result.creak, syllable.start, syllable.end) or 0) > 0.1
            counts[syllable.tone].append((1, len(own) < 5, creaky, jumps, hits.sum(), len(hits)))
    for tone, rows in sorted(counts.items()):
        total, voiceless, creaks, jumping, hit, frames = np.sum(rows, axis=0)
        print(
            f"{language} {tone}: {total} syllables, {voiceless} without F0, {jumping} with a jump, "
            f"{creaks} creaky, {100 * hit / frames:.1f} % of frames on target"
        )


def glottal_cycles(contact: Sound) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """Each cycle's middle and length, and whether it is 10 % unlike a neighbour, or slow."""
    band = signal.butter(2, [30, 2500], "band", fs=contact.rate, output="sos")
    slope = np.gradient(signal.sosfiltfilt(band, contact.samples))
    slope *= np.sign(np.sum(slope**3))
    nearby = ndimage.maximum_filter1d(slope, int(0.012 * contact.rate))
    least = np.maximum(0.3 * nearby, 0.04 * slope.max())
    closures = signal.find_peaks(slope, least, distance=contact.rate // 400)[0] / contact.rate
    periods = np.diff(closures)
    voiced, uneven = periods < 0.05, np.abs(np.diff(np.log(periods))) > 0.1
    creaky = np.append(uneven, False) | np.append(False, uneven)
    creaky |= 0.6 * periods > np.percentile(periods[voiced], 20)
    return (closures[1:] - periods / 2)[voiced], periods[voiced], creaky[voiced]


def creak(folder: Path) -> None:
    """What is found from the audio alone, as shares of the electroglottogram's time."""
    rows = []
    for path in sorted(folder.glob("*_AUD.wav")):
        result = analysed(read_audio(path))
        contact = read_audio(path.with_name(path.name.replace("_AUD", "_EGG")))
        for middle, period, creaky in zip(*glottal_cycles(contact), strict=True):
            hertz = result.contour.between(middle - FRAME_STEP / 2, middle + FRAME_STEP / 2).hertz
            right = np.abs(hertz * period - 1) <= 0.2
            marks = np.count_nonzero(np.abs(result.marks - middle - period / 2) < period / 2)
            found = creaky_share(result.creak, middle - period / 2, middle + period / 2)
            rows.append((period, creaky, found, right.any(), not right.all(), marks == 1))
    table = np.array(rows, dtype=float)
    for name, own in (("creak", table[:, 1] > 0), ("modal voice", table[:, 1] == 0)):
        shares = 100 * np.average(table[own, 2:], axis=0, weights=table[own, 0])
        print(
            f"{table[own, 0].sum():.2f} s of {name}:",
            "{:.0f} % on the tier, {:.0f} % with right F0, {:.0f} % with wrong F0,".format(*shares),
            f"{shares[3]:.0f} % with one mark a pulse",
        )


def false_creak(folder: Path) -> None:
    results = [analysed(read_audio(path)) for path in sorted(folder.glob("*.wav"))]
    creaky = sum(end - start for each in results for start, end in each.creak or ())
    voiced = FRAME_STEP * sum(len(each.contour) for each in results)
    print(f"creak in {folder.name}: {100 * creaky / voiced:.1f} % of the voiced time")


def speed(folder: Path, rate: int) -> None:
    """Both PSOLAs raise the contour by three semitones. The best of five rounds counts."""
    read = (read_audio(path) for path in sorted(folder.iterdir())[:12])
    sounds = [Sound(soxr.resample(each.samples, each.rate, rate), rate) for each in read]
    found = find_range(sounds)
    results = {sound: analyse(sound, found) for sound in sounds}
    originals = {sound: parselmouth.Sound(sound.samples, sound.rate) for sound in sounds}
    manipulations = {s: call(originals[s], "To Manipulation", 0.01, 75, 600) for s in sounds}
    targets = {
        sound: Contour.from_semitones(result.contour.times, result.contour.semitones + 3)
        for sound, result in results.items()
    }
    for sound, manipulation in manipulations.items():
        tier = call(manipulation, "Extract pitch tier")
        call(tier, "Multiply frequencies", 0, sound.duration, 2 ** (3 / 12))
        call([tier, manipulation], "Replace pitch tier")

    def by_praat(sound: Sound) -> None:
        pitch = originals[sound].to_pitch_ac(FRAME_STEP, found.floor, pitch_ceiling=found.ceiling)
        call([originals[sound], pitch], "To PointProcess (cc)")

    work: dict[str, Callable[[Sound], Any]] = {
        "pitch range": lambda sound: find_range([sound]),
        "F0 and marks": lambda sound: analyse(sound, found),
        "F0 and marks by Praat": by_praat,
        "PSOLA": lambda sound: resynthesize(
            sound, results[sound].marks, targets[sound], original=results[sound].contour
        ),
        "PSOLA by Praat": lambda sound: call(manipulations[sound], "Get resynthesis (overlap-add)"),
    }
    seconds = defaultdict(list)
    for _ in range(5):
        for name, step in work.items():
            start = time.process_time()
            for sound in sounds:
                step(sound)
            seconds[name].append(time.process_time() - start)
    for name, rounds in seconds.items():
        cost = 1000 * min(rounds) / sum(sound.duration for sound in sounds)
        print(f"{name} at {rate} Hz: {cost:.2f} CPU ms per second of speech")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--f0", type=Path)
    parser.add_argument("--closures", type=Path)
    parser.add_argument("--noise", type=int, metavar="SEED")
    parser.add_argument("--creak", type=Path)
    parser.add_argument("--speech", type=Path, nargs="+", default=[])
    parser.add_argument("--tones", nargs=2, action="append", default=[], metavar=("CODE", "DIR"))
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
    if options.noise is not None:
        if not (options.f0 and options.closures):
            parser.error("--noise needs --f0 for the speech and --closures for the babble")
        talkers = sorted(options.closures.glob("*.wav"))
        in_noise(sorted(options.f0.glob("*.f0ref")), talkers, options.noise)
    if options.creak:
        creak(options.creak)
        for folder in filter(None, (options.f0, options.closures)):
            false_creak(folder)
    for language, folder in options.tones:
        by_tone(language, Path(folder))
    for folder in options.speech:
        for rate in (16_000, 48_000):
            speed(folder, rate)


if __name__ == "__main__":
    main()
