"""A project with one of everything, made by the product's own functions."""

import json

from django.core.files.base import ContentFile
from django.core.files.uploadedfile import SimpleUploadedFile

from analysis.corpora import catalogue, uploading
from analysis.editor import prompts
from analysis.experiments.models import Rendition, TrainedModel
from analysis.experiments.running.lifecycle import run_experiment
from analysis.experiments.saved_models import applying, storing
from analysis.measurements import measure_cache, measuring, tone_cache
from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.formats.audio import wav_bytes
from analysis.studio import edits, fits, marks, renditions
from listening.making import building, drafts, presets, uploads
from listening.models import Kind
from listening.taking import sessions, simulation
from tests import utterances
from tests.analysis.corpora.factories import add_recording, spoken
from tests.security.routes import rows_around
from toneweb.jobs.models import Job
from toneweb.jobs.steps import run_here


def populate(project, text="plain"):
    """Rows by the word that precedes their id in a route. Users' text is all built on `text`."""
    corpus = catalogue.create_corpus(project, text, "other")
    for number, example in enumerate(utterances.make_corpus(4, syllables=4)):
        voice, annotation = spoken(example)
        name, speaker = f"{text}{number}", f"{text}{number % 2}"
        add_recording(corpus, name, voice, _relabelled(annotation, text), speaker=speaker)
    corpus.recordings.update(transcript=text, source=f"{text}.wav", state="ready")
    recording, sound = corpus.recordings.first(), ContentFile(wav_bytes(voice.sound))
    upload = uploading.begin_upload(corpus)
    upload.files.create(path=text, kind="other", outcome="skipped", message=text)
    tone_cache.state(corpus)
    measuring.measure_recordings(corpus, measure_cache.outdated(corpus))

    experiment = run_experiment(corpus, ("penta", "tone-mean"), folds=2, name=text)
    trained = TrainedModel.objects.filter(system__experiment=experiment).first()
    file = SimpleUploadedFile("model.json", json.dumps(trained.data).encode())
    model = storing.upload(project, file, name=text)
    edit, labels = edits.opened(recording), sorted(catalogue.tone_counts(corpus))
    fit = fits.start_fit(corpus, "xu")
    prompt_list = prompts.create_prompt_list(corpus, text[:100], ["ma"])
    prompt_list.prompts.update(text=text)

    told = {"instructions": text, "consent": text, "completion_code": text[:60]}
    told["questions"] = [{"text": text, "choices": [], "accepted": []}]
    test = presets.create_study(experiment, text, headphone_check="record", simulated=True, **told)
    choices = {"choices": [f"{text[:30]}a", f"{text[:30]}b"]}
    drafts.add_task(test, Kind.IDENTIFICATION, options=choices, question=text, instructions=text)
    test = building.publish(test, here=True)
    simulation.simulate_ratings(test, {"natural": 4, "penta": 3, "tone-mean": 2}, listeners=3)
    test.status = "open"
    test.save(update_fields=["status"])
    session = sessions.start(test, participant=text, agreed=True, screening=[text])
    test.sessions.filter(number=1).update(excluded=True, exclusion_reason=text)
    test.sessions.filter(number=2).update(participant=f"{text}2", screening=session.screening)
    test.stimuli.filter(system="tone-mean").update(system=text)
    draft = presets.create_study(experiment, text, **told)
    stimuli = uploads.begin(draft, system=text[:100])
    uploads.receive(stimuli, [(f"{text}.wav", sound)])

    rows = rows_around(experiment, recording, fit, prompt_list, test, draft) | {
        "uploads": upload,
        "renditions": Rendition.objects.filter(item__experiment=experiment).first(),
        "trained-models": trained,
        "saved-models": model,
        "syntheses": applying.apply(model, recording),
        "mark-comparisons": marks.start_comparison(corpus, "epm", "praat"),
        "studio-renditions": renditions.save_rendition(edit, text),
        "continua": renditions.build_continuum(
            edit, at=0.3, first=labels[0], last=labels[1], steps=3, source="learned", name=text
        ),
        "stimulus-uploads": stimuli,
        "listeners": session,
        "marked": test.stimuli.filter(system="penta").first(),
    }
    for job in Job.objects.filter(project=project, state="queued"):
        run_here(job)
    return rows


def _relabelled(annotation, text):
    tiers = [
        tier
        if tier.name == "break"
        else Tier(
            tier.name, tuple(Interval(i.start, i.end, text + i.label) for i in tier.intervals)
        )
        for tier in annotation.tiers
    ]
    return Annotation((*tiers, Tier(text, tiers[0].intervals)), annotation.start, annotation.end)
