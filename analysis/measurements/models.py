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
