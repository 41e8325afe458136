from django.core.files.storage import default_storage

from tests.cast import api_as, signed_in
from toneweb import storage
from toneweb.projects.models import Project


def test_a_list_holds_only_ones_own_projects(project, editor, outsider):
    assert [each["name"] for each in api_as(editor).get("/api/projects/").data["results"]] == [
        "Tones"
    ]
    assert "Tones" not in signed_in(outsider).get("/").text


def test_deleting_needs_the_name_and_removes_only_that_projects_files(owner, project, outsider):
    own = storage.write(f"{project.folder}/audio/1.wav", b"own")
    other = storage.write(f"{Project.objects.get(name='Elsewhere').folder}/1.wav", b"other")
    signed_in(owner).post(f"/projects/{project.pk}/delete/", {"name": "Tone"})
    assert storage.read(own) == b"own"
    signed_in(owner).post(f"/projects/{project.pk}/delete/", {"name": "Tones"})
    assert not Project.objects.filter(name="Tones").exists()
    assert not default_storage.exists(own)
    assert storage.read(other) == b"other"
