"""Requests made up from the schema give no server error. FUZZ_ROUNDS searches further."""

import json
import os
import re
from urllib.parse import urlencode

import schemathesis
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer
from hypothesis import HealthCheck, Phase, given, seed, settings

from tests.cast import api_as
from tests.security.routes import routes
from tests.security.world import populate

JSON = "application/json"
brief = settings(
    max_examples=int(os.environ.get("FUZZ_ROUNDS", 3)),
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
    deadline=None,
    database=None,
)


def cases(operation):
    found = []

    @seed(os.environ.get("FUZZ_SEED", "0"))
    @brief
    @given(operation.as_strategy())
    def collect(case):
        found.append(case)

    collect()
    return found


def test_made_up_requests(project, owner, ask):
    rows, client = populate(project), api_as(owner)
    urls = {"/" + re.sub("<.*?>", "", route.pattern): route.url(rows) for route in routes()}
    described = json.loads(OpenApiJsonRenderer().render(SchemaGenerator().get_schema(public=True)))
    chosen = []
    for path, methods in described["paths"].items():
        for method, about in methods.items():
            content = about.get("requestBody", {}).get("content", {})
            queries = {
                each["name"] for each in about.get("parameters", []) if each["in"] == "query"
            }
            if JSON in content:
                about["requestBody"]["content"] = {JSON: content[JSON]}
            # PATCH shares its code with PUT, and every list its paging.
            if method != "patch" and (JSON in content or queries - {"page", "page_size"}):
                chosen.append((path, method))

    schema, failed = schemathesis.openapi.from_dict(described), []
    for path, method in chosen:
        url = urls[re.sub("{.*?}", "", path)]
        for case in cases(schema[path][method]):
            if method in ("get", "delete"):
                response = ask(client, method, f"{url}?{urlencode(case.query or {}, True)}")
            else:
                body = json.dumps(case.body, default=str)
                response = ask(client, method, url, body, content_type=JSON)
            if response.status_code >= 500:
                failed.append(f"{method} {url} {case.query} {case.body}: {response.exc_info[1]!r}")
    assert len(chosen) > 40
    assert not failed, "\n".join(failed)
