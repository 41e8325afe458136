from analysis.corpora.jobs import counted
from analysis.corpora.models import Corpus
from analysis.measurements import cluster_tiers, tone_cache
from analysis.measurements.measuring import measure_recordings
from toneweb.jobs.steps import Run, step


@step("experiments.measure_tones")
def measure_tones(run: Run, corpus: int) -> None:
    if found := Corpus.objects.filter(pk=corpus).first():
        tone_cache.measure(found, run.progress)


@step("experiments.save_clusters")
def save_clusters(
    run: Run, changes: list[cluster_tiers.Change], tier: str, note: str, author: int
) -> None:
    cluster_tiers.save(changes, tier, note, author, run.progress)


@step("measurements.measure")
def measure(run: Run, corpus: int, ids: list[int]) -> None:
    if found := Corpus.objects.filter(pk=corpus).first():
        measure_recordings(found, counted(ids, run.progress))
