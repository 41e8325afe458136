"""Every route and method, as every kind of person."""

from django.test import Client
from rest_framework.test import APIClient

from tests.cast import api_as, signed_in
from tests.security.routes import (
    ACCOUNT,
    EDITOR,
    OWNER,
    RULES,
    SECRET,
    SITE_OWNER,
    VIEWER,
    routes,
)
from tests.security.world import populate

# Reading these fills a cache.
CACHING = {"api-mark-sets", "api-tone-chart", "experiments:tone-chart"}
CACHING |= {"api-tone-clusters", "experiments:save-clusters"}


def test_every_route_has_a_rule():
    assert {route.name for route in routes()} == set(RULES), "Update tests/security/routes.py."


def expected(route, needed, rank, method):
    """The statuses that are right. 405 tells nothing, since it is the same for every id."""
    if route.name == "setup":
        return {404}
    if method == "options" and route.api:
        return {401, 403, 404, 405}
    if route.name == "healthz":
        return {200, 503, 405}
    if rank >= needed:
        return {200, 302, 405} if method == "get" else {200, 201, 202, 204, 302, 400, 404, 405, 409}
    if rank < ACCOUNT:
        return {401} if route.api else {302, 405}
    return {404, 405} if rank == ACCOUNT and needed != SITE_OWNER else {403, 405}


def test_every_route_as_every_person(project, owner, editor, viewer, outsider, ask):
    # The project's owner is not the installation's, and that one is no member.
    owner.is_superuser, outsider.is_superuser = False, True
    owner.save()
    outsider.save()
    rows = populate(project)
    listener = Client()
    listener.cookies["sessionid"] = rows["listeners"].key
    keyed = APIClient()
    keyed.credentials(HTTP_AUTHORIZATION=f"Token {rows['listeners'].key}")
    people = {"anonymous": (SECRET, Client(), APIClient()), "listener": (SECRET, listener, keyed)}
    for rank, user in ((ACCOUNT, outsider), (VIEWER, viewer), (EDITOR, editor), (OWNER, owner)):
        people[user.username] = (rank, signed_in(user), api_as(user))

    wrong = []
    for route in routes():
        real = route.url(rows)
        for who, (rank, browser, program) in people.items():
            if route.name in ("api-schema", "api-docs") and who != "anonymous":
                continue  # slow, and open to all
            answered = False
            for method in route.methods:
                needed = RULES[route.name][method not in ("get", "options")]
                if method == "options" and who not in ("outsider", "owner"):
                    continue
                if needed == SITE_OWNER and who == "outsider":
                    rank = SITE_OWNER
                url, right = real, expected(route, needed, rank, method)
                if needed == SECRET and who == "anonymous":
                    url = route.url(rows, token="guess", key="guess")
                    right = {404, 405}
                    right = {200} if route.name == "reset-password" else right
                elif needed == SECRET and who == "listener" and route.api:
                    right = right - {404}
                response = ask(program if route.api else browser, method, url)
                status = response.status_code
                answered |= status != 405 and method != "options"
                to_sign_in = response.get("Location", "").startswith("/sign-in/?next=")
                if status not in right or (status == 302 and to_sign_in != (rank < needed)):
                    wrong.append(f"{who}: {method} {route.name} {url} gave {status}")
                reading = method in ("get", "options") or needed == VIEWER
                if response.writes and (rank < needed or (reading and route.name not in CACHING)):
                    wrong.append(f"{who}: {method} {route.name} wrote {response.writes}")
            if not answered:
                wrong.append(f"{who}: {route.name} took no method")
    assert not wrong, "\n".join(wrong)
