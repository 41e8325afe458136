"""Background work. These rows are the queue; the broker only wakes the workers."""

from django.db import models
from django.utils import timezone


class State(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


ACTIVE = (State.QUEUED, State.RUNNING)


class Job(models.Model):
    """Work that a user waits for, such as an import or an experiment."""

    State = State

    project = models.ForeignKey("projects.Project", models.CASCADE, related_name="jobs")
    title = models.TextField()
    state = models.CharField(max_length=9, choices=State, default=State.QUEUED, db_index=True)
    error = models.TextField(blank=True)
    progress = models.FloatField(default=0, help_text="From 0 to 1.")
    created = models.DateTimeField(default=timezone.now)
    finished = models.DateTimeField(null=True, blank=True)

    here = models.BooleanField(default=False, help_text="A command runs it, not the workers.")
    stage = models.IntegerField(default=0, help_text="The lowest stage that is not done.")
    served = models.DateTimeField(
        default=timezone.now, help_text="When a step last began or ended."
    )
    steps_total = models.PositiveIntegerField(default=0)
    steps_done = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return self.title

    @property
    def active(self) -> bool:
        return self.state in ACTIVE

    @property
    def percent(self) -> int:
        return int(self.progress * 100)


class Step(models.Model):
    """One call of a handler, by one worker."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="steps")
    name = models.CharField(max_length=100)
    arguments = models.JSONField(default=dict)
    stage = models.IntegerField(default=0)
    state = models.CharField(max_length=9, choices=State, default=State.QUEUED)
    progress = models.FloatField(default=0)
    worker = models.CharField(max_length=32, blank=True)
    heartbeat = models.DateTimeField(null=True, blank=True)
    attempts = models.PositiveIntegerField(default=0)

    class Meta:
        indexes = [
            models.Index(fields=["job", "state", "stage", "id"]),
            models.Index(fields=["state", "heartbeat"]),
        ]

    def __str__(self) -> str:
        return f"{self.name} ({self.state})"


class Worker(models.Model):
    """A worker process that has reached the broker, on any machine."""

    name = models.CharField(max_length=32, primary_key=True)
    seen = models.DateTimeField()

    def __str__(self) -> str:
        return self.name
