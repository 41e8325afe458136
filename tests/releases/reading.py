"""What an installation shows its owner: rows, files, pages, figures and models' predictions."""

import hashlib
import json
import logging
import re
from pathlib import Path

from django.apps import apps
from django.contrib.auth.models import User
from django.test import Client
from django.urls import URLResolver, get_resolver

from analysis.corpora.models import Recording
from analysis.corpora.revisions import load_utterances
from analysis.experiments.models import SavedModel, TrainedModel
from analysis.prosody.predictors import load_model
from toneweb import storage

# Sentences may be reworded, so of the text only what users named or chose must stay.
KEPT_TEXT = {"name", "transcript", "system", "utterance", "listener", "choice", "tone"}
# Drawn or fitted afresh for each request.
NOT_FIGURES = re.compile(r"/(window|spectrogram|studio|mark-sets|overlays|preview)/")
IDS = range(1, 8)


def _owner():
    client = Client(SERVER_NAME="localhost")
    client.force_login(User.objects.get(username="owner"))
    return client


def _routes(patterns, prefix="/"):
    for each in patterns:
        if isinstance(each, URLResolver):
            yield from _routes(each.url_patterns, prefix + str(each.pattern))
        else:
            yield prefix + str(each.pattern)


def addresses():
    """Each route that takes an id, with the first ids that it answers for."""
    logging.disable(logging.WARNING)
    client, found = _owner(), []
    for route in _routes(get_resolver().url_patterns):
        if re.findall("<.*?>", route) == ["<int:pk>"]:
            tried = (route.replace("<int:pk>", str(pk)) for pk in IDS)
            answering = [url for url in tried if client.get(url).status_code == 200]
            found += answering if "model" in route or "fit" in route else answering[:3]
    return found


def _leaves(value, path):
    if isinstance(value, dict | list):
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _leaves(each, f"{path}/{key}")
    elif not isinstance(value, str) or path.rpartition("/")[2] in KEPT_TEXT:
        yield path, value


def read(addresses):
    client, seen = _owner(), {}
    for url in addresses:
        response = client.get(url, follow=True)
        body, kind = response.getvalue(), response["Content-Type"].partition(";")[0]
        seen[url] = f"{response.status_code} {kind}"
        assert kind != "audio/wav" or body[:4] == b"RIFF"
        is_model = url.endswith("model.json")  # may be migrated; its predictions are compared
        if kind == "application/json" and not is_model and not NOT_FIGURES.search(url):
            seen.update(_leaves(json.loads(body), f"{url}:"))
    for model in apps.get_models():
        if model._meta.app_label not in ("auth", "contenttypes", "sessions"):
            seen[f"rows of {model._meta.label}"] = model._base_manager.count()
    for name in storage.listing():
        seen[name] = hashlib.sha256(storage.read(name)).hexdigest()
    (utterance,) = load_utterances([Recording.objects.first().annotation_id])
    for row in (*TrainedModel.objects.all(), *SavedModel.objects.all()):
        hertz = load_model(row.data).predict(utterance).contour.hertz
        seen.update(_leaves(hertz[::5].tolist(), f"{row._meta.label} {row.pk} predicts"))
    return {"addresses": addresses, "seen": seen}


def read_again(recorded, target):
    addresses = json.loads(Path(recorded).read_text())["addresses"]
    Path(target).write_text(json.dumps(read(addresses)))
