"""The demo's corpus and experiment. Each is made once; one left half-made is made again."""

import tempfile
from pathlib import Path

from analysis.corpora import services as corpora
from analysis.corpora.models import Corpus
from analysis.demo import mandarin
from analysis.experiments import services as experiments
from analysis.experiments.models import Experiment
from analysis.prosody.formats.audio import wav_bytes
from analysis.prosody.formats.textgrid import textgrid_text
from toneweb.jobs.models import State
from toneweb.projects.models import Project

CORPUS = "Mandarin by eSpeak"
EXPERIMENT = "PENTA against the baseline"
MODELS = ("penta", "tone-mean")


def demo_corpus(project: Project) -> Corpus:
    if corpus := project.corpora.filter(name=CORPUS, synthetic=True).first():
        interrupted = corpus.jobs.filter(here=True).exclude(state=State.DONE).exists()
        if corpus.experiments.exists() or (corpus.recordings.exists() and not interrupted):
            return corpus
        corpora.delete_corpus(corpus)
    corpus = corpora.create_corpus(project, CORPUS, "cmn", synthetic=True)
    with tempfile.TemporaryDirectory() as scratch:
        for stem, sound, annotation in mandarin.recordings():
            Path(scratch, f"{stem}.wav").write_bytes(wav_bytes(sound))
            Path(scratch, f"{stem}.TextGrid").write_text(textgrid_text(annotation), "utf-8")
        corpora.import_path(corpus, scratch)
    return corpus


def demo_experiment(corpus: Corpus) -> Experiment:
    if experiment := corpus.experiments.filter(name=EXPERIMENT).order_by("pk").first():
        job = experiment.job
        if not job or not job.here or job.state == State.DONE:
            return experiment
        experiments.delete_experiment(experiment)
    return experiments.run_experiment(corpus, MODELS, name=EXPERIMENT)
