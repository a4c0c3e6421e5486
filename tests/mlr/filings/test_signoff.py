"""Signing, submitting, returning and reopening."""

from datetime import datetime, timedelta
from decimal import Decimal
from unittest import mock

import pytest
from django.core.exceptions import PermissionDenied

from mlr.filings import tasks
from mlr.filings.actions import edits, signoff
from mlr.filings.drafts import Draft
from mlr.models import Attachment, Record, Signature
from mlr.review.actions import decisions
from portal import jobs
from portal.errors import Refused, Stale
from portal.models import Job
from tests.support.pages import mails, upload, url, words
from tests.support.world import PASSWORD

NOTE = {"line.capitation.note": "Checked."}


def signing_form(client, filing, **fields):
    initial = client.get(url("mlr:attest", filing)).context["form"].initial
    return initial | {"title": "CFO", "password": PASSWORD} | fields


def test_a_second_click_on_submit_gives_one_version_receipt_and_email(world):
    client, filing = world.client(world.officer), world.fill()
    form = signing_form(client, filing, and_submit="")
    answers = [client.post(url("mlr:attest", filing), form) for _ in range(2)]
    answers.append(client.post(url("mlr:submit", filing), form))
    assert {answer.url for answer in answers} == {filing.versions.get().get_absolute_url()}
    world.run_jobs()
    assert len(mails("Receipt", world.officer.email)) == 1
    assert filing.versions.get().documents.count() == 1


def test_a_submission_that_fails_leaves_no_signature_behind(world):
    filing = world.fill()
    signer = {"name": "Officer", "title": "CFO", "password": PASSWORD}
    failing = mock.patch.object(jobs, "enqueue", side_effect=OSError)
    with failing, pytest.raises(OSError):
        signoff.sign_and_submit(
            filing.pk, by=world.officer, seen_digest=Draft(filing).digest, **signer
        )
    assert not Signature.objects.exists() and not filing.versions.exists()


def test_a_page_opened_before_the_last_edit_is_not_signed_and_shows_the_change(world):
    client, filing = world.client(world.officer), world.fill()
    form = signing_form(client, filing)
    edits.save_all(filing.pk, {"line.qi_safety.amount": "123456"}, by=world.preparer)
    refused = client.post(url("mlr:attest", filing), form)
    assert refused.status_code == 409
    assert [change.new for change in refused.context["changes"]] == ["123,456.00"]
    assert not Signature.objects.exists()


@pytest.mark.parametrize(
    "edit",
    [
        lambda world: edits.save_all(world.filing.pk, NOTE, by=world.preparer),
        lambda world: edits.attach(
            world.filing.pk, upload("x", "x.txt"), "other", by=world.preparer
        ),
        lambda world: edits.detach(world.filing.pk, Attachment.objects.get().pk, by=world.preparer),
    ],
)
def test_any_edit_voids_the_signature(world, edit):
    digest = world.sign(world.fill())
    edit(world)
    assert Signature.objects.get().status == "void"
    with pytest.raises(Stale):
        signoff.submit(world.filing.pk, by=world.officer, seen_digest=digest)


def test_signing_needs_the_password_a_listed_title_and_a_complete_filing(world):
    client, filing = world.client(world.officer), world.fill()
    page = url("mlr:attest", filing)
    assert "not your password" in words(
        client.post(page, signing_form(client, filing, password="x"))
    )
    assert client.post(page, signing_form(client, filing, title="Intern")).context["form"].errors
    edits.save_all(filing.pk, {"narrative.claims": ""}, by=world.preparer)
    with pytest.raises(Refused, match="not ready"):
        world.sign()
    assert not Signature.objects.exists()


def test_guessing_the_password_is_stopped(world):
    client, filing = world.client(world.officer), world.fill()
    form = signing_form(client, filing)
    for _ in range(5):
        client.post(url("mlr:attest", filing), form | {"password": "guess"})
    assert "Too many wrong passwords" in words(client.post(url("mlr:attest", filing), form))


def test_a_preparer_cannot_sign(world):
    digest = Draft(world.fill()).content.digest
    signer = {"name": "P", "title": "CFO", "password": PASSWORD, "seen_digest": digest}
    with pytest.raises(PermissionDenied):
        signoff.sign(world.filing.pk, by=world.preparer, **signer)


def test_a_submitted_filing_refuses_every_change(world, api):
    version, filing, by = world.submit(), world.filing, world.preparer
    for change in (
        lambda: edits.save_all(filing.pk, NOTE, by=by),
        lambda: edits.save_each(filing.pk, [edits.Edit("preparer.name", "X")], by=by),
        lambda: edits.zero_the_rest(filing.pk, "claims", by=by),
        lambda: edits.attach(filing.pk, upload("x", "x.txt"), "other", by=by),
        lambda: edits.detach(filing.pk, filing.attachments.get().pk, by=by),
    ):
        with pytest.raises(Refused, match="submitted"):
            change()
    body = {"revision": filing.revision, "fields": NOTE}
    assert api(by).patch(f"/filings/{filing.pk}/fields", body).status_code == 409
    sent = world.client(by).post(url("intake:excel", filing), {"file": upload("Capitation,5")})
    assert "not possible while the filing is submitted" in words(sent)
    assert Draft(filing).content == version.snapshot.content


@pytest.mark.parametrize(("minutes", "is_late"), [(-30, False), (1, True)])
def test_lateness_goes_by_the_agencys_midnight(world, minutes, is_late):
    midnight = datetime(2018, 11, 1, tzinfo=world.agency.zone)
    with mock.patch("django.utils.timezone.now", lambda: midnight + timedelta(minutes=minutes)):
        world.submit()
    assert world.filing.is_late is is_late
    late = world.client(world.reviewer).get(url("review:queue", world.agency, flag="late"))
    assert len(late.context["rows"]) == is_late


def test_a_return_and_a_reopening_keep_everything_and_their_reasons_do_not_linger(world):
    filing, client = world.fill(), world.client(world.preparer)
    edits.save_all(filing.pk, NOTE, by=world.preparer)
    first = world.submit()
    decisions.return_to_plan(filing.pk, by=world.reviewer, seen_digest=first.digest, reason="Why A")
    assert Draft(filing).content == first.snapshot.content
    assert "Why A" in words(client.get(filing.get_absolute_url()))
    approved = world.approve()
    decisions.reopen(filing.pk, by=world.officer, reason="Why B")
    filing.refresh_from_db()
    assert Draft(filing).content == first.snapshot.content
    assert filing.approved_version == approved
    page = words(client.get(filing.get_absolute_url()))
    assert ("Why A" in page, "Why B" in page) == (False, True)
    assert world.approve().number == 3
    assert "Why B" not in words(client.get(filing.get_absolute_url()))


def test_the_workers_record_agrees_with_what_was_signed(world):
    version = world.submit(mlr="80")
    world.run_jobs()
    record = Record.objects.get(version=version)
    assert Decimal(record.result["remittance"]) == version.remittance > 0
    assert [row["key"] for row in record.reconciliation][-1] == "net_gain"


def test_a_failed_job_is_shown_and_can_be_retried(world):
    version, client = world.submit(), world.client(world.preparer)
    with mock.patch.object(tasks.documents, "report_pdf", side_effect=jobs.JobFailed("No fonts.")):
        world.run_jobs()
    assert "Failed Retry : Make the PDF No fonts." in words(client.get(version.get_absolute_url()))
    client.post(url("job_retry", Job.objects.get(state="failed")))
    world.run_jobs()
    assert version.documents.get().read().startswith(b"%PDF")
