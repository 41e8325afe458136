"""Send sounds made elsewhere in toneweb to a draft test."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.core.files.storage import default_storage

from analysis.prosody.contour import Contour
from analysis.prosody.errors import InputError
from analysis.prosody.sound import Sound
from analysis.prosody.utterance import Utterance
from listening.making import building, drafts, sources
from listening.models import Kind, ListeningTest, Stimulus
from toneweb.projects.models import Project


@dataclass(frozen=True, eq=False)
class OwnSound:
    system: str
    utterance: str
    sound: Sound
    syllables: Utterance | None = None
    contour: Contour | None = None
    # The original's F0, against which `contour` is scored.
    measured: Contour | None = None
    # From 1, on the continuum that `system` names.
    step: int | None = None
    intended: str = ""
    # Of the speech, where no `syllables` say it.
    language: str = ""


def send_sounds(
    project: Project,
    sounds: Iterable[OwnSound],
    *,
    name: str = "",
    draft: ListeningTest | None = None,
    choices: Sequence[str] = (),
    synthetic: bool = False,
) -> ListeningTest:
    """Add the sounds to `draft` or to a new test; one that the draft has already is kept.

    With `choices` they get an identification task. Otherwise they join the tasks that judge
    all systems, and a test without tasks gets a MOS task.
    """
    if draft and draft.project_id != project.pk:
        raise InputError("That test belongs to another project; choose one of this project's.")
    if draft:
        return _add(draft, sounds, choices, synthetic)
    with building.new_draft(project, name.strip()[:120] or "Listening test") as test:
        return _add(test, sounds, choices, synthetic)


def _add(
    test: ListeningTest, sounds: Iterable[OwnSound], choices: Sequence[str], synthetic: bool
) -> ListeningTest:
    stimuli: list[Stimulus] = []
    try:
        drafts.check_editable(test)
        for each in sounds:
            sources.check_count(len(stimuli) + 1)
            stimuli.append(_stimulus(test, each))
        if not stimuli:
            raise InputError("There are no sounds to send; make some first.")
        with drafts.editing(test):
            drafts.save_stimuli(test, stimuli)
            _give_task(test, list(dict.fromkeys(each.system for each in stimuli)), choices)
            if synthetic:
                test.synthetic = True
                test.save(update_fields=["synthetic"])
    except BaseException:
        for stimulus in stimuli:
            default_storage.delete(stimulus.source["file"])
        raise
    for stimulus in stimuli:
        if stimulus.pk is None:
            default_storage.delete(stimulus.source["file"])
    return test


def _stimulus(test: ListeningTest, own: OwnSound) -> Stimulus:
    from analysis.prosody.formats.audio import wav_bytes

    sources.check_length(own.sound)
    return Stimulus(
        system=own.system,
        utterance=own.utterance,
        step=own.step,
        intended=own.intended,
        duration=own.sound.duration,
        **{"language": own.language}
        | sources.description(own.syllables, own.contour, own.measured),
        source=sources.store(test, wav_bytes(own.sound)),
    )


def _give_task(test: ListeningTest, systems: list[str], choices: Sequence[str]) -> None:
    if not choices:
        if not test.tasks.exists():
            drafts.add_task(test, Kind.MOS)
        return
    for task in test.tasks.filter(kind=Kind.IDENTIFICATION):
        if task.options["choices"] == list(choices):
            drafts.change_task(task, systems=task.systems and task.systems + systems)
            return
    drafts.add_task(test, Kind.IDENTIFICATION, systems=systems, options={"choices": choices})
