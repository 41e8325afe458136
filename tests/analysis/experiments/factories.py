"""Experiments that were really run, on a small corpus of synthetic voices."""

from analysis.experiments.running.lifecycle import run_experiment
from tests.analysis.corpora.factories import make_corpus


def make_experiment(project, recordings=6, models=("penta", "tone-mean"), *, corpus=None, **design):
    corpus = corpus or make_corpus(project, recordings, name=f"Voices {project.corpora.count()}")
    return run_experiment(corpus, models, **{"folds": 2} | design)
