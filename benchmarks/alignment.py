"""Accuracy and CPU time of the aligner, and agreement of Mandarin tones with a corpus's own.

    python -m benchmarks.alignment --corpus DIR --language L [--prosody FILE] [--transcripts FILE]

`--corpus` holds audio/ and syllables/STEM.TextGrid with a tier `syllable`. `--prosody` has the
Baker corpus's form: a line of name and hanzi, then a line of pinyin. With `--transcripts`, a
name, a tab and a text to a line, the texts are aligned and compared with labels/STEM.TextGrid.
"""

import argparse
import re
import time
from dataclasses import replace
from difflib import SequenceMatcher
from pathlib import Path

import numpy as np
import soxr
from scipy.signal import fftconvolve

from analysis.prosody.alignment.aligner import Alignment, align
from analysis.prosody.contour import Floats
from analysis.prosody.formats.audio import read_audio
from analysis.prosody.formats.textgrid import read_textgrid
from analysis.prosody.languages.transcripts import read_transcript
from analysis.prosody.sound import Sound

# A sound, its text, and its syllables' starts and ends.
Labelled = tuple[Sound, str, Floats]


def load(folder: Path) -> list[Labelled]:
    corpus = []
    for path in sorted((folder / "audio").iterdir()):
        grid = read_textgrid((folder / "syllables" / f"{path.stem}.TextGrid").read_bytes())
        tier = grid.tier("syllable")
        assert tier
        times = np.array([(each.start, each.end) for each in tier.labelled])
        corpus.append((read_audio(path), " ".join(each.label for each in tier.labelled), times))
    return corpus


def aligned(corpus: list[Labelled], language: str, size: int) -> list[Alignment]:
    pairs = [(sound, read_transcript(text, language)) for sound, text, _ in corpus]
    found = [each for at in range(0, len(pairs), size) for each in align(pairs[at : at + size])]
    return [each for each in found if isinstance(each, Alignment)]


def report(title: str, corpus: list[Labelled], language: str, size: int = 10**6) -> None:
    began = time.process_time()
    found = aligned(corpus, language, size)
    seconds = time.process_time() - began
    times = [(i.start, i.end) for each in found for i in each.annotation.tiers[0].intervals]
    errors = np.abs(np.array(times) - np.concatenate([truth for *_, truth in corpus]))
    print(
        f"{title:34} {np.mean(errors <= 0.02):6.1%} in 20 ms"
        f" {np.mean(errors <= 0.05):6.1%} in 50 ms"
        f" {sum(each.certainty < 0.5 for each in found):3} of {len(found):3} doubted"
        f" {seconds:5.1f} CPU s",
        flush=True,
    )


def from_text(folder: Path, table: Path, language: str) -> None:
    """Each true boundary against the nearest one found, since the syllables may differ."""
    rows = [line.split("\t") for line in table.read_text("utf-8").splitlines()]
    sounds = (read_audio(next((folder / "audio").glob(f"{stem}.*"))) for stem, _ in rows)
    texts = [read_transcript(text, language) for _, text in rows]
    errors, miscounted = [], 0
    for (stem, _), found in zip(rows, align(zip(sounds, texts, strict=True)), strict=True):
        tier = read_textgrid((folder / "labels" / f"{stem}.TextGrid").read_bytes()).tier("tone")
        assert tier and isinstance(found, Alignment)
        truth, ours = (
            np.array([(each.start, each.end) for each in side.labelled])
            for side in (tier, found.annotation.tiers[0])
        )
        miscounted += len(truth) != len(ours)
        errors += np.abs(truth[:, None] - ours).min(axis=1).ravel().tolist()
    shares = (f"{np.mean(np.round(errors, 4) <= ms / 1000):.1%} in {ms} ms" for ms in (20, 50))
    print(*shares, f"{miscounted} of {len(rows)} with another number of syllables", sep=", ")


def changed(corpus: list[Labelled], how: str) -> list[Labelled]:
    random, results = np.random.default_rng(0), []
    for sound, text, times in corpus:
        samples, rate = sound.samples, sound.rate
        if how == "noise at 15 dB SNR":
            samples = samples + random.normal(0, samples.std() * 10 ** (-15 / 20), len(samples))
        elif how == "reverberation of 0.4 s":
            decay = 10 ** (-3 * np.arange(round(0.4 * rate)) / (0.4 * rate))
            tail = random.normal(size=len(decay)) * decay
            tail *= 0.5 / np.linalg.norm(tail)
            samples = samples + fftconvolve(samples, tail)[: len(samples)]
        elif how == "sampled at 8 kHz":
            samples, rate = soxr.resample(samples, rate, 8000), 8000
        elif how == "a quarter slower and lower":
            rate, times = round(rate * 0.75), times / 0.75
        results.append((Sound(samples.astype(np.float32), rate), text, times))
    return results


def joined(corpus: list[Labelled]) -> list[Labelled]:
    """The corpus as one recording, and again after half a minute's silence, a tenth faster."""
    rate = corpus[0][0].rate
    samples = np.concatenate([sound.samples for sound, *_ in corpus])
    starts = np.cumsum([0, *(sound.duration for sound, *_ in corpus)])
    times = np.concatenate([each[2] + at for each, at in zip(corpus, starts, strict=False)])
    faster = soxr.resample(samples, 1.1 * rate, rate)
    whole = np.concatenate([samples, np.zeros(30 * rate, np.float32), faster])
    text = " ".join(2 * [text for _, text, _ in corpus])
    return [(Sound(whole, rate), text, np.concatenate([times, starts[-1] + 30 + times / 1.1]))]


def wrong_transcripts(corpus: list[Labelled], language: str, size: int) -> None:
    """Every fourth recording gets as many syllables from another sentence."""
    mixed = list(corpus)
    for index in range(0, len(corpus), 4):
        sound, _, times = corpus[index]
        other = corpus[(index + 7) % len(corpus)][1].split() * len(times)
        mixed[index] = sound, " ".join(other[: len(times)]), times
    doubted = np.array([each.certainty < 0.5 for each in aligned(mixed, language, size)])
    right = np.delete(doubted, slice(None, None, 4))
    print(
        f"Doubted, {size} at a time: {doubted[::4].sum()} of {len(doubted[::4])} wrong transcripts"
        f" and {right.sum()} of {len(right)} right ones"
    )


def tones(path: Path) -> None:
    lines = [line.split("\t")[-1] for line in path.read_text("utf-8-sig").splitlines()]
    for title in ("hanzi with break marks", "hanzi alone", "each character alone"):
        same = total = 0
        for text, pinyin in zip(lines[::2], lines[1::2], strict=True):
            truth = read_transcript(text, "cmn", reading=pinyin).syllables
            if title != "hanzi with break marks":
                text = re.sub(r"#\d", "", text)
            ours = read_transcript(text, "cmn").syllables
            if title == "each character alone":
                ours = tuple(
                    replace(each, tone=read_transcript(each.script, "cmn").syllables[0].tone)
                    for each in ours
                )
            scripts = [[each.script for each in side] for side in (ours, truth)]
            for a, b, count in SequenceMatcher(None, *scripts).get_matching_blocks():
                same += sum(ours[a + n].tone == truth[b + n].tone for n in range(count))
            total += len(truth)
        print(f"Tones from {title}: {same} of {total}, {same / total:.1%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--corpus", type=Path, required=True)
    parser.add_argument("--language", required=True)
    parser.add_argument("--prosody", type=Path)
    parser.add_argument("--transcripts", type=Path)
    options = parser.parse_args()
    if options.transcripts:
        return from_text(options.corpus, options.transcripts, options.language)
    if options.prosody:
        tones(options.prosody)
    corpus, language = load(options.corpus), options.language
    aligned(corpus[:1], language, 1)
    report("all together", corpus, language)
    report("five at a time", corpus, language, 5)
    report("one at a time", corpus, language, 1)
    long = joined(corpus)
    report(f"one recording of {long[0][0].duration / 60:.0f} minutes", long, language)
    for how in (
        "noise at 15 dB SNR",
        "reverberation of 0.4 s",
        "sampled at 8 kHz",
        "a quarter slower and lower",
    ):
        report(how, changed(corpus, how), language)
    for size in (len(corpus), 5, 1):
        wrong_transcripts(corpus, language, size)


if __name__ == "__main__":
    main()
