"""An experiment, what it froze, and what it made."""

from typing import Any, ClassVar

import numpy as np
from django.core.files.storage import default_storage
from django.db import models, transaction
from django.db.models.signals import post_delete
from django.dispatch import receiver
from django.urls import reverse

from analysis.experiments.running.design import Split
from analysis.prosody import options
from analysis.prosody.contour import Contour, Floats
from analysis.prosody.predictors import hears_first_f0, predictor
from toneweb import __version__

NATURAL = "natural"


def current_version() -> str:
    return __version__


class Experiment(models.Model):
    """Models compared on one corpus as it stood. Only its name can change."""

    project = models.ForeignKey("projects.Project", models.CASCADE, related_name="experiments")
    corpus = models.ForeignKey("corpora.Corpus", models.RESTRICT, related_name="experiments")
    name = models.CharField(max_length=120)
    language = models.CharField(max_length=16)
    split = models.JSONField(help_text="One of folds, share and test.")
    seed = models.PositiveIntegerField()
    version = models.CharField(max_length=40, default=current_version, help_text="Of toneweb.")
    created = models.DateTimeField(auto_now_add=True)
    job = models.ForeignKey("jobs.Job", models.SET_NULL, null=True, related_name="+")
    scored = models.BooleanField(default=False, help_text="The scores are final; audio follows.")

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("experiments:detail", args=[self.pk])

    @property
    def folder(self) -> str:
        return f"{self.project.folder}/experiments/{self.pk}"

    @property
    def splitting(self) -> Split:
        return Split.from_json(self.split)


class Item(models.Model):
    """A recording as the experiment found it."""

    PROJECT_PATH: ClassVar[str] = "experiment__project"

    experiment = models.ForeignKey(Experiment, models.CASCADE, related_name="items")
    recording = models.ForeignKey("corpora.Recording", models.RESTRICT, related_name="+")
    annotation = models.ForeignKey(
        "corpora.AnnotationRevision", models.RESTRICT, null=True, related_name="+"
    )
    pitch = models.ForeignKey("corpora.PitchRevision", models.RESTRICT, null=True, related_name="+")
    name = models.TextField()
    speaker = models.TextField(blank=True)
    duration = models.FloatField(help_text="Seconds.")
    audio = models.CharField(max_length=255, help_text="The corpus's file, as in Recording.")
    wav = models.CharField(max_length=255)
    channel = models.PositiveSmallIntegerField(null=True)
    fold = models.PositiveSmallIntegerField(
        null=True, help_text="The fold that holds it out, from 1. Null if none does."
    )
    left_out = models.TextField(blank=True, help_text="Why it neither trains nor tests.")

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["experiment", "name"], name="one_item")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("experiments:utterance", args=[self.pk])


class Scored(models.Model):
    """The fields of `scoring.Score`."""

    frames = models.PositiveIntegerField(default=0)
    rmse_st = models.FloatField(null=True)
    rmse_hz = models.FloatField(null=True)
    rmse_ln = models.FloatField(null=True)
    correlation = models.FloatField(null=True)

    class Meta:
        abstract = True


MEASURES = ("rmse_st", "rmse_hz", "rmse_ln", "correlation")
SCORES = ("frames", *MEASURES)


class System(Scored):
    """A predictor with its settings. Its scores are means over the held-out utterances."""

    PROJECT_PATH: ClassVar[str] = "experiment__project"

    experiment = models.ForeignKey(Experiment, models.CASCADE, related_name="systems")
    name = models.CharField(max_length=60)
    predictor = models.CharField(max_length=40)
    settings = models.JSONField()
    utterances = models.PositiveIntegerField(default=0)
    notes = models.JSONField(default=list, help_text="What training had to do without.")
    error = models.TextField(blank=True, help_text="Why it has no result.")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["experiment", "name"], name="one_system")]

    def __str__(self) -> str:
        return self.name

    @property
    def parsed_settings(self) -> Any:
        return options.parse(predictor(self.predictor).settings, self.settings)

    @property
    def hears_first_f0(self) -> bool:
        return hears_first_f0(self.parsed_settings)


class TrainedModel(models.Model):
    """What a system learned from the recordings outside one fold."""

    PROJECT_PATH: ClassVar[str] = "system__experiment__project"

    system = models.ForeignKey(System, models.CASCADE, related_name="trained")
    fold = models.PositiveSmallIntegerField()
    data = models.JSONField(null=True, help_text="As `predictors.save_model` gives it.")
    notes = models.JSONField(default=list)
    error = models.TextField(blank=True)
    learned = models.JSONField(null=True, help_text="As `learned.describe` gives it.")
    diagnostics = models.JSONField(default=list, help_text="Sums over its held-out syllables.")

    class Meta:
        ordering = ["system_id", "fold"]
        constraints = [models.UniqueConstraint(fields=["system", "fold"], name="one_trained_model")]

    def __str__(self) -> str:
        return f"{self.system}, fold {self.fold}"


class Rendition(Scored):
    """One system's contour, audio and scores for one recording."""

    PROJECT_PATH: ClassVar[str] = "item__experiment__project"

    system = models.ForeignKey(System, models.CASCADE, related_name="renditions")
    item = models.ForeignKey(Item, models.CASCADE, related_name="renditions")
    notes = models.JSONField(default=list, help_text="A sentence for each back-off.")
    audio = models.TextField(blank=True, help_text="Its name in storage, once it is made.")
    audio_error = models.TextField(blank=True, help_text="Why resynthesis failed.")
    contour_data = models.BinaryField()
    syllable_data = models.BinaryField(default=b"", help_text="Each syllable's RMSE in semitones.")

    class Meta:
        # The rows are large, so no page may scan them.
        indexes = [
            models.Index(fields=["system", "-rmse_st", "item"], name="renditions_worst_first"),
            models.Index(
                fields=["system", "item"], condition=models.Q(audio=""), name="renditions_silent"
            ),
            models.Index(
                fields=["system"], condition=models.Q(audio_error__gt=""), name="renditions_failed"
            ),
        ]
        constraints = [models.UniqueConstraint(fields=["system", "item"], name="one_rendition")]

    def __str__(self) -> str:
        return f"{self.item} by {self.system}"

    @property
    def contour(self) -> Contour:
        return Contour.from_bytes(bytes(self.contour_data))

    @property
    def syllable_errors(self) -> Floats:
        return np.frombuffer(bytes(self.syllable_data), dtype="<f8")


class Summary(models.Model):
    """An experiment's statistics, worked out once when its scores are final."""

    PROJECT_PATH: ClassVar[str] = "experiment__project"

    experiment = models.OneToOneField(Experiment, models.CASCADE, related_name="summary")
    data = models.JSONField(help_text="As `summary.summarise` gives it.")

    def __str__(self) -> str:
        return f"Summary of {self.experiment}"


class SavedModel(models.Model):
    """A model outside any experiment, uploaded or copied, to edit and to apply."""

    project = models.ForeignKey("projects.Project", models.CASCADE, related_name="saved_models")
    name = models.CharField(max_length=120)
    predictor = models.CharField(max_length=40)
    language = models.CharField(max_length=16, blank=True, help_text="Empty if it is not known.")
    origin = models.TextField(help_text="Where it came from.")
    has_pitch = models.BooleanField(
        default=True, help_text="False for a bare target table, which knows no speaker's pitch."
    )
    revision = models.PositiveIntegerField(default=1, help_text="Each edit adds one.")
    created = models.DateTimeField(auto_now_add=True)
    learned = models.JSONField(help_text="As `learned.describe` gives it.")
    data = models.JSONField(help_text="As `predictors.save_model` gives it.")

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("experiments:saved-model", args=[self.pk])

    @property
    def folder(self) -> str:
        return f"{self.project.folder}/saved-models/{self.pk}"

    @property
    def has_targets(self) -> bool:
        return self.predictor == "penta"


class SynthesisQuerySet(models.QuerySet["Synthesis"]):
    def light(self) -> "SynthesisQuerySet":
        """Without the model's JSON, which a check of access would otherwise read too."""
        return self.select_related("model").defer("model__data", "model__learned")


class Synthesis(Scored):
    """A saved model applied to a recording, as both stood then."""

    PROJECT_PATH: ClassVar[str] = "model__project"

    model = models.ForeignKey(SavedModel, models.CASCADE, related_name="syntheses")
    revision = models.PositiveIntegerField(help_text="Of the model.")
    recording = models.ForeignKey("corpora.Recording", models.CASCADE, related_name="+")
    annotation = models.ForeignKey("corpora.AnnotationRevision", models.CASCADE, related_name="+")
    pitch = models.ForeignKey("corpora.PitchRevision", models.CASCADE, related_name="+")
    match_pitch = models.BooleanField(
        default=False, help_text="The contour is moved to the recording's mean pitch."
    )
    job = models.ForeignKey("jobs.Job", models.SET_NULL, null=True, related_name="+")
    created = models.DateTimeField(auto_now_add=True)
    notes = models.JSONField(default=list)
    audio = models.TextField(blank=True, help_text="Its name in storage, once it is made.")
    contour_data = models.BinaryField(default=b"")

    objects = SynthesisQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        verbose_name_plural = "syntheses"

    def __str__(self) -> str:
        return f"{self.recording} by {self.model}"

    def get_absolute_url(self) -> str:
        return f"{reverse('experiments:saved-model', args=[self.model_id])}?synthesis={self.pk}"

    @property
    def contour(self) -> Contour:
        return Contour.from_bytes(bytes(self.contour_data))


@receiver(post_delete, sender=Synthesis)
def _delete_audio(instance: Synthesis, **_: Any) -> None:
    if name := instance.audio:
        transaction.on_commit(lambda: default_storage.delete(name))
