"""Whatever fails, nothing acknowledged is lost, and a submission has one version and one PDF."""

import hashlib
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from tests.production.installations import Embedded, manage
from tests.production.processes import is_listening
from tests.production.visitors import Visitor
from tests.support.waiting import wait_for

pytestmark = pytest.mark.processes

NOTE = "line.paid_claims.note"


def receipt_address(response):
    assert response.status_code == 302, response.text[-2000:]
    assert response.headers["Location"].startswith("/versions/")
    return response.headers["Location"]


def assert_one_version_and_pdf(installation, filing):
    direct_access = installation.direct_access
    wait_for(
        lambda: [job.state for job in direct_access.jobs_of(filing.id)] == ["done"] * 3, "the jobs"
    )
    found = direct_access.look(filing.id)
    [version], [(address, sha256)] = found.versions, found.reports
    assert version.content_digest == filing.digest
    for once in ("filing.submit", "version.computed", "version.reconciled", "version.document"):
        assert found.actions.count(once) == 1
    pdf = Visitor(installation.web, filing.preparer).get(address).content
    assert pdf.startswith(b"%PDF")
    assert hashlib.sha256(pdf).hexdigest() == sha256
    return version


def at_once(*requests):
    line = threading.Barrier(len(requests))

    def send(request):
        line.wait()
        return request()

    with ThreadPoolExecutor(len(requests)) as threads:
        return list(threads.map(send, requests))


def pdf_job(installation, filing):
    return installation.direct_access.jobs_of(filing.id)[2]


def test_a_worker_is_killed_mid_pdf(production):
    filing = production.direct_access.new_filing(signed=True)
    with production.postgres.connect() as database:
        # However quick the worker is, it cannot finish before it is killed.
        database.execute("LOCK mlr_document IN SHARE MODE")
        receipt_address(Visitor(production.web, filing.officer).submit(filing))
        wait_for(lambda: pdf_job(production, filing).state == "running", "the PDF to start")
        production.filings.kill()
        # The next worker gets further: it dies with the file stored, and its row not yet written.
        production.filings.start()
        production.wait_for_blocked_query("mlr_document")
        production.filings.kill()
    assert not production.direct_access.look(filing.id).reports
    production.filings.start()
    assert_one_version_and_pdf(production, filing)
    assert pdf_job(production, filing).attempts >= 2


def test_the_web_process_is_killed_mid_submit(production):
    filing = production.direct_access.new_filing(signed=True)
    with production.postgres.connect() as database, ThreadPoolExecutor() as threads:
        # The version is written before its event, so this stops the submission between them.
        database.execute("LOCK portal_event IN SHARE MODE")
        answer = threads.submit(Visitor(production.second_web, filing.officer).submit, filing)
        production.wait_for_blocked_query("portal_event")
        production.second_web.kill()
        with pytest.raises(httpx.TransportError):
            answer.result()
    found = production.direct_access.look(filing.id)
    assert (found.state, found.versions) == ("awaiting_attestation", [])
    receipt_address(Visitor(production.web, filing.officer).submit(filing))
    production.second_web.start()
    assert_one_version_and_pdf(production, filing)


@pytest.mark.parametrize("fault", [signal.SIGKILL, signal.SIGSTOP], ids=["dead", "hung"])
def test_redis_is_down_at_submit(production, fault):
    draft = production.direct_access.new_filing()
    filing = production.direct_access.new_filing(signed=True)
    production.redis.process.signal(fault)

    assert Visitor(production.web, draft.preparer).save(draft, NOTE, "Kept", "").is_success
    officer = Visitor(production.web, filing.officer)
    assert officer.get(receipt_address(officer.submit(filing))).status_code == 200
    wait_for(lambda: production.web.probe("/readyz").json()["broker"] == "down", "/readyz to tell")
    assert production.web.probe("/readyz").status_code == 200
    assert {job.state for job in production.direct_access.jobs_of(filing.id)} == {"queued"}

    production.start()
    assert_one_version_and_pdf(production, filing)
    assert production.direct_access.look(draft.id).values[NOTE] == "Kept"


def test_redis_restarts_empty_with_jobs_in_it(production):
    filing = production.direct_access.new_filing(signed=True)
    production.filings.signal(signal.SIGSTOP)
    try:
        receipt_address(Visitor(production.second_web, filing.officer).submit(filing))
        production.redis.process.kill()
        production.redis.start()
    finally:
        production.filings.signal(signal.SIGCONT)
    assert_one_version_and_pdf(production, filing)


def test_postgresql_restarts(production):
    draft = production.direct_access.new_filing()
    filing = production.direct_access.new_filing(signed=True)
    preparer = Visitor(production.second_web, draft.preparer)
    assert preparer.save(draft, NOTE, "Before", "").is_success
    receipt_address(Visitor(production.web, filing.officer).submit(filing))
    production.postgres.crash()

    refused, unready = at_once(
        lambda: preparer.save(draft, NOTE, "During", "Before"),
        lambda: wait_for(lambda: not production.web.is_ready(), "/readyz to tell"),
    )
    assert unready and refused.status_code == 503
    assert production.web.probe("/healthz").status_code == 200

    production.start()
    # The page repeats a save that failed. What it saw is still there, so there is no conflict.
    wait_for(lambda: preparer.save(draft, NOTE, "After", "Before").is_success, "a save")
    wait_for(lambda: Visitor(production.web, filing.officer).get("/").status_code < 500, "a page")
    assert production.direct_access.look(draft.id).values[NOTE] == "After"
    assert_one_version_and_pdf(production, filing)


def test_file_storage_fails_for_a_while(production):
    draft = production.direct_access.new_filing()
    filing = production.direct_access.new_filing(signed=True)
    production.bucket.close()
    receipt_address(Visitor(production.web, filing.officer).submit(filing))
    upload = Visitor(production.web, draft.preparer).post(
        f"/filings/{draft.id}/attachments/",
        data={"kind": "other"},
        files={"file": ("support.txt", b"Lag triangles")},
    )
    assert upload.status_code == 503
    assert "briefly unavailable" in upload.text
    wait_for(lambda: "will try again" in pdf_job(production, filing).error, "the PDF to fail")
    production.bucket.start()
    assert_one_version_and_pdf(production, filing)


def test_mail_fails_for_a_while(production):
    filing = production.direct_access.new_filing(signed=True)
    wait_for(lambda: not production.direct_access.unfinished_jobs(), "earlier mail")
    earlier = len(production.mail.subjects_to(filing.officer.email))
    production.mail.close()
    receipt_address(Visitor(production.web, filing.officer).submit(filing))
    wait_for(
        lambda: any(
            "ConnectionRefused" in j.error for j in production.direct_access.unfinished_jobs()
        ),
        "a mail to fail",
    )
    production.mail.start()
    assert_one_version_and_pdf(production, filing)
    wait_for(lambda: not production.direct_access.unfinished_jobs(), "the mail")
    assert len(production.mail.subjects_to(filing.officer.email)) == earlier + 1


def test_twenty_submits_at_once(production):
    filing = production.direct_access.new_filing(signed=True)
    tabs = [Visitor(web, filing.officer) for web in [production.web, production.second_web] * 10]
    answers = at_once(*(lambda tab=tab: tab.submit(filing) for tab in tabs))
    version = assert_one_version_and_pdf(production, filing)
    assert {receipt_address(answer) for answer in answers} == {version.url}
    wait_for(lambda: not production.direct_access.unfinished_jobs(), "the mail")
    subjects = production.mail.subjects_to(filing.officer.email)
    assert subjects and len(subjects) == len(set(subjects))


def in_this_order(production, filing, *requests):
    """Each request has read the filing and is waiting for its lock before any gets it."""
    waiting = (
        "SELECT count(*) FROM pg_stat_activity"
        " WHERE wait_event_type = 'Lock' AND query LIKE '%mlr_filing%'"
    )
    with ThreadPoolExecutor() as threads, production.postgres.connect(autocommit=True) as watcher:
        answers = []
        with production.postgres.connect() as holder:
            holder.execute("SELECT 1 FROM mlr_filing WHERE id = %s FOR NO KEY UPDATE", [filing.id])
            for request in requests:
                answers.append(threads.submit(request))
                wait_for(lambda: watcher.execute(waiting).fetchone()[0] >= len(answers), "its turn")
        return [answer.result() for answer in answers]


@pytest.mark.parametrize("first", ["submit", "edit"])
def test_a_submit_races_an_edit(production, first):
    filing = production.direct_access.new_filing(signed=True)
    officer = Visitor(production.web, filing.officer)
    preparer = Visitor(production.second_web, filing.preparer)
    race = [lambda: officer.submit(filing), lambda: preparer.save(filing, NOTE, "Late", "")]
    winner, loser = in_this_order(production, filing, *(race if first == "submit" else race[::-1]))

    assert loser.status_code == 409
    found = production.direct_access.look(filing.id)
    if first == "submit":
        assert receipt_address(winner) == assert_one_version_and_pdf(production, filing).url
        assert found.values[NOTE] == ""
    else:
        assert winner.status_code == 200
        assert (found.state, found.versions, found.values[NOTE]) == ("draft", [], "Late")


@pytest.mark.parametrize("first", ["approved", "returned"])
def test_an_approval_races_a_return(production, first):
    filing = production.direct_access.new_filing(signed=True)
    receipt_address(Visitor(production.web, filing.officer).submit(filing))
    version = assert_one_version_and_pdf(production, filing)
    one = Visitor(production.web, production.direct_access.new_reviewer())
    other = Visitor(production.second_web, production.direct_access.new_reviewer())
    race = [
        lambda: one.decide(filing, version, "approve"),
        lambda: other.decide(filing, version, "return"),
    ][:: 1 if first == "approved" else -1]
    winner, loser = in_this_order(production, filing, *race)

    assert winner.status_code == 302
    assert f"while the filing is {first}" in loser.text
    found = production.direct_access.look(filing.id)
    assert (found.state, found.versions[0].decisions) == (first, [first])


def test_the_records_verify_after_every_fault(production):
    assert "Nothing was altered" in manage(production.environment, "verify").stdout


def test_the_embedded_server_is_killed_with_jobs_waiting(tmp_path):
    with Embedded(tmp_path) as embedded:
        embedded.web.start_and_wait()
        draft = embedded.direct_access.new_filing()
        filings = [embedded.direct_access.new_filing(signed=True) for _ in range(2)]
        assert Visitor(embedded.web, draft.preparer).save(draft, NOTE, "Kept", "").is_success
        for filing in filings:
            receipt_address(Visitor(embedded.web, filing.officer).submit(filing))
        # Only the parent, as `kill -9` would. Its worker process must not outlive it.
        embedded.web.child.kill()
        wait_for(lambda: not is_listening(embedded.web.port), "the port to be free")
        assert pdf_job(embedded, filings[1]).state != "done"

        embedded.web.kill()
        embedded.web.start_and_wait()
        for filing in filings:
            assert_one_version_and_pdf(embedded, filing)
        assert embedded.direct_access.look(draft.id).values[NOTE] == "Kept"
