"""Each speaker's pitch range, and each recording's F0 and marks. Only for workers and commands."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import asdict
from typing import Any

import numpy as np
from django.db.models import Q

from analysis.corpora.jobs import Progress, counted
from analysis.corpora.models import PitchRevision, Recording, Speaker
from analysis.corpora.revisions import ConflictError, save_pitch
from analysis.corpora.sounds import AUDIO_GONE, laryngograph_bytes, read_part, store_again
from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import read_audio
from analysis.prosody.pitch.analysis import PitchAnalysis, analyse, settings_for
from analysis.prosody.pitch.creak_tier import Stretches
from analysis.prosody.pitch.laryngograph import (
    SoundWithLaryngograph,
    read_with_laryngograph,
    speech_channel,
)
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


def _own(method: dict[str, Any], laryngograph: str) -> dict[str, Any]:
    """A speaker's method, as it is for a recording that has this laryngograph file or none."""
    return method | {"laryngograph": 0, "laryngograph_file": True} if laryngograph else method


def outdated(speaker: Speaker) -> list[tuple[str, float]]:
    """The name and duration of each recording that failed, or was analysed in another way."""
    unsought = Q(pitch__creak__isnull=True)
    settled = Q(pitch__corrected=True, state=Recording.State.READY) & ~unsought
    rows = speaker.recordings.exclude(settled).annotate(unsought=unsought)
    method = method_for(speaker)
    fields = ("name", "duration", "state", "laryngograph", "pitch__method", "unsought")
    return [
        (name, duration)
        for name, duration, state, signal, made, no_creak in rows.values_list(*fields)
        if no_creak or made != _own(method, signal) or state != Recording.State.READY
    ]


def _sound(recording: Recording) -> Sound:
    """What to analyse. A laryngograph's channel is from then on kept out of the speech."""
    contact, channel = recording.speaker.corpus.settings.laryngograph - 1, recording.channel
    if recording.laryngograph:
        speech, signal = recording.sound(), read_audio(laryngograph_bytes(recording))
        sound: Sound = SoundWithLaryngograph(speech.samples, speech.rate, signal)
    elif contact < 0:
        sound = recording.sound()
    else:
        channel = speech_channel(contact, None if channel == contact else channel)
        sound = read_with_laryngograph(storage.read(recording.audio), contact, channel)
    # Release 0.1.0 stored some MP3s and Oggs cut short.
    if channel != recording.channel or abs(sound.duration - recording.duration) > 1e-3:
        store_again(recording, storage.read(recording.audio), channel)
    return sound


def sound_to_cut(recording: Recording) -> Sound:
    """With its laryngograph's signal if that can be had, so that its parts keep it."""
    with suppress(InputError):
        return _sound(recording)
    return recording.sound()


def analyse_recording(pk: int, progress: Callable[[float], object] = lambda share: None) -> None:
    """Bring a recording's F0 and marks up to date. One that cannot be analysed is marked so."""
    row = Recording.objects.filter(pk=pk)
    # Going round again catches a range or setting that changed during the analysis.
    while recording := row.select_related("speaker__corpus", "pitch").first():
        speaker, current = recording.speaker, recording.pitch
        try:
            method = _own(method_for(speaker), recording.laryngograph)
            # One that is pending again has new audio or a new signal, and a failed one may have.
            fresh = recording.state == Recording.State.READY
            sought = current is not None and current.creak is not None
            if current and sought and (current.corrected or (current.method == method and fresh)):
                if recording.state != Recording.State.READY:
                    row.update(state=Recording.State.READY, warnings=current.warnings)
                return
            assert speaker.pitch_range
            sound = _sound(recording)
            settings = settings_for(sound, speaker.corpus.settings)
            progress(0.1)
            result = analyse(sound, speaker.pitch_range, settings, progress=progress)
            if current and current.corrected:
                _add_creak(recording, current, result.creak)
            else:
                save_pitch(recording, result, method, base=current.number if current else 0)
        except ConflictError:
            if row.filter(pitch=current).exists():
                raise
        except (InputError, FileNotFoundError) as error:
            reason = str(error) if isinstance(error, InputError) else AUDIO_GONE
            row.update(state=Recording.State.FAILED, warnings=[reason])
            return


def _add_creak(recording: Recording, current: PitchRevision, creak: Stretches | None) -> None:
    """A person's F0 and marks stay as they are."""
    kept = PitchAnalysis(current.contour, current.marks, tuple(current.warnings), creak)
    note = f"Revision {current.number}, with the creak that was found"
    save_pitch(recording, kept, current.method, corrected=True, note=note, base=current.number)
