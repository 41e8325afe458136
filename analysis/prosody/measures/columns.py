"""The measures of a syllable and its flags, by their names in tables."""

from typing import NamedTuple


class Measure(NamedTuple):
    title: str
    # Decimals in files.
    digits: int


MEASURES = {
    "start": Measure("Start (s)", 6),
    "end": Measure("End (s)", 6),
    "duration": Measure("Duration (s)", 6),
    "tone_start": Measure("Start of the tone (s)", 6),
    "tone_end": Measure("End of the tone (s)", 6),
    "mean_f0_hz": Measure("Mean F0 (Hz)", 2),
    "mean_f0_st": Measure("Mean F0 (st)", 3),
    "mean_f0_z": Measure("Mean F0 (z)", 3),
    "min_f0_hz": Measure("Lowest (Hz)", 2),
    "max_f0_hz": Measure("Highest (Hz)", 2),
    "final_f0_hz": Measure("Final (Hz)", 2),
    "excursion_st": Measure("Excursion (st)", 3),
    "peak_time": Measure("Peak at (s)", 4),
    "peak_share": Measure("Peak at (share)", 3),
    "peak_velocity": Measure("Peak velocity (st/s)", 2),
    "final_velocity": Measure("Final velocity (st/s)", 2),
    "intensity_db": Measure("Intensity (dB)", 2),
    "voiced_share": Measure("Share voiced", 3),
    "creaky_share": Measure("Share creaky", 3),
    "h1_h2_db": Measure("H1–H2 (dB)", 2),
    "cpp_db": Measure("CPP (dB)", 2),
    "hnr_db": Measure("HNR (dB)", 2),
    "open_quotient": Measure("Open quotient", 3),
}

FLAGS = {
    "no_f0": "Under five frames have F0: all that rests on F0 is empty.",
    "sparse": "Under a quarter of it has F0, which may not stand for the tone.",
    "voice_break": "The voice breaks inside its tone-bearing part.",
    "f0_jump": "F0 moves by over 6 st from one frame to the next, as at an octave error.",
    "no_final_f0": "There is no F0 at 30 ms before the end of its tone-bearing part.",
    "no_velocity": "Too little unbroken voice: its peak or final velocity is empty.",
    "no_z_score": "Its speaker's F0 has no spread to divide by.",
    "biased_mean": (
        "Its speaker lacks a common tone, or has no tones and under 8 syllables, which biases "
        "z-scores and semitones from their mean."
    ),
    "creak_unknown": "Creak was not looked for in this F0 analysis.",
    "no_audio": "The audio is missing, or is digital silence here.",
    "clipped": "The audio is clipped, which distorts intensity and voice quality.",
    "no_voice_quality": "H1–H2, CPP or HNR could be measured on under three frames, and is empty.",
    "no_open_quotient": "The laryngograph shows under three clear cycles, or cannot be read.",
    "no_tone": "It has no tone label.",
    "guessed": "Its reading was guessed.",
    "uncertain": "Its text has other readings.",
    "unconfirmed": "A program placed its boundaries, and nobody has confirmed them.",
    "f0_warning": "The F0 analysis of its recording gave a warning.",
}

# What places a syllable. The user's tiers follow these.
LABELS = (
    "index",
    "syllable",
    "script",
    "tone",
    "previous_tone",
    "next_tone",
    "onset",
    "vowel",
    "coda",
    "word",
    "position_in_word",
    "word_length",
    "position_in_phrase",
    "phrase_length",
    "utterance_length",
    "break_after",
)
