"""A July-to-June plan with two contracts goes from its books to two signed reports, in Chromium."""

from datetime import date

from playwright.sync_api import expect

from mlr.demo import books, made_up_books
from mlr.models import Version
from portal.roles import Role
from tests.support.filing_pages import enter, expect_heading, expect_saved, live, report_text
from tests.support.pages import url
from tests.support.world import PASSWORD

# Each link, button, list and file chooser. Text fields are reached with Tab.
CLICKS = 29
MEMBER_MONTHS = {"Family Care": "520000", "Expansion Adults": "190000"}


class Officer:
    def __init__(self, page):
        self.page, self.clicks = page, 0

    def click(self, name, role="link", within=None):
        self.clicks += 1
        (within or self.page).get_by_role(role, name=name).first.click()

    def press(self, name):
        self.click(name, "button")

    def choose(self, label, option):
        self.clicks += 1
        self.page.get_by_label(label).first.select_option(option)

    def attach(self, name, data):
        self.clicks += 1
        file = {"name": name, "mimeType": "text/plain", "buffer": data}
        self.page.locator("input[type=file]").set_input_files(file)

    def type(self, heading, values):
        expect_heading(self.page, heading)
        enter(self.page, values)
        expect_saved(self.page)

    def open_section(self, name):
        self.click(name, within=self.page.get_by_role("navigation", name="Sections"))


def enter_statements(officer, site):
    page = officer.page
    officer.click("Statements")
    officer.click("Add a statement")
    page.get_by_label("Audit firm").fill(books.AUDITOR)
    for year, button in ((2024, "Save and add another"), (2025, "Save the statement")):
        expect(page.get_by_label("First day")).to_have_value(f"{year}-01-01")
        for row, amount in made_up_books.audited_amounts(2024, year).items():
            page.locator(f"[name=amount_{row}]").fill(f"{amount:,}")
        officer.attach(f"statement-{year}.txt", f"Audited statement, {year}\n".encode())
        officer.press(button)
    expect_heading(page, "Audited statements")
    site.check(page, "books-statements")


def fill_from_the_ledger(officer):
    officer.click("Filings")
    officer.click("Fill, compare and sign them together")
    officer.click("Fill from a ledger or sheet")
    officer.attach("trial-balance.csv", made_up_books.ledger_csv(2024))
    officer.press("Upload")
    officer.press("Accept proposals and preview")
    officer.press("Apply to 2 filings")


def reconcile(officer):
    page = officer.page
    expect(page.get_by_text("From the ledger", exact=True)).to_have_count(2)
    officer.press("Add the ticked items")
    expect(page.get_by_text("Reconciling items added")).to_be_visible()
    expect(live(page, "errors")).to_have_text("Nothing to fix")


def test_from_a_ledger_and_two_statements_to_two_signed_reports(site, world):
    period = world.add_period(
        "SFY 2025",
        "rhode-island-sfy2018",
        date(2024, 7, 1),
        date(2025, 6, 30),
        date(2026, 6, 30),
        admin=world.foreign_admin,
    )
    plan = books.add_plan(period, by=world.foreign_admin)
    page = site.open(world.add_person("chief", Role.OFFICER, plan), url("mlr:filings", plan))
    officer = Officer(page)
    enter_statements(officer, site)
    fill_from_the_ledger(officer)

    first, second = page.locator("thead a").all_inner_texts()
    officer.click(f"Preparer details for {first}")
    officer.type("Preparer details", {"preparer.name": "Chief", "preparer.email": "a@plan.example"})
    officer.open_section("Taxes and fees")
    officer.choose("Exempt from federal income tax", "no")
    officer.type("Taxes and fees", {"line.premium_tax_rate.amount": "2"})
    officer.press("Save and continue")
    officer.type("Member months", {"line.member_months.amount": MEMBER_MONTHS[first]})
    officer.open_section("Allocation narrative")
    methods = {f"narrative.{topic.key}": "By program." for topic in period.rulebook.topics}
    officer.type("Allocation narrative", methods)
    officer.press("Save and continue")
    reconcile(officer)
    site.check(page, "books-reconciliation")

    officer.click("Side by side")
    officer.press("Copy to the other filings")
    officer.click(f"Member months for {second}")
    officer.type("Member months", {"line.member_months.amount": MEMBER_MONTHS[second]})
    officer.open_section("Reconciliation")
    reconcile(officer)

    officer.click("Side by side")
    officer.click("Review and sign")
    officer.choose("Your title", "CFO")
    page.get_by_label("Your password").fill(PASSWORD)
    officer.press("Sign and submit")
    expect(page.get_by_role("link", name="Receipt RI-")).to_have_count(2)
    assert officer.clicks == CLICKS

    signed = [version.snapshot.evaluation for version in Version.objects.all()]
    for evaluation in signed:
        assert {row.unexplained for row in evaluation.reconciliation} == {0}
        assert evaluation.reconciliation[1].significant
        assert not evaluation.findings
    page.get_by_role("link", name="Receipt RI-").first.click()
    assert "Statement for January to December 2025" in report_text(page)

    statement = plan.statements.first()
    page = site.open(world.foreign_reviewer, statement.get_absolute_url())
    expect(page.get_by_role("columnheader").filter(has_text="Version 1")).to_have_count(2)
    site.check(page, "books-tie-out")
