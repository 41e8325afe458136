"""The code of docs/notebook.md, as it stands there, on synthetic speech with known syllables."""

import re
from itertools import islice
from pathlib import Path

import numpy as np

from analysis import prosody
from analysis.demo.mandarin import VOICE
from analysis.prosody.formats.pitch_files import read_pitch_tier
from analysis.prosody.scoring import compare

PAGE = Path(__file__).parents[2] / "docs" / "notebook.md"


def syllables(annotation):
    return prosody.utterance_of(annotation, name="", speaker="", language="cmn").syllables


def test_from_a_sound_to_its_resynthesis(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("recordings").mkdir()
    truths = {}
    for text, (stem, sound, annotation) in zip(
        VOICE.sentences, islice(VOICE.recordings(), 12), strict=False
    ):
        Path("recordings", f"{stem}.wav").write_bytes(prosody.wav_bytes(sound))
        Path("recordings", f"{stem}.txt").write_text(text, "utf-8")
        truths[stem] = syllables(annotation)

    program = {}
    for step in re.findall(r"(?s)```python\n(.*?)```", PAGE.read_text("utf-8")):
        exec(step, program)

    misses = []
    for stem, truth in truths.items():
        found = syllables(prosody.read_labels(Path("recordings", f"{stem}.TextGrid").read_bytes()))
        assert [each.tone for each in found] == [each.tone for each in truth]
        misses += [abs(ours.end - true.end) for ours, true in zip(found, truth, strict=True)]
    assert np.median(misses) < 0.03
    assert float(re.search(r"fit error (\S+) st", capsys.readouterr().out)[1]) < 0.5

    predicted, measured = (
        read_pitch_tier(Path("predicted.PitchTier").read_bytes()),
        program["first"].contour,
    )
    assert compare(predicted, measured).rmse_st < 0.8 * measured.semitones.std()
    heard = prosody.analyse(
        prosody.read_audio(Path("predicted.wav")), program["pitch_range"]
    ).contour
    to_predicted, to_measured = (
        np.median(np.abs(each.semitones_at(heard.times) - heard.semitones))
        for each in (predicted, measured)
    )
    assert to_predicted < min(0.2, to_measured / 2)
