"""Requests generated from the OpenAPI description: no server error, and answers as described."""

import pytest
import schemathesis
from django.core import signals
from django.core.handlers.wsgi import WSGIHandler
from django.db import close_old_connections
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance, status_code_conformance

from mlr.filings import documents
from mlr.models import Document
from mlr.review.actions import decisions
from tests.support.determinations import determine, with_letter

CHECKS = [not_a_server_error, status_code_conformance, response_schema_conformance]
EXAMPLES = 12


@pytest.fixture
def schema(db, settings):
    """Served in this process, inside the test's transaction."""
    settings.API_REQUESTS_PER_MINUTE = 10**6
    settings.ALLOWED_HOSTS = ["localhost"]
    hooks = (signals.request_started, signals.request_finished)
    for signal in hooks:
        signal.disconnect(close_old_connections)
    yield schemathesis.openapi.from_wsgi("/api/v1/openapi.json", WSGIHandler())
    for signal in hooks:
        signal.connect(close_old_connections)


@pytest.mark.parametrize("mode", list(schemathesis.GenerationMode), ids=lambda mode: mode.value)
def test_generated_requests_find_no_fault(world, api, schema, mode):
    version = world.submit()
    documents.keep(version, Document.Kind.REPORT, lambda: b"%PDF-1.7")
    determination = with_letter(determine(world))
    decisions.reopen(world.filing.pk, by=world.reviewer, reason="X")
    real = {
        "determination_id": determination.pk,
        "file_id": determination.record.lines[0].files[0].id,
        "filing_id": world.filing.pk,
        "period_id": world.period.pk,
        "version_id": version.pk,
        "document_id": version.documents.get().pk,
    }
    headers = {"Authorization": f"Bearer {api(world.officer).secret}"}
    statuses = set()

    @settings(max_examples=EXAMPLES, suppress_health_check=list(HealthCheck))
    @given(data=st.data())
    def probe(operation, data):
        case = data.draw(operation.as_strategy(generation_mode=mode))
        # Made-up ids and revisions would stop every request at the door.
        if data.draw(st.integers(0, 3)):
            ids = case.path_parameters or {}
            case.path_parameters = {name: real.get(name, value) for name, value in ids.items()}
            if isinstance(case.body, dict) and "revision" in case.body:
                world.filing.refresh_from_db()
                case.body = case.body | {"revision": world.filing.revision}
        statuses.add(case.call_and_validate(headers=headers, checks=CHECKS).status_code)

    for result in schema.get_all_operations():
        operation = result.ok()
        if mode is schemathesis.GenerationMode.POSITIVE or operation.body or operation.query:
            probe(operation)
    assert 422 in statuses
