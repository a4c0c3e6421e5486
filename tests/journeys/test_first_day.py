"""Kentucky's first day, from an empty installation to a remittance in the ledger."""

import io
import json
from decimal import Decimal
from pathlib import Path

from PIL import Image
from playwright.sync_api import expect

from portal.people.actions import setup
from portal.reading.tables import read_sheets
from tests.support import filing_pages
from tests.support.browser import screenshot
from tests.support.filing_pages import expect_heading, field, follow, press
from tests.support.pages import link_in, mails
from tests.support.passkeys import add_passkey
from tests.support.spreadsheets import edited
from tests.support.waiting import wait_for

PASSWORD = "heron marble sixteen"
OWED = Decimal("17356916.11")
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def fill(page, button, **values):
    for name, value in values.items():
        if field(page, name).evaluate("box => box.tagName") == "SELECT":
            field(page, name).select_option(value)
        else:
            field(page, name).fill(value)
    press(page, button)


def download(page, link):
    with page.expect_download() as started:
        page.get_by_role("link", name=link).first.click()
    return Path(started.value.path()).read_bytes()


def test_from_an_empty_installation_to_kentuckys_remittance(site, shared):
    def look(page, name):
        page.wait_for_load_state()
        site.check(page, f"first-day-{name}")

    def join(email):
        (invitation,) = wait_for(lambda: mails(to=email), "the invitation")
        page = site.open(None, link_in(invitation))
        name = email.partition("@")[0].title()
        fill(page, "Create account", name=name, password=PASSWORD, again=PASSWORD)
        return page

    admin = site.open(None, setup.new_link(site.url))
    account = {"name": "Admin", "email": "admin@state.example", "password": PASSWORD}
    agency = {"agency": "Kentucky Medicaid", "state": "KY", "time_zone": "America/New_York"}
    fill(admin, "Set up", **account, again=PASSWORD, **agency)
    add_passkey(admin)
    expect_heading(admin, "Get started")
    look(admin, "checklist")

    follow(admin, "Start from CMS's published reports")
    field(admin, "file").set_input_files(shared / "data/cms-mlr/summary_reports_2017_2020.csv")
    press(admin, "Load the file")
    for box in admin.get_by_label("Name for Anthem").all():
        box.fill("Anthem")
    expect(admin.get_by_label("Name for Aetna", exact=True)).to_have_value(
        "Aetna Better Health of Kentucky"
    )
    look(admin, "names")
    press(admin, "Preview")
    look(admin, "published")
    press(admin, "Bring them in")
    expect(admin.get_by_text("5 plans, with 5 contracts.")).to_be_visible()

    follow(admin, "Set your own form and remittance")
    follow(admin, "Make your state's rulebook")
    admin.get_by_label("Name").fill("Kentucky")
    press(admin, "Start")
    tiers = {
        "tier_1_below": "90",
        "tier_1_share": "75",
        "tier_2_below": "86",
        "tier_2_share": "100",
    }
    fill(admin, "Save", **tiers, round_mlr="True", mlr_places="2")
    follow(admin, "Review and publish")
    press(admin, "Publish")

    follow(admin, "Get started")
    follow(admin, "Create the reporting period")
    dates = {"start": "2019-07-01", "end": "2020-06-30", "run_out": "2020-12-31"}
    fill(admin, "Create the period", name="SFY 2020", **dates, due="2021-07-31")
    expect(admin.get_by_role("alert")).to_contain_text("more than 12 months after it ends")
    admin.get_by_text("Terms that differ").click()
    look(admin, "period-form")
    admin.get_by_label("I confirm").check()
    admin.get_by_role("button", name="Create the period").first.click()
    expect(admin.get_by_text("75% of the shortfall from 90% down to 86%")).to_be_visible()
    look(admin, "period")

    def add_officers(book):
        header, *rows = book["Plans"].iter_rows()
        for row in rows:
            row[len(header) - 1].value = f"officer@{row[0].value.split()[0].lower()}.example"

    follow(admin, "Get started")
    follow(admin, "Invite them all from a table")
    look(admin, "table")
    table = edited(download(admin, "Download the template"), add_officers)
    field(admin, "file").set_input_files({"name": "plans.xlsx", "mimeType": XLSX, "buffer": table})
    press(admin, "Preview")
    look(admin, "table-preview")
    press(admin, "Load the table")
    follow(admin, "Invite a reviewer")
    admin.locator('[name="roles"][value="reviewer"]').check()
    fill(admin, "Send the invitation", email="reviewer@state.example")
    follow(admin, "Get started")
    follow(admin, "Set the letterhead")
    logo = io.BytesIO()
    Image.new("RGB", (300, 200), "teal").save(logo, "PNG")
    field(admin, "logo").set_input_files(
        {"name": "seal.png", "mimeType": "image/png", "buffer": logo.getvalue()}
    )
    fill(admin, "Save", signatory_name="Medicaid Director", address="1 Main Street\nFrankfort, KY")
    expect(admin.get_by_alt_text("Logo of Kentucky")).not_to_have_js_property("naturalWidth", 0)
    look(admin, "letterhead")
    follow(admin, "Get started")
    expect(admin.get_by_text("Done", exact=True)).to_have_count(6)
    follow(admin, "Open the period")
    press(admin, "Open the period")
    expect(admin.get_by_text("SFY 2020 is open.")).to_be_visible()
    expect(admin.get_by_role("link", name="Get started")).to_have_count(0)
    follow(admin, "Plans")
    admin.get_by_role("link", name="Statewide of Anthem").click()
    look(admin, "contract")

    officer = join("officer@anthem.example")
    officer.get_by_role("link", name="SFY 2020").first.click()
    case = json.loads((shared / "cases/states/published-kentucky-2020.json").read_text())
    filing_pages.complete_filing(officer, filing_pages.values_of_case(case["lines"]))
    expect(officer.get_by_text(f"${OWED:,}").first).to_be_visible()
    filing_pages.sign_and_submit(officer, PASSWORD)
    assert f"${OWED:,}" in filing_pages.report_text(officer)
    sheets = read_sheets(download(officer, "Download this version as a workbook"))
    cells = [cell for s in sheets for number in s.rows for cell in s.filled_cells(number)]
    assert str(OWED) in {cell.text() for cell in cells}

    reviewer = join("reviewer@state.example")
    add_passkey(reviewer)
    follow(reviewer, "Anthem")
    expect(reviewer.get_by_text("Jul 2018 to Jun 2019 (published)").first).to_be_attached()
    screenshot(reviewer, "first-day-review")
    press(reviewer, "Approve")
    follow(reviewer, "Remittances")
    expect(reviewer.get_by_role("row", name="Anthem")).to_contain_text(f"{OWED:,}")
