"""Both databases and both storages behave alike."""

import io
import random

import pytest
from django.core.files.storage import default_storage

from tests import services
from toneweb import backends, storage
from toneweb.jobs.models import Step
from toneweb.jobs.steps import Planned, start
from toneweb.projects.models import Project
from toneweb.responses import audio_response


def test_names_sort_and_json_returns_the_same_everywhere(project):
    names = ["a b", "B", "ab", "a_c", "é", "ก", "妈", "Z" * 300]
    Project.objects.bulk_create(Project(name=name) for name in names)
    assert [each.name for each in Project.objects.exclude(pk=project.pk)] == sorted(names)
    arguments = {"longer": 1e22, "b": -0.0, "a": "\0"}
    start(project, "Job", [Planned("test.note", arguments)], here=True)
    assert repr(Step.objects.get().arguments) == repr(arguments)


@pytest.mark.services
def test_a_stored_file_reads_as_its_bytes_do():
    draw = random.Random(0)
    data = draw.randbytes(900_000)
    storage.write("projects/1/a", b"earlier")
    storage.write("projects/10/b", b"")
    plain = io.BytesIO(data)
    with default_storage.open(storage.write("projects/1/a", data)) as file:
        for _ in range(30):
            if draw.random() < 0.5:
                position = draw.randrange(len(data) + 10)
                assert file.seek(position) == plain.seek(position)
            size = draw.choice([0, 1, 5000, 300_000, -1])
            assert (file.read(size), file.tell()) == (plain.read(size), plain.tell())
    storage.delete_folder("projects/1")
    assert list(storage.listing()) == ["projects/10/b"]
    with pytest.raises(FileNotFoundError):
        storage.read("projects/1/a")


@pytest.mark.services
@pytest.mark.skipif(not services.enabled(), reason="needs S3")
def test_a_range_fetches_only_a_part_from_the_bucket(rf, monkeypatch):
    data = random.Random(0).randbytes(3_000_000)
    name, client = storage.write("projects/1/a", data), default_storage.connection.meta.client
    get, fetched = client.get_object, []

    def counted(**asked):
        fetched.append((answer := get(**asked))["ContentLength"])
        return answer

    monkeypatch.setattr(client, "get_object", counted)
    response = audio_response(rf.get("/", HTTP_RANGE="bytes=2000000-2000099"), name)
    assert b"".join(response.streaming_content) == data[2_000_000:2_000_100]
    assert 0 < sum(fetched) < 300_000


def test_mistyped_places_are_refused(tmp_path):
    with pytest.raises(SystemExit, match="s3://BUCKET"):
        backends.files("https://bucket", tmp_path)
    with pytest.raises(SystemExit, match="postgres://USER"):
        backends.database("localhost/toneweb")
