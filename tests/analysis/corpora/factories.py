"""Analysed corpora of synthetic voices, put straight into the database and storage."""

from analysis.corpora.models import Corpus
from analysis.corpora.revisions import save_annotation, save_pitch
from analysis.corpora.sounds import store_audio
from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.formats.audio import wav_bytes
from analysis.prosody.pitch.analysis import PitchAnalysis
from tests import signals, utterances


def spoken(example):
    """The voice and the annotation of one of `tests.utterances`' examples."""
    syllables, duration = example.utterance.syllables, example.utterance.duration + 0.1
    voice = signals.voice(example.contour, duration, spans=_stretches(example.utterance.spans))
    labels = {"syllable": "text", "tone": "tone", "break": "break_after"}
    tiers = tuple(
        Tier(name, tuple(Interval(s.start, s.end, str(getattr(s, field))) for s in syllables))
        for name, field in labels.items()
    )
    return voice, Annotation(tiers, 0.0, voice.sound.duration)


def _stretches(spans):
    joined = []
    for start, end in spans:
        joined.append((joined.pop()[0] if joined and joined[-1][1] == start else start, end))
    return joined


def add_recording(corpus, name, voice, annotation=None, *, speaker="A"):
    """A recording whose F0 and marks are the true ones of `voice`, from `tests.signals`."""
    found = {"found_floor": 70, "found_ceiling": 450}
    recording = corpus.recordings.create(
        name=name,
        source=f"{name}.wav",
        speaker=corpus.speakers.get_or_create(name=speaker, defaults=found)[0],
        **store_audio(corpus, wav_bytes(voice.sound)),
    )
    save_pitch(recording, PitchAnalysis(voice.contour, voice.closures, ()), {})
    if annotation:
        save_annotation(recording, annotation)
    return recording


def make_corpus(project, count=6, *, name="Voices", syllables=4, synthetic=False, **how):
    """Mandarin recordings u000, u001, ... `how` goes to `tests.utterances.make_corpus`."""
    corpus = Corpus.objects.create(project=project, name=name, language="cmn", synthetic=synthetic)
    for example in utterances.make_corpus(count, syllables=syllables, **how):
        said = example.utterance
        add_recording(corpus, said.name, *spoken(example), speaker=said.speaker)
    return corpus
