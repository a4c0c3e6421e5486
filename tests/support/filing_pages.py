"""What a preparer, an officer and a reviewer do in the browser. Nothing here reads the database."""

import io

from playwright.sync_api import expect
from pypdf import PdfReader

STATEMENT = {"name": "statement.txt", "mimeType": "text/plain", "buffer": b"Audited statement\n"}
PASTE = """(input, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  const options = {clipboardData, bubbles: true, cancelable: true};
  input.dispatchEvent(new ClipboardEvent("paste", options));
}"""
MONEY_SECTIONS = ("Incurred claims", "Quality improvement", "Premium revenue", "Taxes and fees")


def field(page, name):
    return page.locator(f'[name="{name}"]')


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()
    page.wait_for_load_state()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()
    page.wait_for_load_state()


def expect_heading(page, text):
    expect(page.get_by_role("heading", level=1)).to_have_text(text)
    page.wait_for_load_state()


def expect_saved(page):
    expect(page.locator("#save-state")).to_have_text("Saved")


def live(page, name):
    return page.locator(f'[data-live="{name}"]').first


def enter(page, values):
    """Those of the values whose fields are on this page."""
    here = page.locator("[data-cell]").evaluate_all("all => all.map(x => [x.name, x.type])")
    for name, kind in here:
        if name not in values:
            continue
        if kind == "checkbox":
            field(page, name).set_checked(values[name] == "yes")
        elif kind == "select-one":
            field(page, name).select_option(values[name])
        else:
            field(page, name).fill(values[name])


def values_of_case(lines):
    """The `lines` of the JSON that `compute` reads, as field values."""
    values = {}
    for key, given in lines.items():
        for column, value in (given if isinstance(given, dict) else {"amount": given}).items():
            answer = {True: "yes", False: "no"}[value] if isinstance(value, bool) else str(value)
            values[f"line.{key}.{column}"] = answer
    return values


def complete_filing(page, values, *, audited=None, look=lambda page, name: None):
    """From an untouched filing's task list to its summary. Amounts not given are set to 0.

    The audited totals agree with the reported ones, but for the fields that `audited` gives.
    """
    values = {
        "preparer.name": "Plan Preparer",
        "preparer.email": "preparer@plan.example",
        "line.tax_exempt.amount": "no",
        "line.premium_tax_rate.amount": "0",
        "audited_source": "NAIC statutory statement",
    } | values

    def section(title, work=lambda: None):
        expect_heading(page, title)
        enter(page, values)
        work()
        look(page, title)
        press(page, "Save and continue")

    def zero_the_rest():
        press(page, "Set the rest of this section to 0")
        expect(page.get_by_text("Blank amounts set to 0")).to_be_visible()

    def describe():
        for box in page.locator("textarea[data-cell]").all():
            box.fill("Charged directly, and shared costs by member months.")

    def reconcile():
        for row in page.locator("tr.line").all():
            row.get_by_role("textbox").fill(row.locator("td").first.inner_text())
        expect_saved(page)
        for name, value in (audited or {}).items():
            field(page, name).fill(value)

    follow(page, "Preparer details")
    section("Preparer details")
    for title in MONEY_SECTIONS:
        section(title, zero_the_rest)
    section("Member months")
    section("Non-claims costs", zero_the_rest)
    section("Allocation narrative", describe)
    section("Reconciliation", reconcile)
    expect_heading(page, "Attachments")
    field(page, "file").set_input_files(STATEMENT)
    press(page, "Attach")
    expect(page.get_by_text("Attached statement.txt")).to_be_visible()
    look(page, "Attachments")
    follow(page, "Continue to the summary")
    expect(page.get_by_role("heading", name="Summary calculation")).to_be_visible()


def sign_and_submit(page, password):
    """From the task list or the summary to the receipt."""
    follow(page, "Review and sign")
    page.get_by_label("Your title").select_option("CFO")
    page.get_by_label("Your password").fill(password)
    press(page, "Sign and submit")
    expect(page.get_by_role("heading", name="was received")).to_be_visible()


def report_text(page):
    """Waits on the receipt for the workers' PDF."""
    link = page.locator("a", has_text="(PDF)").first
    expect(link).to_be_visible()
    pdf = page.request.get(link.get_attribute("href")).body()
    return "\n".join(sheet.extract_text() for sheet in PdfReader(io.BytesIO(pdf)).pages)
