"""What is made from a corpus's recordings: fits, sets of pitch marks, renditions and continua."""

from typing import Any, ClassVar

import numpy as np
from django.core.files.storage import default_storage
from django.db import models, transaction
from django.db.models.signals import post_delete
from django.dispatch import receiver
from django.urls import reverse

from analysis.corpora.models import AnnotationRevision, Corpus, PitchRevision, Recording
from analysis.prosody.contour import Contour, Floats
from analysis.prosody.contours import methods
from toneweb.jobs.models import Job


class CorpusWork(models.Model):
    """Something that a job computes for recordings of a corpus."""

    PROJECT_PATH: ClassVar[str] = "corpus__project"

    corpus = models.ForeignKey(Corpus, models.CASCADE, related_name="%(class)ss")
    job = models.ForeignKey(Job, models.SET_NULL, null=True, blank=True, related_name="+")
    version = models.CharField(max_length=40, help_text="The toneweb that made it.")
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        abstract = True
        ordering = ["-pk"]


class RecordingResult(models.Model):
    """One recording's part of a `CorpusWork`, on the pitch revision that was then current."""

    PROJECT_PATH: ClassVar[str] = "recording__corpus__project"

    recording = models.ForeignKey(Recording, models.CASCADE, related_name="+")
    pitch = models.ForeignKey(PitchRevision, models.CASCADE, related_name="+")
    done = models.BooleanField(default=False)
    error = models.TextField(blank=True, help_text="Why there is no result.")

    class Meta:
        abstract = True
        ordering = ["pk"]


class Fit(CorpusWork):
    method = models.CharField(max_length=40)
    settings = models.JSONField(default=dict, blank=True)

    def __str__(self) -> str:
        return f"Fit {self.pk}: {self.method}"

    def get_absolute_url(self) -> str:
        return reverse("studio:fit", args=[self.pk])

    @property
    def system(self) -> str:
        """Its name in a listening test, where it must not pass for a prediction."""
        return f"{self.method} fit {self.pk}"


class FittedRecording(RecordingResult):
    fit = models.ForeignKey(Fit, models.CASCADE, related_name="results")
    annotation = models.ForeignKey(
        AnnotationRevision, models.CASCADE, null=True, blank=True, related_name="+"
    )
    parameters = models.JSONField(default=dict, blank=True)
    notes = models.JSONField(default=list, blank=True)
    frames = models.PositiveIntegerField(default=0, help_text="How many frames were scored.")
    fit_rmse_st = models.FloatField(null=True, blank=True)
    fit_rmse_hz = models.FloatField(null=True, blank=True)
    fit_correlation = models.FloatField(null=True, blank=True)
    within_5_hz = models.PositiveIntegerField(default=0, help_text="A count of frames.")
    within_10_hz = models.PositiveIntegerField(default=0, help_text="A count of frames.")
    error_counts = models.JSONField(
        default=list, blank=True, help_text="Frames at each whole error from -30 to 30 Hz."
    )

    def __str__(self) -> str:
        return self.recording.name

    def get_absolute_url(self) -> str:
        return reverse("studio:fitted", args=[self.pk])

    @property
    def stem(self) -> str:
        """The name of its files."""
        return f"{self.recording.name}-{self.fit.method}"

    @property
    def contour(self) -> Contour:
        return methods.method(self.fit.method).synthesise(self.parameters)


class Comparison(CorpusWork):
    first = models.CharField(max_length=40)
    second = models.CharField(max_length=40)

    def __str__(self) -> str:
        return f"{self.first} and {self.second}"

    def get_absolute_url(self) -> str:
        return reverse("studio:comparison", args=[self.pk])


class ComparedRecording(RecordingResult):
    comparison = models.ForeignKey(Comparison, models.CASCADE, related_name="results")
    segments = models.PositiveIntegerField(default=0, help_text="K: voiced segments compared.")
    distance_ms = models.FloatField(null=True, blank=True, help_text="ED: their mean distance.")
    unmarked = models.PositiveIntegerField(
        default=0, help_text="Voiced segments in which a method has no mark."
    )

    def __str__(self) -> str:
        return self.recording.name


class MarkSet(models.Model):
    """One marker's marks for a pitch revision's contour, kept to be drawn."""

    pitch = models.ForeignKey(PitchRevision, models.CASCADE, related_name="mark_sets")
    marker = models.CharField(max_length=40)
    marks_bytes = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["pitch", "marker"], name="one_mark_set")]

    def __str__(self) -> str:
        return self.marker

    @property
    def marks(self) -> Floats:
        return np.frombuffer(bytes(self.marks_bytes), dtype="<f8")


class Continuum(models.Model):
    PROJECT_PATH: ClassVar[str] = "recording__corpus__project"

    recording = models.ForeignKey(Recording, models.CASCADE, related_name="continua")
    name = models.CharField(max_length=120)
    syllable = models.CharField(max_length=255, blank=True)
    first = models.CharField(max_length=255, help_text="The tone of step 1.")
    last = models.CharField(max_length=255, help_text="The tone of the last step.")
    source = models.CharField(max_length=20, help_text="Where the two tones came from.")
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-pk"]
        verbose_name_plural = "continua"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("studio:continuum", args=[self.pk])

    @property
    def tone_names(self) -> list[str]:
        return [self.recording.corpus.profile.tone_name(tone) for tone in (self.first, self.last)]


class Rendition(models.Model):
    """A stretch of a recording as it was reshaped in the studio, or a step of a continuum."""

    PROJECT_PATH: ClassVar[str] = "recording__corpus__project"

    recording = models.ForeignKey(Recording, models.CASCADE, related_name="studio_renditions")
    pitch = models.ForeignKey(PitchRevision, models.CASCADE, related_name="+")
    annotation = models.ForeignKey(
        AnnotationRevision, models.CASCADE, null=True, blank=True, related_name="+"
    )
    continuum = models.ForeignKey(
        Continuum, models.CASCADE, null=True, blank=True, related_name="steps"
    )
    step = models.PositiveSmallIntegerField(null=True, blank=True, help_text="Counts from 1.")
    name = models.CharField(max_length=120)
    start = models.FloatField(help_text="Seconds in the recording.")
    end = models.FloatField(help_text="Seconds in the recording.")
    contour_bytes = models.BinaryField()
    stretches = models.JSONField(default=list, blank=True, help_text="[start, end, factor] each.")
    tones = models.JSONField(default=list, blank=True, help_text="[start, end, tone] each.")
    audio = models.CharField(max_length=255)
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["step", "-pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def stem(self) -> str:
        """The name of its files."""
        return "-".join(str(each) for each in (self.continuum or self.recording, self.name))

    @property
    def contour(self) -> Contour:
        return Contour.from_bytes(bytes(self.contour_bytes))


@receiver(post_delete, sender=Rendition)
def _delete_audio(instance: Rendition, **_: Any) -> None:
    name = instance.audio
    transaction.on_commit(lambda: default_storage.delete(name))


@receiver(post_delete, sender=Fit)
@receiver(post_delete, sender=Comparison)
def _delete_job(instance: CorpusWork, **_: Any) -> None:
    Job.objects.filter(pk=instance.job_id or 0).delete()
