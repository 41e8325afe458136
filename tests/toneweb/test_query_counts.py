"""No page or list asks the database more often when there is more of everything."""

from django.apps import apps
from django.db import connection, models
from django.test.utils import CaptureQueriesContext

from tests.cast import signed_in
from tests.security.routes import routes
from tests.security.world import populate

# Within a group, copies point at copies. Otherwise they join the original's parent.
GROUPS = (
    """corpora.Speaker corpora.Recording corpora.UploadFile experiments.Item experiments.Rendition
    studio.FittedRecording studio.ComparedRecording measurements.MeasuredRecording""",
    "corpora.AnnotationRevision corpora.PitchRevision editor.Prompt experiments.Synthesis",
    "studio.Continuum studio.Rendition",
    "listening.Stimulus listening.Item listening.Session listening.Trial listening.Answer",
    """corpora.Upload studio.Fit studio.Comparison editor.PromptList experiments.SavedModel
    experiments.Experiment experiments.System listening.ListeningTest listening.Task""",
    "corpora.Corpus projects.Invitation auth.User projects.Membership",
    "projects.Project projects.Membership",
)
# The corpus's zip reads one recording at a time, to hold only that one in memory.
SKIPPED = {"corpora:export", "api-corpus-export", "api-schema"}
# The first visit to these fills a cache.
CACHING = {"experiments:tone-chart", "api-studio"}


def double(names):
    copies = {}
    for model in map(apps.get_model, names.split()):
        unique = {name for each in model._meta.constraints for name in getattr(each, "fields", ())}
        for row in model.objects.order_by("pk"):
            values = {}
            for field in model._meta.concrete_fields:
                value = getattr(row, field.attname)
                if field.is_relation:
                    value = copies.get((field.related_model, value), value)
                elif field.primary_key:
                    continue
                elif field.unique or field.name in unique:
                    number = isinstance(field, models.IntegerField)
                    value = value + 1000 if number else value and f"{value}-2"
                values[field.attname] = value
            copies[model, row.pk] = model.objects.create(**values).pk


def query_counts(client, urls):
    counts = {}
    for url in urls:
        with CaptureQueriesContext(connection) as queries:
            response = client.get(url)
            response.getvalue()
        if response.status_code == 200:
            counts[url] = len(queries)
    return counts


def test_query_counts_do_not_grow(project, owner):
    rows, client = populate(project), signed_in(owner)
    wanted = [route for route in routes() if "get" in route.methods and route.name not in SKIPPED]
    caching = [route.url(rows) for route in wanted if route.name in CACHING]
    query_counts(client, caching)
    before = query_counts(client, [route.url(rows) for route in wanted])
    for names in GROUPS:
        double(names)
    query_counts(client, caching)
    after = query_counts(client, before)

    assert len(before) > 140 and after.keys() == before.keys()
    assert {url: (before[url], n) for url, n in after.items() if n > before[url]} == {}
