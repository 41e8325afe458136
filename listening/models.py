"""A test is a chain of tasks; a task's items say which stimuli are judged together.

Each listener has a session, which holds their own order of items as trials. A trial has at most
one answer. Each module of `listening.kinds` gives the stored form of its options and answers.
"""

import secrets
from typing import ClassVar

from django.core.validators import RegexValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.module_loading import import_string


def new_token() -> str:
    return secrets.token_urlsafe(16)


def kind_choices() -> list[tuple[str, str]]:
    # By name, since the kinds are built on these models.
    return [(name, kind.label) for name, kind in import_string("listening.kinds.KINDS").items()]


class Status(models.TextChoices):
    DRAFT = "draft"
    OPEN = "open"
    PAUSED = "paused"
    CLOSED = "closed"


class Kind(models.TextChoices):
    """Names for code that asks for one of these kinds. A new kind needs none."""

    MOS = "mos", "MOS"
    CMOS = "cmos", "CMOS"
    TONE_ERROR = "tone-error", "Tone error"
    IDENTIFICATION = "identification", "Identification"


class Purpose(models.TextChoices):
    """Only scored items enter the results."""

    SCORED = "scored"
    PRACTICE = "practice"
    ATTENTION = "attention"


class Origin(models.TextChoices):
    LINK = "link"
    IMPORTED = "imported"
    SIMULATED = "simulated"


class HeadphoneCheck(models.TextChoices):
    OFF = "off", "None"
    RECORD = "record", "Record the result"
    REQUIRE = "require", "Turn away those who fail"


class PageLanguage(models.TextChoices):
    ENGLISH = "en", "English"
    THAI = "th", "ไทย (Thai)"
    CHINESE = "zh", "中文 (Chinese)"
    VIETNAMESE = "vi", "Tiếng Việt (Vietnamese)"


class ListeningTest(models.Model):
    project = models.ForeignKey("projects.Project", models.CASCADE, related_name="listening_tests")
    name = models.CharField(max_length=120, help_text="Listeners do not see it.")
    token = models.CharField(max_length=32, unique=True, default=new_token)
    status = models.CharField(max_length=6, choices=Status, default=Status.DRAFT)
    job = models.ForeignKey("jobs.Job", models.SET_NULL, null=True, blank=True, related_name="+")
    simulated = models.BooleanField(default=False, help_text="A program made its ratings.")
    synthetic = models.BooleanField(
        default=False, help_text="Even its “natural” recordings are synthetic speech."
    )
    language = models.CharField(
        max_length=12, choices=PageLanguage, default="en", help_text="Of the listener's page."
    )
    consent = models.TextField(blank=True, help_text="Listeners must agree to it before starting.")
    instructions = models.TextField(blank=True, help_text="Shown before the first trial.")
    completion_code = models.CharField(max_length=60, blank=True, help_text="Shown at the end.")
    return_url = models.URLField(
        "return URL",
        max_length=500,
        validators=[RegexValidator(r"(?i)^https?://", "Begin the address with https://.")],
        blank=True,
        help_text="Offered at the end. {participant} and {code} in it are filled in.",
    )
    questions = models.JSONField(
        default=list, blank=True, help_text="For screening, each with text, choices and accepted."
    )
    headphone_check = models.CharField(
        max_length=7, choices=HeadphoneCheck, default=HeadphoneCheck.OFF
    )
    frozen = models.BooleanField(default=False, help_text="Its sounds are ready to be played.")
    seed = models.PositiveIntegerField(default=0)
    rate = models.PositiveIntegerField(null=True, help_text="Of all frozen stimuli, in hertz.")
    loudness = models.FloatField(null=True, help_text="Of all frozen stimuli, in LUFS.")
    sessions_started = models.PositiveIntegerField(default=0)
    created = models.DateTimeField(default=timezone.now)
    published = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-created", "-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("listening:detail", args=[self.pk])

    @property
    def listener_path(self) -> str:
        return reverse("listening:listen", args=[self.token])

    @property
    def folder(self) -> str:
        return f"{self.project.folder}/listening/{self.pk}"


class Task(models.Model):
    PROJECT_PATH: ClassVar[str] = "test__project"

    test = models.ForeignKey(ListeningTest, models.CASCADE, related_name="tasks")
    position = models.PositiveIntegerField(default=0)
    kind = models.CharField(max_length=14, choices=kind_choices)
    question = models.CharField(max_length=300, blank=True, help_text="Blank for the usual one.")
    instructions = models.TextField(blank=True, help_text="Blank for the usual ones.")
    options = models.JSONField(default=dict, blank=True, help_text="Particular to the kind.")
    trials_per_listener = models.PositiveIntegerField(
        null=True, blank=True, help_text="Scored trials; null when everyone hears everything."
    )
    systems = models.JSONField(default=list, blank=True, help_text="Empty for all of the test's.")
    utterances = models.JSONField(
        default=list, blank=True, help_text="Empty for all that its systems share."
    )
    practice_trials = models.PositiveIntegerField(default=0)
    attention_trials = models.PositiveIntegerField(default=0)

    class Meta:
        ordering = ["position"]
        constraints = [models.UniqueConstraint(fields=["test", "position"], name="task_place")]

    def __str__(self) -> str:
        return self.get_kind_display()


class Stimulus(models.Model):
    """One system's version of one utterance. Publishing copies all it needs from its source."""

    PROJECT_PATH: ClassVar[str] = "test__project"

    test = models.ForeignKey(ListeningTest, models.CASCADE, related_name="stimuli")
    system = models.TextField()
    utterance = models.TextField()
    source = models.JSONField(default=dict, help_text="Where publishing finds it.")
    audio = models.TextField(blank=True, help_text="The frozen file; imported ratings have none.")
    duration = models.FloatField(default=0)
    language = models.CharField(max_length=12, blank=True)
    syllables = models.JSONField(
        default=list,
        help_text="Each with start, end, text, tone, layers and rmse_st. From plain text, the "
        "times are null and the tone may be blank.",
    )
    step = models.PositiveIntegerField(
        null=True, help_text="From 1, on the continuum that `system` names."
    )
    intended = models.TextField(blank=True, help_text="The right choice in identification.")
    planted = models.BooleanField(
        default=False, help_text="Spoilt on purpose for an attention trial; not a system's work."
    )
    contour = models.BinaryField(default=b"", help_text="As `Contour.to_bytes` writes it.")
    rmse_st = models.FloatField(null=True)
    rmse_hz = models.FloatField(null=True)
    hears_first_f0 = models.BooleanField(
        default=False, help_text="Its model started from the recording's true F0."
    )

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["test", "system", "utterance"], name="one_stimulus")
        ]

    def __str__(self) -> str:
        return f"{self.system}: {self.utterance}"


class StimulusUpload(models.Model):
    """Files on their way to becoming a draft's stimuli."""

    PROJECT_PATH: ClassVar[str] = "test__project"

    test = models.ForeignKey(ListeningTest, models.CASCADE, related_name="uploads")
    language = models.CharField(max_length=12, default="other")
    system = models.CharField(max_length=100, blank=True, help_text="For files in no folder.")
    files = models.JSONField(default=list, help_text="Each a path as sent and a name in storage.")
    job = models.ForeignKey("jobs.Job", models.SET_NULL, null=True, related_name="+")
    added = models.PositiveIntegerField(null=True, help_text="Sounds taken; null until read.")
    problems = models.JSONField(default=list, help_text="Each a path and a sentence.")

    def __str__(self) -> str:
        return f"upload {self.pk}"

    @property
    def folder(self) -> str:
        return f"{self.test.folder}/uploads/{self.pk}"


class Item(models.Model):
    """What a trial presents. A slot takes a stretch of a task's scored items, in `position`."""

    task = models.ForeignKey(Task, models.CASCADE, related_name="items")
    position = models.PositiveIntegerField()
    purpose = models.CharField(max_length=9, choices=Purpose, default=Purpose.SCORED)
    stimulus = models.ForeignKey(Stimulus, models.CASCADE, related_name="items")
    reference = models.ForeignKey(
        Stimulus,
        models.CASCADE,
        null=True,
        related_name="+",
        help_text="The other side of a comparison, or the natural recording.",
    )
    expected = models.JSONField(null=True, help_text="The right answer, where there is one.")

    class Meta:
        ordering = ["position"]

    def __str__(self) -> str:
        return f"{self.purpose} item {self.position}"


class Session(models.Model):
    """One listener's way through a test. Whoever holds `key` is that listener."""

    PROJECT_PATH: ClassVar[str] = "test__project"

    test = models.ForeignKey(ListeningTest, models.CASCADE, related_name="sessions")
    key = models.CharField(max_length=64, unique=True, default=new_token)
    number = models.PositiveIntegerField()
    participant = models.CharField(max_length=200, blank=True, help_text="From the link.")
    origin = models.CharField(max_length=9, choices=Origin, default=Origin.LINK)
    slot = models.PositiveIntegerField(default=0)
    total = models.PositiveIntegerField(default=0, help_text="How many trials it has.")
    answered = models.PositiveIntegerField(default=0)
    excluded = models.BooleanField(default=False, help_text="Its answers stay, out of the results.")
    exclusion_reason = models.CharField(max_length=300, blank=True)
    screening = models.JSONField(
        default=list, help_text="Each with question, answer and passed (null if any answer does)."
    )
    headphones = models.JSONField(
        null=True, help_text="Its answers, correct, rounds and passed (null until all are done)."
    )
    turned_away = models.CharField(
        max_length=10, blank=True, help_text="`screening` or `headphones`; it then has no trials."
    )
    started = models.DateTimeField(default=timezone.now)
    advanced = models.DateTimeField(default=timezone.now, help_text="When its trial came up.")
    finished = models.DateTimeField(null=True)

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["test", "number"], name="listener_number"),
            models.UniqueConstraint(
                fields=["test", "participant"],
                condition=~models.Q(participant=""),
                name="one_session_per_participant",
            ),
        ]

    def __str__(self) -> str:
        return self.listener

    @property
    def listener(self) -> str:
        return self.label(self.origin, self.number)

    @staticmethod
    def label(origin: str, number: int) -> str:
        return f"{'simulated-' if origin == Origin.SIMULATED else 'L'}{number:03}"


class Trial(models.Model):
    session = models.ForeignKey(Session, models.CASCADE, related_name="trials", db_index=False)
    position = models.PositiveIntegerField()
    item = models.ForeignKey(Item, models.CASCADE, related_name="trials")
    swapped = models.BooleanField(default=False, help_text="The reference is played first.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["session", "position"], name="trial_place")]

    def __str__(self) -> str:
        return f"trial {self.position}"


class Answer(models.Model):
    """Stored as given, and never changed."""

    trial = models.OneToOneField(Trial, models.CASCADE, primary_key=True, related_name="answer")
    score = models.FloatField(null=True, help_text="On a scale.")
    response = models.JSONField(null=True, help_text="Anything else: marked syllables, a choice.")
    passed = models.BooleanField(null=True, help_text="Null unless its item has a right answer.")
    plays = models.PositiveIntegerField(null=True, help_text="Times heard to the end.")
    seconds = models.FloatField(null=True, help_text="Since the trial came up.")
    created = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"answer to trial {self.pk}"
