"""Corpora, their recordings, and the revisions that experiments freeze."""

from typing import Any, BinaryIO, ClassVar, cast

import numpy as np
from django.conf import settings as site
from django.core.files.storage import default_storage
from django.db import models
from django.urls import reverse

from analysis.corpora.importing.settings import ImportSettings
from analysis.prosody.annotation import Annotation
from analysis.prosody.contour import Contour, Floats
from analysis.prosody.languages import LANGUAGES, Profile, profile
from analysis.prosody.languages.doubts import DOUBTS, in_words
from analysis.prosody.options import parse
from analysis.prosody.pitch.analysis import PitchSettings
from analysis.prosody.pitch.creak_tier import Stretches, from_json, without_deep
from analysis.prosody.pitch.range import PitchRange
from analysis.prosody.sound import Sound


def language_choices() -> list[tuple[str, str]]:
    return [(code, language.name) for code, language in LANGUAGES.items()]


class Corpus(models.Model):
    project = models.ForeignKey("projects.Project", models.CASCADE, related_name="corpora")
    name = models.CharField(max_length=120)
    language = models.CharField(max_length=10, choices=language_choices)
    synthetic = models.BooleanField(default=False, help_text="A program spoke it, not a person.")
    pitch_settings = models.JSONField(default=dict, blank=True)
    tone_labels = models.TextField(blank=True, help_text="What its own labels mean: 1=mid, 2=low.")
    word_list = models.JSONField(default=dict, blank=True, help_text="Its own readings, by word.")
    jobs = models.ManyToManyField("jobs.Job", related_name="+", blank=True)
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["name", "pk"]
        verbose_name_plural = "corpora"
        constraints = [models.UniqueConstraint(fields=["project", "name"], name="one_corpus_name")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("corpora:corpus", args=[self.pk])

    @property
    def folder(self) -> str:
        return f"{self.project.folder}/corpora/{self.pk}"

    @property
    def profile(self) -> Profile:
        return profile(self.language)

    @property
    def settings(self) -> PitchSettings:
        return parse(PitchSettings, self.pitch_settings)


class Speaker(models.Model):
    PROJECT_PATH: ClassVar[str] = "corpus__project"

    corpus = models.ForeignKey(Corpus, models.CASCADE, related_name="speakers")
    name = models.CharField(max_length=255)
    attributes = models.JSONField(default=dict, blank=True, help_text="Texts by name, such as sex.")
    found_floor = models.FloatField(null=True, blank=True, help_text="Hertz, from the audio.")
    found_ceiling = models.FloatField(null=True, blank=True, help_text="Hertz, from the audio.")
    floor = models.FloatField(null=True, blank=True, help_text="Hertz; overrides the one found.")
    ceiling = models.FloatField(null=True, blank=True, help_text="Hertz; overrides the one found.")

    class Meta:
        ordering = ["name", "pk"]
        constraints = [models.UniqueConstraint(fields=["corpus", "name"], name="one_speaker_name")]

    def __str__(self) -> str:
        return self.name

    @property
    def pitch_range(self) -> PitchRange | None:
        """The user's range, or else the one found. None until there is either."""
        floor, ceiling = self.floor or self.found_floor, self.ceiling or self.found_ceiling
        return PitchRange(floor, ceiling) if floor and ceiling else None


class RecordingQuerySet(models.QuerySet["Recording"]):
    def usable(self) -> "RecordingQuerySet":
        """Those with syllables and a voice, which a model can learn from."""
        return self.in_use().filter(annotation__syllables__gt=0, pitch__frames__gt=0)

    def in_use(self) -> "RecordingQuerySet":
        """Each stretch of speech once: a recording that was split gives way to its parts."""
        return self.filter(
            models.Q(part_of=None) | models.Q(part_of__was_split=True), was_split=False
        )

    def doubts(self) -> dict[str, int]:
        """How many guessed, uncertain and foreign readings their labels hold."""
        return self.aggregate(**{d: models.Sum(f"annotation__{d}", default=0) for d in DOUBTS})

    def to_review(self) -> "RecordingQuerySet":
        """Those with tiers that nobody has confirmed, the least certain first."""
        doubt = models.F("annotation__certainty").asc(nulls_first=True)
        return self.in_use().filter(annotation__automatic=True).order_by(doubt, "name")


class Recording(models.Model):
    PROJECT_PATH: ClassVar[str] = "corpus__project"

    class State(models.TextChoices):
        PENDING = "pending"
        READY = "ready"
        FAILED = "failed"

    corpus = models.ForeignKey(Corpus, models.CASCADE, related_name="recordings")
    speaker = models.ForeignKey(Speaker, models.CASCADE, related_name="recordings")
    name = models.CharField(max_length=255, help_text="Unique in the corpus.")
    source = models.TextField(blank=True, help_text="The file's path as uploaded.")
    audio = models.CharField(max_length=255, help_text="The stored upload, unaltered.")
    wav = models.CharField(max_length=255, help_text="The same as 16-bit mono WAV, for playing.")
    laryngograph = models.CharField(
        max_length=255,
        blank=True,
        help_text="The stored file of its laryngograph's signal, if any.",
    )
    sha256 = models.CharField(max_length=64, db_index=True)
    channel = models.PositiveSmallIntegerField(
        null=True, blank=True, help_text="Counts from 0. Without it the channels are mixed."
    )
    duration = models.FloatField(help_text="Seconds.")
    rate = models.PositiveIntegerField(help_text="Samples per second.")
    state = models.CharField(max_length=10, choices=State, default=State.PENDING)
    warnings = models.JSONField(default=list, blank=True, help_text="Why it needs a look.")
    attributes = models.JSONField(default=dict, blank=True, help_text="Texts by name.")
    transcript = models.TextField(blank=True, help_text="What is said, as it was given.")
    alignment_note = models.TextField(
        blank=True, help_text="Why its transcript was not aligned, or only roughly."
    )
    was_split = models.BooleanField(default=False, help_text="Its parts are used in its place.")
    part_of = models.ForeignKey(
        "self", models.SET_NULL, null=True, blank=True, related_name="parts"
    )
    to_align = models.BooleanField(default=False, help_text="Its transcript waits for a worker.")
    annotation = models.ForeignKey(
        "AnnotationRevision", models.SET_NULL, null=True, blank=True, related_name="+"
    )
    pitch = models.ForeignKey(
        "PitchRevision", models.SET_NULL, null=True, blank=True, related_name="+"
    )
    created = models.DateTimeField(auto_now_add=True)

    objects = RecordingQuerySet.as_manager()

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(fields=["corpus", "name"], name="one_recording_name")
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("corpora:recording", args=[self.pk])

    def sound(self) -> Sound:
        """The upload, decoded."""
        from analysis.prosody.formats.audio import read_audio

        with default_storage.open(self.audio) as file:
            return read_audio(cast(BinaryIO, file), channel=self.channel)


class Revision(models.Model):
    """Never changed once saved. Point at one with `on_delete=RESTRICT` to freeze it."""

    PROJECT_PATH: ClassVar[str] = "recording__corpus__project"

    number = models.PositiveIntegerField(help_text="Counts from 1 in each recording.")
    author = models.ForeignKey(
        site.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+"
    )
    note = models.TextField(blank=True, help_text="Where it came from.")
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        abstract = True
        constraints = [
            models.UniqueConstraint(fields=["recording", "number"], name="one_%(class)s_number")
        ]

    def __str__(self) -> str:
        return f"Revision {self.number}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError("A revision never changes; add a new one.")
        super().save(*args, **kwargs)


class AnnotationRevision(Revision):
    recording = models.ForeignKey(Recording, models.CASCADE, related_name="annotation_revisions")
    data = models.JSONField()
    syllables = models.PositiveIntegerField(default=0)
    tones = models.JSONField(default=dict, help_text="How many syllables have each tone.")
    guessed = models.PositiveIntegerField(default=0, help_text="Syllables read by a rule of thumb.")
    uncertain = models.PositiveIntegerField(default=0, help_text="Syllables with other readings.")
    foreign = models.PositiveIntegerField(default=0, help_text="Foreign words; not in `syllables`.")
    text = models.CharField(max_length=200, blank=True, help_text="Its first syllables.")
    automatic = models.BooleanField(default=False, help_text="A tier is not yet confirmed.")
    certainty = models.FloatField(
        null=True, blank=True, help_text="Of the automatic boundaries, from 0 to 1."
    )
    aligned = models.BooleanField(
        default=False, help_text="As the aligner left it, so aligning again loses nothing."
    )

    @property
    def annotation(self) -> Annotation:
        return Annotation.from_json(self.data)

    @property
    def doubts(self) -> str:
        """Its guessed and uncertain readings and its foreign words, counted in words."""
        return in_words({doubt: getattr(self, doubt) for doubt in DOUBTS})


class PitchRevision(Revision):
    recording = models.ForeignKey(Recording, models.CASCADE, related_name="pitch_revisions")
    contour_bytes = models.BinaryField()
    marks_bytes = models.BinaryField()
    frames = models.PositiveIntegerField(default=0, help_text="How many frames are voiced.")
    method = models.JSONField(default=dict, help_text="The settings and range that made it.")
    corrected = models.BooleanField(default=False, help_text="Re-analysis leaves it alone.")
    warnings = models.JSONField(default=list, blank=True)
    creak = models.JSONField(
        null=True, blank=True, help_text="[start, end] in seconds; null if it was not looked for."
    )

    @property
    def contour(self) -> Contour:
        return Contour.from_bytes(bytes(self.contour_bytes))

    @property
    def marks(self) -> Floats:
        return np.frombuffer(bytes(self.marks_bytes), dtype="<f8").copy()

    @property
    def creaky_stretches(self) -> Stretches | None:
        """None, which does not mean that there is no creak, if it was not looked for."""
        return from_json(self.creak)

    @property
    def tonal_contour(self) -> Contour:
        """What models are fitted to and learn from."""
        return without_deep(self.creaky_stretches, self.contour, self.method.get("floor", 0))


class EarlierTranscript(models.Model):
    """A transcript that another took the place of."""

    PROJECT_PATH: ClassVar[str] = "recording__corpus__project"

    recording = models.ForeignKey(Recording, models.CASCADE, related_name="earlier_transcripts")
    text = models.TextField()
    author = models.ForeignKey(
        site.AUTH_USER_MODEL,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        help_text="Who replaced it.",
    )
    note = models.TextField(blank=True, help_text="What replaced it.")
    replaced = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.text[:40]


class TrainedAligner(models.Model):
    """Kept so that one more recording is aligned without training again."""

    corpus = models.ForeignKey(Corpus, models.CASCADE, related_name="aligners")
    voice = models.BigIntegerField(help_text="A speaker's id, or 0 for the whole corpus.")
    seconds = models.FloatField(help_text="How much transcribed speech there was.")
    data = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["corpus", "voice"], name="one_aligner")]

    def __str__(self) -> str:
        return f"Aligner {self.voice}"


class Upload(models.Model):
    """Files given at one time. They are staged in storage, and then a job imports them."""

    PROJECT_PATH: ClassVar[str] = "corpus__project"

    corpus = models.ForeignKey(Corpus, models.CASCADE, related_name="uploads")
    author = models.ForeignKey(
        site.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+"
    )
    options = models.JSONField(default=dict, blank=True)
    found = models.JSONField(default=dict, blank=True, help_text="What holds for all its files.")
    job = models.ForeignKey("jobs.Job", models.SET_NULL, null=True, blank=True, related_name="+")
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Upload {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("corpora:report", args=[self.pk])

    @property
    def folder(self) -> str:
        return f"{self.corpus.folder}/uploads/{self.pk}"

    @property
    def settings(self) -> ImportSettings:
        return parse(ImportSettings, self.options)


class UploadFile(models.Model):
    """One file of an upload and what became of it: a line of the report."""

    PROJECT_PATH: ClassVar[str] = "upload__corpus__project"

    class Outcome(models.TextChoices):
        STAGED = "staged"
        IMPORTED = "imported"
        WAITING = "waiting"
        SKIPPED = "skipped"
        FAILED = "failed"

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="files")
    path = models.TextField()
    kind = models.CharField(max_length=20)
    stored = models.CharField(max_length=255, blank=True, help_text="Its staged copy.")
    size = models.BigIntegerField(default=0)
    outcome = models.CharField(max_length=10, choices=Outcome, default=Outcome.STAGED)
    message = models.TextField(blank=True)
    stated = models.JSONField(default=dict, blank=True, help_text="By an export's manifest.")
    recording = models.ForeignKey(
        Recording, models.SET_NULL, null=True, blank=True, related_name="+"
    )

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.path
