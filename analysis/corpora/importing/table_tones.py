"""Give a recording the tones of a table's column: through its text, or else through its labels."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from contextlib import suppress

from analysis.corpora.importing import isolated, layout
from analysis.corpora.importing.script import over, spoken_entries
from analysis.corpora.importing.tone_labels import ToneMap, as_written, ending
from analysis.corpora.models import Recording
from analysis.corpora.revisions import save_annotation
from analysis.prosody.errors import InputError
from analysis.prosody.formats.text import Report
from analysis.prosody.languages import Profile, doubts
from analysis.prosody.languages.transcripts import Spelled, read_transcript

OVERRULED = "Its tones replace other tones in some labels, which stay as earlier revisions."
_MARKS = "\u0300\u0301\u0302\u0303\u0304\u0309\u030c\u0323"


def written_in_cell(cell: str, spoken: Profile) -> list[str]:
    """The tone of each syllable, as in `falling`, `T3`, `2 4`, `2-4` or `mid+low`."""
    # With one cell empty, pandas writes the other numbers of a column as 3.0.
    cell = re.sub(r"^(\d+)\.0$", r"\1", cell)
    if spoken.tone(cell):
        return [as_written(cell)]
    cell = re.sub(r"(?i)\btone[ _-](?=\d)|(?<=\d)(?=T\d)", " ", cell)
    return [as_written(each) for each in re.findall(r"[^\s,;+_-]+", cell)]


def meant_tones(cell: str, spoken: Profile, meanings: ToneMap) -> list[str]:
    return [
        meanings.get(each) or spoken.normalise_tone(each) for each in written_in_cell(cell, spoken)
    ]


def with_tones(
    text: str,
    tones: Sequence[str],
    spoken: Profile,
    meanings: ToneMap,
    words: Mapping[str, str] | None = None,
) -> str:
    """A transcript that is read with these tones, whichever its spelling gives."""
    said = read_transcript(text, spoken.code, words=words, tones_follow=True).syllables
    if len(said) != len(tones):
        raise InputError(
            f"Its text has {len(said)} syllables and its tones are {len(tones)}; give a tone for "
            "each, or make that column an attribute."
        )
    letters = spoken.script.letters if spoken.script else None
    script = " ".join(line for line in text.splitlines() if letters and letters.search(line))
    # Script gets a reading even where the dictionary agrees, since that is not then in doubt.
    if not script:
        with suppress(InputError):
            if _tones_of(text, spoken, words) == list(tones):
                return text
    labels = (
        _toneless(each, spoken) + ending(tone, meanings, spoken)
        for each, tone in zip(said, tones, strict=True)
    )
    new = f"{script}\n{' '.join(labels)}".strip()
    if _tones_of(new, spoken, words) != list(tones):
        raise InputError("Its text cannot be read with these tones; write them into the text.")
    return new


def _tones_of(text: str, spoken: Profile, words: Mapping[str, str] | None) -> list[str]:
    return [each.tone for each in read_transcript(text, spoken.code, words=words).syllables]


def _toneless(syllable: Spelled, spoken: Profile) -> str:
    letters = unicodedata.normalize("NFD", spoken.split_tone(syllable.text)[0].partition("_")[0])
    plain = spoken.spelled_tone("ta")
    marks = {mark for mark in _MARKS if spoken.spelled_tone(f"ta{mark}") not in ("", plain)}
    return unicodedata.normalize("NFC", "".join(each for each in letters if each not in marks))


def label_tones(recording: Recording, tones: Sequence[str], note: str, report: Report) -> None:
    """Put the tones on timed syllables. A recording with no such, and no text, is one syllable."""
    spoken, current = recording.corpus.profile, recording.annotation
    tier = current.annotation.tier("syllable") if current and not current.aligned else None
    if current and tier and (syllables := spoken_entries(tier)):
        if len(syllables) != len(tones):
            raise InputError(f"It has {len(syllables)} syllables, and the row {len(tones)} tones.")
        old = current.annotation.tier("tone")
        given = [each.label for each in old.labelled] if old and not old.automatic else []
        if given and given != list(tones):
            report(OVERRULED)
        new = doubts.settled(current.annotation.with_tier(over(syllables, "tone", tones)))
        if new != current.annotation:
            save_annotation(recording, new, note=note)
        return
    if recording.transcript:
        return
    if len(tones) > 1 or recording.duration > isolated.MAX_SECONDS:
        raise InputError("It is more than one syllable, so its tones need a text or labels.")
    named = isolated.named_syllable(layout.stem(recording.source), spoken)
    text = named.text if named else isolated.UNNAMED
    annotation, share = isolated.isolated_annotation(
        recording.sound(), isolated.Named(text, tones[0]), spoken, {}
    )
    save_annotation(recording, annotation, note=note, certainty=share, aligned=True)
