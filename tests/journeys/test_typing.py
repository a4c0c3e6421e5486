"""What happens to typing: pastes, colleagues, a dropped network and an ended sign-in."""

from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from mlr.filings.drafts import Draft
from mlr.models import Filing
from tests.support.filing_pages import PASTE, expect_saved, field, follow, live, press
from tests.support.pages import url
from tests.support.spreadsheets import xlsx
from tests.support.world import PASSWORD

OUTCOMES, READMISSIONS = "line.qi_outcomes.amount", "line.qi_readmissions.amount"


def stored(filing, *names):
    draft = Draft(Filing.objects.with_parties().get(pk=filing.pk))
    return [draft.value(name) for name in names]


def quality(filing):
    return url("mlr:section", filing, "quality")


def test_a_column_from_excel_fills_down_and_is_undone(site, world):
    page = site.open(world.preparer, quality(world.filing))
    field(page, READMISSIONS).fill("7")
    field(page, OUTCOMES).evaluate(PASTE, "$1,000.50 \r\n $-   \r\n2 000\r\n")
    expect(live(page, "total")).to_have_text("3,000.50")
    assert stored(world.filing, OUTCOMES, READMISSIONS) == ["1000.50", "0.00"]
    site.check(page, "pasted")
    page.locator("#paste-note button").click()
    expect(live(page, "total")).to_have_text("7.00")
    assert stored(world.filing, OUTCOMES, READMISSIONS) == ["", "7.00"]


def test_two_people_on_one_line_see_both_values_and_choose(site, world):
    first, second = (site.open(u, quality(world.filing)) for u in (world.preparer, world.officer))
    field(first, OUTCOMES).fill("100")
    expect(live(first, "total")).to_have_text("100.00")
    field(second, OUTCOMES).fill("200")
    expect(second.get_by_role("button", name="Keep mine")).to_be_visible()
    expect(field(second, OUTCOMES)).to_have_value("200")
    assert "100.00" in second.locator("main").inner_text()
    assert stored(world.filing, OUTCOMES) == ["100.00"]
    site.check(second, "conflict")
    press(second, "Keep mine")
    expect(live(second, "total")).to_have_text("200.00")

    field(first, READMISSIONS).fill("5")
    expect(field(first, OUTCOMES)).to_have_value("200.00")
    assert stored(world.filing, OUTCOMES, READMISSIONS) == ["200.00", "5.00"]


def test_two_filings_in_two_tabs_each_save_to_themselves(site, world):
    world.preparer.memberships.create(agency=world.agency, plan=world.other_plan, role="preparer")
    first = site.open(world.preparer, quality(world.filing))
    second = first.context.new_page()
    second.goto(quality(world.other_filing))
    for page, amount in ((first, "1"), (second, "2")):
        field(page, OUTCOMES).fill(amount)
        expect(live(page, "total")).to_have_text(f"{amount}.00")
    assert stored(world.filing, OUTCOMES) + stored(world.other_filing, OUTCOMES) == ["1.00", "2.00"]


def test_a_dropped_network_shows_not_saved_and_retries(site, world):
    page = site.open(world.preparer, quality(world.filing))
    page.route("**/save/", lambda route: route.abort())
    field(page, OUTCOMES).fill("100")
    expect(page.locator("#save-state")).to_have_text("Not saved")
    site.check(page, "not-saved")
    page.unroute("**/save/")
    expect_saved(page)
    assert stored(world.filing, OUTCOMES) == ["100.00"]


def test_what_is_typed_before_the_scripts_arrive_is_saved(site, world):
    page = site.open(world.preparer, quality(world.filing))
    page.on("dialog", lambda dialog: dialog.accept())
    page.route("**/save/", lambda route: route.abort())
    field(page, OUTCOMES).fill("1")
    field(page, READMISSIONS).fill("2")
    expect(page.locator("#save-state")).to_have_text("Not saved")

    held = []
    page.route("**/section.js", lambda route: held.append(route))
    page.reload(wait_until="commit")
    page.unroute("**/save/")
    field(page, OUTCOMES).fill("100")
    expect(page.locator("#save-state")).to_be_empty()
    held.pop().continue_()
    expect_saved(page)
    assert stored(world.filing, OUTCOMES, READMISSIONS) == ["100.00", "2.00"]


def test_opening_a_section_saves_nothing(site, world):
    page = site.open(world.preparer)
    for section in ("preparer", "claims", "taxes", "narrative", "reconciliation"):
        page.goto(url("mlr:section", world.filing, section))
        assert page.locator("#save-state").inner_text() == ""


def test_an_idle_sign_in_warns_first_and_the_text_survives_its_end(site, world, settings):
    settings.IDLE_WARNING_SECONDS = settings.IDLE_LIMIT_SECONDS
    page = site.open(world.preparer, url("mlr:section", world.filing, "narrative"))
    expect(page.get_by_role("alertdialog")).to_contain_text("Are you still there?")
    site.check(page, "idle-warning")

    settings.IDLE_WARNING_SECONDS = 1
    page.reload()
    Session.objects.all().delete()
    field(page, "narrative.claims").fill("A long narrative.")
    expect(page.locator("#save-state")).to_have_text("Not saved")
    page.on("dialog", lambda dialog: dialog.accept())
    page.reload()
    page.get_by_label("Email").fill(world.preparer.email)
    page.get_by_label("Password").first.fill(PASSWORD)
    press(page, "Sign in")
    expect(field(page, "narrative.claims")).to_have_value("A long narrative.")
    expect_saved(page)
    assert stored(world.filing, "narrative.claims") == ["A long narrative."]


def test_a_section_saves_without_javascript(site, world):
    page = site.open(world.preparer, quality(world.filing), java_script_enabled=False)
    field(page, OUTCOMES).fill("1,234.5")
    press(page, "Save and continue")
    expect(page.get_by_role("heading", level=1)).to_have_text("Premium revenue")
    assert stored(world.filing, OUTCOMES) == ["1234.50"]


def test_a_plans_own_sheet_reaches_the_draft_and_the_what_if_panel(site, world):
    page = site.open(world.preparer, world.filing.get_absolute_url())
    follow(page, "Excel")
    rows = [("Direct claims paid", 8e6), ("Capitation", 1e7), ("Enrollment", 4e5), ("Postage", 9)]
    file = {"name": "ledger.xlsx", "mimeType": "application/octet-stream", "buffer": xlsx(*rows)}
    page.get_by_label("Spreadsheet").set_input_files(file)
    press(page, "Upload and preview")
    page.get_by_label("Line for Enrollment").fill("Member months")
    page.get_by_label("Line for Postage").fill("")
    press(page, "Accept proposals and preview")
    press(page, "Apply")
    expect(page.get_by_text("$500,000.00")).to_be_visible()
    follow(page, "Summary")
    field(page, "claims").press_sequentially("700,000")
    expect(page.get_by_text("87.00%")).to_be_visible()
