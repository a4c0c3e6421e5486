"""A preparer maps a trial balance from the keyboard, applies it and adjusts a line, in Chromium."""

from playwright.sync_api import expect

from tests.support.filing_pages import follow, press
from tests.support.ledgers import BOOKS, values_of
from tests.support.pages import url

UNKNOWN = (
    "".join(f"81{n}0,Project {name},10,\n" for n, name in enumerate("WXYZ")) + "1020,Cash,,40\n"
)


def test_a_trial_balance_is_mapped_from_the_keyboard(site, world):
    filing = world.foreign_filing
    page = site.open(world.foreign_preparer, url("intake:ledger", filing))
    file = {"name": "books.csv", "mimeType": "text/csv", "buffer": (BOOKS + UNKNOWN).encode()}
    page.get_by_label("Trial balance or sheet").set_input_files(file)
    press(page, "Upload")
    page.get_by_label("Line for 8100 Project W").focus()
    page.keyboard.type("pat safety")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Line for 8110 Project X")).to_be_focused()
    page.keyboard.press("Control+d")
    assert page.get_by_label("Line for 8110 Project X").input_value().startswith("Patient safety")
    page.get_by_label("Select 8120 Project Y").click()
    page.get_by_label("Select 8130 Project Z").click(modifiers=["Shift"])
    page.get_by_label("One line for many accounts").fill("fines")
    site.check(page, "ledger-accounts")
    press(page, "Map the selected")
    expect(page.get_by_text("4 rules changed")).to_be_visible()
    press(page, "Accept proposals and preview")
    site.check(page, "ledger-preview")
    press(page, "Apply")
    expect(page.get_by_text("The draft holds the entries of books.csv")).to_be_visible()

    page.goto(url("mlr:section", filing, "claims"))
    site.check(page, "ledger-grid")
    follow(page, "Accounts behind Claims paid to medical providers")
    page.get_by_label("Amount").fill("1,500")
    page.get_by_label("Reason").fill("Run-out after the books closed")
    press(page, "Add the adjustment")
    expect(page.get_by_text("10,501,500.00")).to_be_visible()
    site.check(page, "ledger-line")
    follow(page, "All lines")
    site.check(page, "ledger-home")
    found = values_of(filing)
    assert (found["qi_safety"], found["fines"]) == ("20.00", "20.00")
