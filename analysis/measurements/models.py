from typing import ClassVar

from django.db import models


class ToneChart(models.Model):
    """The measurements behind a corpus's tone chart. A cache: it is remade after any edit."""

    PROJECT_PATH: ClassVar[str] = "corpus__project"

    corpus = models.OneToOneField("corpora.Corpus", models.CASCADE, related_name="+")
    measured = models.CharField(max_length=64, blank=True, help_text="The corpus's stamp in data.")
    wanted = models.CharField(max_length=64, blank=True, help_text="Its stamp when job began.")
    job = models.ForeignKey("jobs.Job", models.SET_NULL, null=True, related_name="+")
    data = models.BinaryField(default=b"", help_text="As `ToneShapes.to_bytes` gives it.")

    class Meta:
        # The released label, which names its table and holds its migrations.
        app_label = "experiments"

    def __str__(self) -> str:
        return f"Tone chart of {self.corpus}"


class Measuring(models.Model):
    """The latest job that measures a corpus's syllables."""

    PROJECT_PATH: ClassVar[str] = "corpus__project"

    corpus = models.OneToOneField("corpora.Corpus", models.CASCADE, related_name="+")
    wanted = models.CharField(max_length=64, blank=True, help_text="Stamps what the job was for.")
    job = models.ForeignKey("jobs.Job", models.SET_NULL, null=True, related_name="+")

    def __str__(self) -> str:
        return f"Measuring {self.corpus}"


class MeasuredRecording(models.Model):
    """A recording's syllables as measured. A cache, without names and attributes, which change."""

    PROJECT_PATH: ClassVar[str] = "recording__corpus__project"

    recording = models.OneToOneField("corpora.Recording", models.CASCADE, related_name="measured")
    stamp = models.CharField(max_length=64, help_text="Of all that the measures rest on.")
    complete = models.BooleanField(default=True, help_text="Its audio could be read.")
    outline = models.JSONField(default=dict, help_text="Its syllables' tones; its tiers' names.")
    numbers = models.BinaryField(default=b"", help_text="A row of doubles for each syllable.")
    labels = models.JSONField(default=dict)

    def __str__(self) -> str:
        return f"Measures of {self.recording}"
