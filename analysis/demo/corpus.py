"""The demo's corpora and experiments. Each is made once; one left half-made is made again."""

import tempfile
from collections.abc import Iterable
from pathlib import Path

from analysis.corpora import catalogue, uploading
from analysis.corpora.models import Corpus
from analysis.demo.speech import Voice
from analysis.experiments.models import Experiment
from analysis.experiments.running import lifecycle as experiments
from analysis.prosody.formats.audio import wav_bytes
from analysis.prosody.formats.textgrid import textgrid_text
from analysis.prosody.languages import profile
from toneweb.jobs.models import State
from toneweb.projects.models import Project


def demo_corpus(project: Project, voice: Voice, *, from_text: bool = False) -> Corpus:
    """With `from_text` it comes with transcripts only, and is left for the workers to align."""
    name = f"{profile(voice.language).name} by eSpeak"
    if corpus := project.corpora.filter(name=name, synthetic=True).first():
        interrupted = corpus.jobs.filter(here=True).exclude(state=State.DONE).exists()
        begun = corpus.recordings.exists() or corpus.jobs.exists()
        if corpus.experiments.exists() or (begun and not interrupted):
            return corpus
        catalogue.delete_corpus(corpus)
    corpus = catalogue.create_corpus(project, name, voice.language, synthetic=True)
    with tempfile.TemporaryDirectory() as scratch:
        for text, (stem, sound, annotation) in zip(
            voice.sentences, voice.recordings(), strict=True
        ):
            Path(scratch, f"{stem}.wav").write_bytes(wav_bytes(sound))
            if from_text:
                Path(scratch, f"{stem}.txt").write_text(text, "utf-8")
            else:
                Path(scratch, f"{stem}.TextGrid").write_text(textgrid_text(annotation), "utf-8")
        uploading.import_path(corpus, scratch, here=not from_text)
    return corpus


def demo_experiment(
    corpus: Corpus, name: str, models: Iterable[str], *, here: bool = True
) -> Experiment:
    """Unless `here`, it is left for the workers."""
    if experiment := corpus.experiments.filter(name=name).order_by("pk").first():
        job = experiment.job
        if not job or not job.here or job.state == State.DONE:
            return experiment
        experiments.delete_experiment(experiment)
    run = experiments.run_experiment if here else experiments.start_experiment
    return run(corpus, models, name=name)
