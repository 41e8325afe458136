"""Apply a saved model to a recording."""

from dataclasses import asdict

from django.core.files.storage import default_storage
from django.db import transaction

from analysis.corpora.models import Recording
from analysis.corpora.revisions import stored_utterance
from analysis.experiments.models import SavedModel, Synthesis
from analysis.prosody.contour import Contour
from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import wav_bytes
from analysis.prosody.languages import profile
from analysis.prosody.predictors import load_model
from analysis.prosody.scoring import score
from analysis.prosody.utterance import Example
from toneweb import storage
from toneweb.jobs import steps as jobs

# Semitones. Speakers of two corpora can share a name, so a name does not prove a voice.
_FAR = 4


def apply(saved: SavedModel, recording: Recording, *, match_pitch: bool | None = None) -> Synthesis:
    """Queue a synthesis. By default only a model with no pitch of its own is moved."""
    if not (recording.annotation and recording.annotation.syllables):
        raise InputError(f"{recording.name} has no syllable labels; annotate it first.")
    if not (recording.pitch and recording.pitch.frames):
        raise InputError(f"{recording.name} has no tracked F0; analyse it, or choose another.")
    with transaction.atomic():
        made = saved.syntheses.create(
            revision=saved.revision,
            recording=recording,
            annotation=recording.annotation,
            pitch=recording.pitch,
            match_pitch=not saved.has_pitch if match_pitch is None else match_pitch,
        )
        planned = jobs.Planned("experiments.apply", {"synthesis": made.pk}, 0)
        made.job = jobs.start(saved.project, f"Synthesis of {recording.name}", [planned])
        made.save(update_fields=["job"])
    return made


def example(made: Synthesis) -> Example:
    recording, language = made.recording, made.recording.corpus.language
    utterance = stored_utterance(
        made.annotation, language, name=recording.name, speaker=recording.speaker.name
    )
    return Example(utterance, made.pitch.contour)


def synthesise(made: Synthesis) -> None:
    """The model sees labels and durations alone; `match_pitch` then moves its contour."""
    from analysis.prosody.pitch.psola import resynthesize

    saved, heard = made.model, example(made)
    prediction = load_model(saved.data).predict(heard.utterance)
    contour, notes = prediction.contour, list(prediction.notes)
    voiced = heard.contour.within(heard.utterance.spans)
    if not (len(voiced) and len(contour)):
        raise InputError("No voiced frame lies inside a syllable; check that the labels fit.")
    if not saved.has_pitch:
        notes = [note for note in notes if "mean pitch" not in note]
    shift = (voiced.semitones - contour.semitones_at(voiced.times)).mean()
    if made.match_pitch:
        contour = Contour.from_semitones(contour.times, contour.semitones + shift)
        notes.append(
            f"The contour was then moved by {shift:+.1f} st to the recording's mean pitch, which "
            "lowers its RMSE."
        )
    elif not saved.has_pitch:
        notes.append("A target table knows no speaker's pitch, so heights count from 200 Hz.")
    elif abs(shift) > _FAR:
        notes.append(
            f"The contour lies {abs(shift):.0f} st from this recording's pitch; if the speaker is "
            "another, move it to the recording's mean pitch."
        )
    if doubted := made.annotation.doubts:
        notes.append(f"The labels hold {doubted}.")
    if saved.language not in ("", heard.utterance.language):
        notes.append(f"The model is for {profile(saved.language).name}, and this corpus is not.")
    target = heard.keeping_foreign(contour)
    sound = resynthesize(made.recording.sound(), made.pitch.marks, target, original=heard.contour)
    name = storage.write(f"{saved.folder}/{made.pk}.wav", wav_bytes(sound))
    if not Synthesis.objects.filter(pk=made.pk).update(
        revision=saved.revision,
        contour_data=target.to_bytes(),
        notes=notes,
        audio=name,
        **asdict(score(contour, heard)),
    ):  # deleted meanwhile
        default_storage.delete(name)
