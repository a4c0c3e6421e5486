import hashlib
import io
import json
import zipfile
from datetime import date

import pytest
from django.core.files.storage import default_storage
from django.db.models import ProtectedError

from mlr.filings import documents
from mlr.filings.actions import edits
from mlr.models import Document
from mlr.review.actions import decisions, questions
from tests.support.pages import content, upload, url, words
from tests.support.statements import add_statement, fill_bridged


def package(world, user):
    response = world.client(user).get(url("records:package", world.filing))
    with zipfile.ZipFile(io.BytesIO(content(response))) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_the_package_holds_every_version_and_checks_against_its_manifest(world):
    first, filing = world.submit(), world.filing
    note = {"text": "Hunch", "private": True, "uploads": [upload("Hunch", "hunch.txt")]}
    questions.ask(filing.pk, by=world.reviewer, **note)
    decisions.return_to_plan(filing.pk, by=world.reviewer, seen_digest=first.digest, reason="No.")
    edits.detach(filing.pk, filing.attachments.get().pk, by=world.preparer)
    edits.attach(filing.pk, upload("New", "new.txt"), "audited_statement", by=world.preparer)
    second = world.approve()
    assert "not made yet" in words(world.client(world.auditor).get(url("records:package", filing)))
    world.run_jobs()

    files = package(world, world.auditor)
    manifest = dict(
        line.split("  ")[::-1] for line in files.pop("manifest.sha256").decode().splitlines()
    )
    assert manifest == {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}
    assert [manifest[f"version-{n}/version.json"] for n in (1, 2)] == [first.digest, second.digest]
    assert {"version-1/report.pdf", "version-2/report.pdf", "version-2/determination.pdf"} < set(
        files
    )
    assert sum(name.startswith("attachments/") for name in files) == 2
    actions = {event["action"] for event in json.loads(files["events.json"])}
    assert "filing.return" in actions and "filing.edit" not in actions
    assert b"Hunch" in files.values()
    assert not any(b"Hunch" in data for data in package(world, world.officer).values())


def test_a_statement_that_a_later_version_adds_is_compared_and_packed(world):
    first, filing = world.submit(), world.filing
    decisions.return_to_plan(filing.pk, by=world.reviewer, seen_digest=first.digest, reason="No.")
    statement = add_statement(world, date(2017, 1, 1), date(2017, 12, 31))
    fill_bridged(world, filing)
    for version in (first, world.submit()):
        documents.keep(version, Document.Kind.REPORT, lambda: b"%PDF-1.7")
    state = world.client(world.auditor)
    assert f"file — {statement.file.name}" in words(state.get(url("review:compare", filing)))
    assert statement.file.get_absolute_url() in state.get(url("review:filing", filing)).text
    files = package(world, world.auditor)
    assert files[f"statements/{statement.file.pk}-{statement.file.name}"] == statement.file.read()
    assert b"1000000.00" in files["version-2/tables/1-Bridge.csv"]


def test_an_altered_file_is_never_packed(world):
    world.submit()
    world.run_jobs()
    with default_storage.open(world.filing.attachments.get().path, "wb") as file:
        file.write(b"altered")
    refused = world.client(world.auditor).get(url("records:package", world.filing))
    assert "does not match its hash" in words(refused)


def test_nothing_submitted_can_be_deleted(world):
    version = world.submit()
    for row in (version, world.filing, world.period, world.contract, world.plan, world.officer):
        with pytest.raises(ProtectedError):
            row.delete()
