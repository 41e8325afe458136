"""What a speaker is asked to read."""

from typing import ClassVar

from django.db import models
from django.urls import reverse


class PromptList(models.Model):
    PROJECT_PATH: ClassVar[str] = "corpus__project"

    corpus = models.ForeignKey("corpora.Corpus", models.CASCADE, related_name="prompt_lists")
    speaker = models.CharField(max_length=100)
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Prompts for {self.speaker}"

    def get_absolute_url(self) -> str:
        return reverse("editor:recorder", args=[self.pk])


class Prompt(models.Model):
    PROJECT_PATH: ClassVar[str] = "prompt_list__corpus__project"

    prompt_list = models.ForeignKey(PromptList, models.CASCADE, related_name="prompts")
    number = models.PositiveIntegerField()
    text = models.TextField()
    recording = models.ForeignKey(
        "corpora.Recording", models.SET_NULL, null=True, blank=True, related_name="+"
    )

    class Meta:
        ordering = ["number"]

    def __str__(self) -> str:
        return self.text
