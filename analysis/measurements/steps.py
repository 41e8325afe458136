from analysis.corpora.models import Corpus
from analysis.measurements import tone_cache
from toneweb.jobs.steps import Run, step


@step("experiments.measure_tones")
def measure_tones(run: Run, corpus: int) -> None:
    if found := Corpus.objects.filter(pk=corpus).first():
        tone_cache.measure(found, run.progress)
