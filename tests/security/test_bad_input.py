"""Ids from another project, and values that no database or float can hold."""

import json
from urllib.parse import parse_qsl, urlencode

from django.db import connection
from django.urls import resolve, reverse

from tests.cast import api_as, signed_in
from tests.security.pages import crawl
from tests.security.routes import routes
from tests.security.world import populate

HUGE = 10**300
# A digit that int() does not take, and a NUL.
BAD = (HUGE, "²\0")
# The query parameters that no link or form on a page shows.
QUERIES = {
    "start end width": "api-window api-spectrogram api-mark-sets api-recording-audio api-studio "
    "api-fitted-audio studio:studio studio:fitted",
    "annotation pitch": "api-corrections",
    "system": "api-renditions api-experiment-archive",
    "page page_size": "api-recordings api-listening-answers corpora:corpus",
    "fit continuum rendition": "listening:from-studio",
    "like corpus": "experiments:new",
    "experiment": "listening:new",
    "synthesis rows": "experiments:saved-model",
    "participant": "listening:listen",
}


def like_postgresql(execute, sql, parameters, many, context):
    """So that SQLite shows the fault too."""
    assert not any(isinstance(each, str) and "\0" in each for each in parameters or ()), sql[:80]
    return execute(sql, parameters, many, context)


def test_no_path_query_or_form_gives_a_server_error(project, owner, ask):
    rows, client = populate(project), signed_in(owner)
    requests, forms = [], {}
    for route in routes():
        if "<" in route.pattern:
            numbers = dict.fromkeys(("number", "index", "position"), HUGE)
            texts = dict.fromkeys(("token", "key", "name"), "a%00b")
            urls = {route.url(rows, **odd) for odd in ({"pk": HUGE}, numbers, texts)}
            requests += [
                (method, url, {})
                for url in urls - {route.url(rows)}
                for method in route.methods[:1]
            ]
        for names, takers in QUERIES.items():
            if route.name in takers.split():
                forms["get", route.url(rows).partition("?")[0], names] = names.split(), {}
    for url, _, page in crawl(ask, client, rows, exports=False):
        path, _, query = url.partition("?")
        found = [("get", path, dict(parse_qsl(query)))]
        for method, address, fields in found + (page.forms if page else []):
            address = address.partition("?")[0] if method == "get" else address
            key = (
                method,
                resolve(address.partition("?")[0]).view_name,
                *fields,
                fields.get("action"),
            )
            if key not in forms:
                forms[key] = None
                # Fields made from a dataclass or a table are all checked by the same code.
                names = list(fields)[:6]
                requests += [(method, address, fields | {n: bad}) for n in names for bad in BAD]
    for (method, address, *_), given in forms.items():
        if given:
            requests += [
                (method, address, {name: bad}) for name in given[0] for bad in (*BAD, "nan")
            ]

    assert len(requests) > 400
    failed = set()
    with connection.execute_wrapper(like_postgresql):
        for method, url, fields in requests:
            response = ask(client, method, url, fields)
            if response.status_code >= 500:
                odd = {name: value for name, value in fields.items() if value in BAD}
                failed.add(f"{method} {url} {urlencode(odd):.50}: {response.exc_info[1]!r:.100}")
    assert not failed, "\n".join(sorted(failed))


def test_json_that_cannot_be_stored_is_refused(owner):
    deep = "[" * 100_000 + "]" * 100_000
    for odd in (r'"a\u0000"', r'{"\ud800": 1}', "1e999", "9" * 400, deep, deep[99_950:100_050]):
        body = f'{{"name": "Tones", "more": {odd}}}'
        response = api_as(owner).post("/api/projects/", body, content_type="application/json")
        assert response.status_code == 400, odd[:20]
    assert not owner.memberships.exists()


def references(ours, other):
    """(method, route, its row, what is sent): every place where a request names a second row."""
    ids = {word: row.pk for word, row in other.items()}
    design = {"corpus": ids["corpora"], "models": ["tone-mean"], "folds": 2, "seed": 0}
    test = {"name": "New", "experiment": ids["experiments"], "design": "mos"}
    applied = {"recording": ids["recordings"]}
    fit = {"fit": ids["fits"]}
    yield "post", "api-experiments", "projects", design
    yield "post", "api-saved-models", "projects", {"trained_model": ids["trained-models"]}
    yield "post", "api-syntheses", "saved-models", applied
    yield "post", "api-fits", "corpora", {"method": "xu", "recordings": [ids["recordings"]]}
    second = other["corpora"].speakers.last().pk
    yield "post", "api-speaker-merge", "speakers", {"into": second}
    yield (
        "post",
        "corpora:merge-speakers",
        "corpora",
        {"speaker": ours["speakers"].pk, "into": second},
    )
    yield "post", "api-listening-tests", "projects", test
    yield "post", "api-listening-stimuli", "drafts", {"experiment": ids["experiments"]}
    yield "get", "listening:new", "projects", {"experiment": ids["experiments"]}
    yield "get", "experiments:new", "projects", {"like": ids["experiments"]}
    yield "get", "experiments:saved-model", "saved-models", {"synthesis": ids["syntheses"]}
    for source in (fit, {"continuum": ids["continua"]}, {"rendition": [ids["studio-renditions"]]}):
        yield "post", "api-from-studio", "projects", source
        yield (
            "post",
            f"listening:from-studio?{urlencode(source, True)}",
            "projects",
            {"recordings": 2},
        )
    yield "post", "api-from-studio", "projects", {"fit": ours["fits"].pk, "test": ids["drafts"]}
    sent = f"?fit={ours['fits'].pk}"
    yield (
        "post",
        f"listening:from-studio{sent}",
        "projects",
        {"recordings": 2, "test": ids["drafts"]},
    )
    yield "post", "experiments:new", "projects", design
    named = {"action": "apply", "corpus": ids["corpora"], "recording": ours["recordings"].name}
    yield "post", "experiments:saved-model", "saved-models", named
    yield "get", "listening:add-experiment", "drafts", {"experiment": ids["experiments"]}


def test_an_id_from_another_project_is_refused(project, owner, outsider, ask):
    elsewhere = outsider.memberships.get().project
    ours, theirs = populate(project), populate(elsewhere)
    for word in ("corpora", "experiments", "continua", "studio-renditions", "drafts"):
        type(theirs[word]).objects.filter(pk=theirs[word].pk).update(name="theirs")
    browser, program = signed_in(owner), api_as(owner)

    def taken(method, name, word, fields):
        name, _, query = name.partition("?")
        url = f"{reverse(name, args=[ours[word].pk])}?{query}"
        if name.startswith("api-"):
            response = ask(
                program, method, url, json.dumps(fields), content_type="application/json"
            )
        else:
            response = ask(browser, method, url, fields)
        assert response.status_code < 500 and b"theirs" not in response.body, (name, fields)
        return response.status_code < 400 and (method == "get" or bool(response.writes))

    wrong = [f"refused: {each}" for each in references(ours, ours) if not taken(*each)]
    wrong += [f"taken: {each}" for each in references(ours, theirs) if taken(*each)]
    assert not wrong, "\n".join(wrong)
