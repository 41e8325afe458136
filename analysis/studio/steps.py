"""The job steps that fit contours and place pitch marks."""

from analysis.studio import fits, marks
from toneweb.jobs.steps import Run, step


@step("studio.fit")
def fit(run: Run, results: list[int]) -> None:
    fits.fit(results, run.progress)


@step("studio.compare")
def compare(run: Run, results: list[int]) -> None:
    marks.compare(results, run.progress)


@step("studio.mark")
def mark(run: Run, pitch: int) -> None:
    marks.mark(pitch, run.progress)
