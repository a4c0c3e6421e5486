"""The installation of docker-compose.yml at work, behind a proxy that ends TLS."""

import json
import re
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
from playwright.sync_api import expect

from tests.production.installations import DirectAccess, Embedded, manage
from tests.production.services import Clamd
from tests.production.visitors import PASSWORD, Visitor
from tests.support import filing_pages as pages
from tests.support.seals import certificate_in
from tests.support.waiting import wait_for

pytestmark = pytest.mark.processes

CAPITATION = "line.capitation.amount"


def test_a_filing_goes_through_two_web_processes_and_a_real_worker(production, chromium):
    filing = production.direct_access.new_filing(filled=False)
    context = chromium.new_context(base_url=production.proxy.url, ignore_https_errors=True)
    page, complaints = context.new_page(), []
    page.on(
        "console", lambda line: "Content Security" in line.text and complaints.append(line.text)
    )
    page.goto(f"/filings/{filing.id}/")
    page.get_by_label("Email").fill(filing.officer.email)
    page.get_by_label("Password").first.fill(PASSWORD)
    pages.press(page, "Sign in")
    totals = {"paid_claims": "18822655", "capitation": "20474569", "member_months": "44336"}
    pages.complete_filing(page, pages.values_of_case(totals))
    pages.sign_and_submit(page, PASSWORD)
    assert "95.03%" in pages.report_text(page)
    expect(page.get_by_text("Failed")).to_have_count(0)

    assert not complaints
    assert len(production.proxy.posts) == 2 and all(production.proxy.posts.values())
    cookies = {cookie["name"]: cookie for cookie in context.cookies()}
    assert all(name.startswith("__Host-") and c["secure"] for name, c in cookies.items())
    assert cookies["__Host-sessionid"]["httpOnly"]
    wait_for(lambda: production.mail.subjects_to(filing.officer.email), "the receipt")


def test_every_process_shows_the_life_that_its_health_check_looks_for(production):
    for service in ("filings", "awaited", "analyses", "beat"):
        wait_for((production.folder / f"{service}.alive").exists, service)
    assert production.web.probe("/readyz").json()["status"] == "ok"


def test_processes_that_share_no_disk_share_files_scans_and_the_seal(production):
    filing = production.direct_access.new_filing()
    uploader = Visitor(production.web, filing.preparer)
    colleague = Visitor(production.second_web, filing.officer)
    page = f"/filings/{filing.id}/attachments/"
    production.clamd.close()
    for name, content in [("clean.txt", b"Lag triangles"), ("marked.txt", Clamd.MARKED)]:
        uploader.post(page, data={"kind": "other"}, files={"file": (name, content)})
    links = re.findall(r'href="([^"]+)">(clean|marked)\.txt', colleague.get(page).text)
    clean, marked = (address for address, _ in sorted(links, key=lambda link: link[1]))
    assert "waiting to be checked" in colleague.get(clean).text
    production.clamd.start()
    wait_for(lambda: colleague.get(clean).content == b"Lag triangles", "the clean file")
    wait_for(lambda: "found a threat" in colleague.get(marked).text, "the finding")

    [(address, _)] = production.direct_access.look((filed := submitted(production)).id).reports
    report = Visitor(production.second_web, filed.officer).get(address).content
    assert certificate_in(report) == uploader.get("/seal.pem").text
    disks = list(production.folder.glob("disks/*"))
    assert len(disks) == 6
    assert not [path for disk in disks for path in disk.glob("data/**/*") if path.is_file()]


def test_any_web_process_gives_the_counts_of_all(production):
    def failures():
        bearer = {"Authorization": f"Bearer {production.environment['MLR_METRICS_TOKEN']}"}
        text = httpx.get(f"{production.web.url}/metrics", headers=bearer, trust_env=False).text
        return float(re.search(r"^mlr_failed_sign_ins_total (.+)", text, re.MULTILINE)[1])

    before, wrong = failures(), {"login": "nobody@example.org", "password": "wrong"}
    Visitor(production.second_web, None).post("/accounts/login/", data=wrong)
    wait_for(lambda: failures() > before, "the other process's count")


def test_headers_are_strict_and_only_the_proxys_word_is_taken(production):
    visitor = Visitor(production.web, None)
    page = visitor.get("/accounts/login/")
    policy = page.headers["Content-Security-Policy"]
    assert "default-src 'self'" in policy and "unsafe" not in policy
    assert "max-age=31536000" in page.headers["Strict-Transport-Security"]
    assert page.headers["Cache-Control"].count("no-store")
    plain = visitor.get("/accounts/login/", **{"X-Forwarded-Proto": "http"})
    assert plain.headers["Location"].startswith("https://")
    assert visitor.get("/accounts/login/", Host="elsewhere.example").status_code == 400
    forged = visitor.post("/accounts/login/", {"Origin": "https://elsewhere.example"})
    assert forged.status_code == 403


def test_wrong_passwords_are_counted_across_processes(production):
    email = production.direct_access.new_reviewer().email
    for web in [production.web, production.second_web] * 2 + [production.web]:
        Visitor(web, None).post("/accounts/login/", data={"login": email, "password": "wrong"})
    right = {"login": email, "password": PASSWORD}
    assert (
        "Too many" in Visitor(production.second_web, None).post("/accounts/login/", data=right).text
    )


def test_logs_are_json_with_request_ids_and_hold_no_figure_or_secret(production):
    filing = production.direct_access.new_filing()
    visitor = Visitor(production.web, filing.preparer)
    saved = visitor.save(filing, CAPITATION, "987654321.98", filing.values[CAPITATION])
    visitor.get("/accounts/invitation/1-hiddentoken/?q=hiddensearch")
    visitor.get(
        "/", **{"X-Forwarded-For": "192.0.2.1, 192.0.2.2", "X-Request-ID": "from-the-proxy"}
    )
    wait_for(lambda: "from-the-proxy" in production.web.log.read_text(), "the log line")

    lines = [json.loads(x) for x in production.web.log.read_text().splitlines() if x[:1] == "{"]
    by_id = {line.get("request_id"): line for line in lines}
    assert by_id[saved.headers["X-Request-ID"]]["view"] == "mlr:save"
    assert by_id["from-the-proxy"]["address"] == "192.0.2.2"
    logs = "".join(path.read_text() for path in production.folder.glob("*.log"))
    secrets = [PASSWORD, filing.preparer.session, production.environment["MLR_SECRET_KEY"]]
    assert not [text for text in (*secrets, "987654321", "hidden", "@example.org") if text in logs]


def submitted(installation):
    filing = installation.direct_access.new_filing(signed=True)
    Visitor(installation.web, filing.officer).submit(filing)
    wait_for(lambda: installation.direct_access.look(filing.id).reports, "the PDF")
    return filing


def restored(production, backup, name):
    """Into a new database and bucket, as the environment that reaches them."""
    environment = production.environment | production.bucket.settings(name)
    environment["DATABASE_URL"] = production.postgres.new_database(name)
    manage(environment, "restore", backup)
    assert "Nothing was altered" in manage(environment, "verify").stdout
    return environment


def test_a_backup_taken_during_saves_restores_whole(production, tmp_path):
    filing, draft = submitted(production), production.direct_access.new_filing()
    visitor, seen = Visitor(production.web, draft.preparer), draft.values[CAPITATION]
    with ThreadPoolExecutor() as threads:
        taking = threads.submit(
            manage, production.environment, "backup", "--out", tmp_path / "b.zip"
        )
        amount = 100_000_000
        while not taking.done():
            amount += 1
            assert visitor.save(draft, CAPITATION, f"{amount}.00", seen).is_success
            seen = f"{amount}.00"
        taking.result()

    copy = DirectAccess(restored(production, tmp_path / "b.zip", "copy"))
    assert copy.look(filing.id) == production.direct_access.look(filing.id)
    # The figure and its history are of one moment.
    found = copy.look(draft.id)
    assert found.values[CAPITATION] == f"{100_000_000 + found.actions.count('filing.edit') - 2}.00"
    copy.close()


def test_an_embedded_installation_moves_to_postgresql(production, tmp_path):
    with Embedded(tmp_path) as embedded:
        embedded.web.start_and_wait()
        assert re.search(r"/accounts/setup/\w+/", embedded.web.log.read_text())
        filing = submitted(embedded)
        manage(embedded.environment, "backup", "--out", tmp_path / "b.zip")
        before = embedded.direct_access.look(filing.id)
    environment = restored(production, tmp_path / "b.zip", "moved")
    moved = DirectAccess(environment)
    assert moved.look(filing.id) == before
    assert moved.new_filing().id > filing.id
    moved.close()
    again = manage(environment, "restore", tmp_path / "b.zip", check=False)
    assert again.returncode and "empty" in again.stderr
