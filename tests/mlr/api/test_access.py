"""Every route, with every role's token."""

import pytest
from django.db import transaction

from analyses.scenarios import actions as scenarios
from analyses.scenarios.kinds import KINDS
from mlr.filings import documents
from mlr.models import Document
from mlr.review.actions import decisions
from portal.api.root import api as ninja
from tests.support.calculators import BANDS, FIGURE_2, FIGURE_7, IMPACT_FILE
from tests.support.determinations import determine, with_letter
from tests.support.routes import BOTH, OUTSIDERS, PLAN

BODIES = {
    "lines": {"lines": {}},
    "fields": {"fields": {}},
    "schedules": {"schedules": {}},
    "send": {},
}
CALCULATIONS = {
    "/calculate": {"lines": {"capitation": 1}},
    "/analyses/corridors/bands": BANDS,
    "/analyses/corridors/aca": FIGURE_7,
    "/analyses/corridors/curves": {},
    "/analyses/corridors/grid": {"premium": [100], "admin": [20], "claims": [80]},
    "/analyses/dsh/hospital": FIGURE_2,
    "/analyses/dsh/projection": {},
    "/analyses/dsh/impact-file": IMPACT_FILE.encode(),
}


@pytest.fixture
def routes(world):
    version = world.submit()
    documents.keep(version, Document.Kind.REPORT, lambda: b"%PDF-1.7")
    determination = with_letter(determine(world))
    decisions.reopen(world.filing.pk, by=world.reviewer, reason="X")
    kind = KINDS["bands"]
    inputs = kind.analysis.inputs(**kind.example)
    ids = {
        "scenario_id": scenarios.create(world.plan, kind, "Ours", inputs, by=world.officer).pk,
        "period_id": world.period.pk,
        "filing_id": world.filing.pk,
        "version_id": version.pk,
        "document_id": version.documents.get().pk,
        "determination_id": determination.pk,
        "file_id": determination.record.lines[0].files[0].id,
        "name": "federal-2024",
    }
    paths = ninja.get_openapi_schema(path_prefix="/")["paths"]
    return [(method, path, path.format(**ids)) for path in paths for method in paths[path]]


def call(client, method, path, revision):
    if method == "get":
        return client.get(path).status_code
    body = BODIES.get(path.rpartition("/")[2])
    with transaction.atomic():
        sent = CALCULATIONS[path] if body is None else body | {"revision": revision}
        status = client.send(method, path, sent).status_code
        transaction.set_rollback(True)
    return status


def expected(person, method, pattern):
    is_write = method != "get" and pattern not in CALCULATIONS
    if is_write and not person.endswith(tuple(PLAN)):
        return 403  # the state's tokens cannot have the scope
    if "{scenario_id}" in pattern:
        return 200 if person in PLAN else 404
    if "{period_id}" in pattern:
        return 404 if person.startswith("foreign") else 200
    return 404 if "_id}" in pattern and person in OUTSIDERS else 200


def test_each_token_reaches_only_its_own(world, api, routes):
    wrong = []
    for person in sorted(BOTH | OUTSIDERS):
        client = api(getattr(world, person))
        for method, pattern, path in routes:
            status = call(client, method, path, world.filing.revision)
            if status != expected(person, method, pattern):
                wrong.append((person, method, pattern, status))
    assert not wrong


def test_each_route_needs_a_token_with_its_scope(world, api, routes):
    for scope in ("read", "write", "calculate"):
        client = api(world.officer, [scope])
        for method, pattern, path in routes:
            needed = (
                "calculate" if pattern in CALCULATIONS else "read" if method == "get" else "write"
            )
            allowed = scope == needed or pattern == "/me"
            assert call(client, method, path, world.filing.revision) == (200 if allowed else 403), (
                path
            )
    signed_in = world.client(world.officer)
    assert {getattr(signed_in, m)(f"/api/v1{path}").status_code for m, _, path in routes} == {401}


def test_lists_hold_only_the_callers_own(world, api):
    def ids(user, **query):
        return [row["id"] for row in api(user).get("/filings", **query).json()["items"]]

    assert ids(world.preparer) == [world.filing.pk]
    assert ids(world.preparer, plan_id=world.other_plan.pk) == []
    assert sorted(ids(world.auditor)) == sorted([world.filing.pk, world.other_filing.pk])


def test_the_state_reads_the_submitted_version_and_never_the_draft(world, api):
    state, path = api(world.reviewer), f"/filings/{world.filing.pk}"
    world.fill(capitation=100_000_000)
    assert {state.get(f"{path}/{part}").status_code for part in ("lines", "fields", "result")} == {
        409
    }
    version = world.submit()
    decisions.return_to_plan(
        world.filing.pk, by=world.reviewer, seen_digest=version.digest, reason="X"
    )
    world.fill(capitation=777_000_000)
    for part in ("lines", "fields", "result"):
        answer = state.get(f"{path}/{part}")
        assert answer.json()["version"] == 1
        assert "100000000.00" in answer.text and "777000000" not in answer.text
