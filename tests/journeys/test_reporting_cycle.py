"""A state's whole year, from an empty installation, with axe on every page on the way."""

import csv
import io
from decimal import Decimal
from pathlib import Path

from playwright.sync_api import expect

from mlr.demo import steps
from mlr.models import Filing
from portal.models import User
from portal.people.actions import setup
from tests.support import filing_pages
from tests.support.filing_pages import field, follow, press
from tests.support.pages import link_in, mails
from tests.support.passkeys import add_passkey
from tests.support.waiting import wait_for

PASSWORD = "heron marble sixteen"
PLANS = {"Alder Health": "82", "Birch Care": "88", "Cedar Plan": "91"}


class Visitor:
    """Checks each page that an action leads to, the first time that it is seen."""

    def __init__(self, site, seen, path):
        self.site, self.seen, self.page = site, seen, site.open(None, path)
        self.look()

    def look(self):
        self.page.wait_for_load_state()
        kind = "-".join(part for part in self.page.url.split("/")[3:] if part.isalpha())
        if kind not in self.seen:
            self.seen.add(kind)
            self.site.check(self.page, f"cycle-{kind}")

    def go(self, *links):
        for link in links:
            follow(self.page, link)
            self.look()

    def fill(self, button, **fields):
        for name, value in fields.items():
            box = field(self.page, name)
            if box.first.get_attribute("type") == "checkbox":
                self.page.locator(f'[name="{name}"][value="{value}"]').check()
            elif box.first.evaluate("box => box.tagName") == "SELECT":
                box.select_option(value)
            else:
                box.first.fill(value)
        with self.page.expect_navigation():
            press(self.page, button)
        self.look()
        expect(self.page.locator(".error-summary")).to_have_count(0)

    def sees(self, text):
        expect(self.page.get_by_text(text).first).to_be_visible()

    def sign(self, filing):
        self.page.goto(filing.get_absolute_url())
        if filing.latest_version_id:
            self.go("Summary")
        filing_pages.sign_and_submit(self.page, PASSWORD)
        self.sees("MLR report (PDF)")
        self.look()
        filing.refresh_from_db()

    def approve(self, filing):
        self.page.goto(filing.get_absolute_url())
        self.fill("Approve")
        self.sees("Approved. The determination letter")


def test_a_cycle_from_an_empty_installation(site):
    seen = set()

    def join(email):
        (invitation,) = wait_for(lambda: mails(to=email), "the invitation")
        visitor = Visitor(site, seen, link_in(invitation))
        name = email.partition("@")[0].title()
        visitor.fill("Create account", name=name, password=PASSWORD, again=PASSWORD)
        return visitor

    admin = Visitor(site, seen, setup.new_link(site.url))
    account = {
        "name": "Admin",
        "email": "admin@state.example",
        "password": PASSWORD,
        "again": PASSWORD,
    }
    admin.fill(
        "Set up", **account, agency="Ohio Medicaid", state="OH", time_zone="America/New_York"
    )
    add_passkey(admin.page)
    admin.go("Invite a reviewer")
    admin.fill("Send the invitation", email="Reviewer@State.example", roles="reviewer")
    reviewer = join("reviewer@state.example")
    add_passkey(reviewer.page)

    admin.go("Periods", "Create a period")
    dates = {
        "start": "2024-01-01",
        "end": "2024-12-31",
        "run_out": "2025-06-30",
        "due": "2025-12-31",
    }
    admin.fill("Create the period", name="CY 2024", **dates)
    admin.fill("Open the period")
    officers, filings = {}, {}
    for name, mlr in PLANS.items():
        admin.go("Plans", "Add a plan")
        admin.fill(
            "Add the plan", name=name, program="Managed Care", program_types="Comprehensive MCO"
        )
        email = f"officer@{name.split()[0].lower()}.example"
        admin.fill("Send the invitation", email=email, roles="officer")
        officers[name], filings[name] = join(email), Filing.objects.get(plan__name=name)
        # Typing a whole filing is test_filing's journey.
        steps.fill(filings[name], User.objects.get(email=email), mlr=mlr)
        officers[name].sign(filings[name])
    alder, filing = officers["Alder Health"], filings["Alder Health"]
    as_filed = filing.latest_version.remittance

    reviewer.go("Dashboard", "Review queue", "Alder Health")
    reviewer.page.locator("#line-qi_outcomes").get_by_role("link", name="Ask").click()
    reviewer.fill("Send", text="Is any of this marketing?")
    alder.page.goto(filing.get_absolute_url())
    alder.go("Questions 1 open")
    alder.page.get_by_role("link", name="health outcomes").click()
    alder.fill("Send the reply", text="Yes, $50,000 of it.")
    reviewer.go("Questions 1 open")
    reviewer.page.get_by_role("link", name="health outcomes").click()
    reviewer.sees("Yes, $50,000 of it.")
    reviewer.fill("Mark as resolved")
    reviewer.go("Review", "Propose an adjustment")
    lower = filing.latest_version.snapshot.content.report.lines["qi_outcomes"].amount - 50_000
    reviewer.fill(
        "Propose the adjustment", line="qi_outcomes", amount=str(lower), reason="Marketing."
    )
    reviewer.sees(f"{as_filed + 50_000:,}")
    reviewer.page.locator("#id_reason").fill("Please take the adjustment.")
    reviewer.fill("Return to the plan")

    alder.page.goto(filing.get_absolute_url())
    alder.fill("Take the adjustments into the draft")
    alder.go("Reconciliation")
    field(alder.page, "audited.quality.commentary").fill("Marketing is left out.")
    alder.fill("Save and continue")
    alder.sign(filing)
    reviewer.go("Review queue", "Alder Health", "Compare")
    for each in filings.values():
        reviewer.approve(each)

    alder.page.goto(filing.get_absolute_url())
    alder.go("Reopen for restatement")
    alder.fill("Reopen", reason="A late claim.")
    alder.go("Incurred claims")
    paid = field(alder.page, "line.paid_medical.amount")
    paid.fill(str(Decimal(paid.input_value().replace(",", "")) + 20_000))
    alder.fill("Save and continue")
    alder.sign(filing)
    alder.sees("The plan owes $20,000.00 less.")
    reviewer.approve(filing)

    owed = as_filed + 30_000
    reviewer.go("Remittances", "Alder Health")
    reviewer.fill("Enter it")
    reviewer.fill("Enter it", amount="1,000,000")
    reviewer.go("Set the match rates")
    reviewer.fill("Save", **{"row-0-rate": "50"})
    alder.go("History", "Remittance")
    alder.sees(f"${owed - 1_000_000:,}")

    reviewer.go("CMS summary", "Add the contact")
    reviewer.fill("Save", contact_phone="555-0100", contact_title="Actuary")
    with reviewer.page.expect_download() as download:
        follow(reviewer.page, "Download CSV")
    rows = list(csv.reader(io.StringIO(Path(download.value.path()).read_text("utf-8-sig"))))
    numbered = [
        dict(zip((label.split()[0] for label in rows[0]), row, strict=True)) for row in rows[1:]
    ]
    assert [(row["I."], row["4.6.1"], row["4.6.1.c"]) for row in numbered] == [
        ("Alder Health", str(owed), "1000000.00"),
        ("Birch Care", "0.00", "0.00"),
        ("Cedar Plan", "0.00", "0.00"),
    ]
    admin.go("Audit log", "Periods", "CY 2024")
    admin.fill("Close the period")
    admin.sees("CY 2024 is closed.")
