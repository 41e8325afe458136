"""Each speaker's pitch range, and each recording's F0 and marks. Only for workers and commands."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import asdict
from typing import Any

import numpy as np

from analysis.corpora.jobs import Progress, counted
from analysis.corpora.models import Recording, Speaker
from analysis.corpora.revisions import ConflictError, save_pitch
from analysis.corpora.sounds import AUDIO_GONE, read_part, release_audio, store_audio
from analysis.prosody.errors import InputError
from analysis.prosody.pitch.analysis import analyse
from analysis.prosody.pitch.laryngograph import read_with_laryngograph, speech_channel
from analysis.prosody.pitch.range import find_range
from analysis.prosody.sound import Sound
from toneweb import storage

# The range is found from about this many seconds of a speaker, in pieces spread over them all.
SAMPLE_SECONDS, PIECE_SECONDS = 180.0, 10.0
# A smaller change of the range is not worth analysing the earlier recordings again.
RANGE_TOLERANCE = 0.1


def update_range(speaker: Speaker, progress: Progress) -> None:
    pieces = [
        (recording, start)
        for recording in speaker.recordings.only("wav", "duration", "speaker")
        for start in np.arange(0, recording.duration, PIECE_SECONDS).tolist()
    ]
    if not pieces:
        return
    seconds = sum(min(PIECE_SECONDS, each.duration - start) for each, start in pieces)
    count = min(len(pieces), round(len(pieces) * SAMPLE_SECONDS / seconds))
    # Drawn at random, since every nth file of a tone list could have the same tone.
    chosen = np.sort(np.random.default_rng(0).choice(len(pieces), count, replace=False))

    def sounds() -> Iterator[Sound]:
        for index in counted(chosen, progress):
            recording, start = pieces[index]
            with suppress(FileNotFoundError):  # deleted meanwhile
                yield read_part(recording, start, start + PIECE_SECONDS)

    found = find_range(sounds())
    old, new = (speaker.found_floor or 0, speaker.found_ceiling or 0), (found.floor, found.ceiling)
    if not np.allclose(old, new, rtol=RANGE_TOLERANCE):
        Speaker.objects.filter(pk=speaker.pk).update(found_floor=new[0], found_ceiling=new[1])
    speaker.refresh_from_db()


def method_for(speaker: Speaker) -> dict[str, Any]:
    """All that decides the analysis of this speaker's recordings."""
    if not (pitch_range := speaker.pitch_range):
        raise InputError(f"{speaker.name} has no pitch range yet; analyse the corpus again.")
    return asdict(speaker.corpus.settings) | asdict(pitch_range)


def outdated(speaker: Speaker) -> list[tuple[str, float]]:
    """The name and duration of each recording that was not analysed as it now would be."""
    rows = speaker.recordings.exclude(pitch__corrected=True)
    method = method_for(speaker)
    return [
        (name, duration)
        for name, duration, made in rows.values_list("name", "duration", "pitch__method")
        if made != method
    ]


def _sound(recording: Recording) -> Sound:
    """What to analyse. A laryngograph's channel is from then on kept out of the speech."""
    corpus = recording.speaker.corpus
    if not corpus.settings.laryngograph:
        return recording.sound()
    data, contact = storage.read(recording.audio), corpus.settings.laryngograph - 1
    channel = speech_channel(contact, None if recording.channel == contact else recording.channel)
    sound = read_with_laryngograph(data, contact, channel)
    if channel != recording.channel:
        wav = store_audio(corpus, data, channel=channel)["wav"]
        Recording.objects.filter(pk=recording.pk).update(channel=channel, wav=wav)
        release_audio(corpus, recording.audio, recording.wav)
    return sound


def analyse_recording(pk: int, progress: Callable[[float], object] = lambda share: None) -> None:
    """Bring a recording's F0 and marks up to date. One that cannot be analysed is marked so."""
    row = Recording.objects.filter(pk=pk)
    # Going round again catches a range or setting that changed during the analysis.
    while recording := row.select_related("speaker__corpus", "pitch").first():
        speaker, current = recording.speaker, recording.pitch
        try:
            method = method_for(speaker)
            if current and (current.corrected or current.method == method):
                if recording.state != Recording.State.READY:
                    row.update(state=Recording.State.READY, warnings=current.warnings)
                return
            assert speaker.pitch_range
            sound, settings = _sound(recording), speaker.corpus.settings
            progress(0.1)
            result = analyse(sound, speaker.pitch_range, settings, progress=progress)
            save_pitch(recording, result, method, base=current.number if current else 0)
        except ConflictError:
            if row.filter(pitch=current).exists():
                raise
        except (InputError, FileNotFoundError) as error:
            reason = str(error) if isinstance(error, InputError) else AUDIO_GONE
            row.update(state=Recording.State.FAILED, warnings=[reason])
            return
