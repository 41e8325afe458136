from django.utils import timezone

from tests.cast import api_as, signed_in

NEW = {"username": "colleague", "password1": "four level tones", "password2": "four level tones"}


def test_an_invitation_admits_one_newcomer_in_its_role(owner, project, client, outsider):
    signed_in(owner).post(f"/projects/{project.pk}/invite/", {"role": "viewer"})
    link = project.invitations.get().get_absolute_url()
    assert client.post(link, NEW).url == project.get_absolute_url()
    assert project.memberships.get(user__username="colleague").role == "viewer"
    assert signed_in(outsider).post(link).status_code == 404


def test_an_expired_invitation_admits_nobody(project, outsider):
    invitation = project.invitations.create(role="editor", expires=timezone.now())
    assert signed_in(outsider).post(invitation.get_absolute_url()).status_code == 404
    assert api_as(outsider).post(f"/api/join/{invitation.token}/").status_code == 404


def test_an_owner_who_tries_a_link_keeps_the_role_and_the_link(owner, project):
    invitation = project.invitations.create(role="viewer")
    signed_in(owner).post(invitation.get_absolute_url())
    assert project.memberships.get().role == "owner"
    assert project.invitations.count() == 1


def test_nobody_is_invited_as_owner(owner, project):
    response = api_as(owner).post(f"/api/projects/{project.pk}/invitations/", {"role": "owner"})
    assert response.status_code == 400


def test_only_owners_see_invitation_links(project, editor):
    token = project.invitations.create(role="editor").token
    assert token not in signed_in(editor).get(f"/projects/{project.pk}/members/").text
    assert api_as(editor).get(f"/api/projects/{project.pk}/invitations/").status_code == 403


def test_the_last_owner_cannot_leave(owner, editor, project):
    own, other = project.memberships.all()
    api = api_as(owner)
    assert "needs an owner" in api.delete(f"/api/members/{own.pk}/").data["detail"]
    assert api.patch(f"/api/members/{other.pk}/", {"role": "owner"}).data["role"] == "owner"
    assert api.delete(f"/api/members/{own.pk}/").status_code == 204
    assert api.get(f"/api/projects/{project.pk}/").status_code == 404
