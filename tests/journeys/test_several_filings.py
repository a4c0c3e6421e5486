"""A plan with several contracts signs them in one sitting, in Chromium."""

from playwright.sync_api import expect

from mlr.filings.actions import edits
from mlr.models import Version
from portal.models import Agency
from tests.support.filing_pages import follow, press
from tests.support.pages import url
from tests.support.passkeys import add_passkey
from tests.support.several_filings import add_filing, file_nil


def test_an_officer_reads_what_changed_and_signs_three_reports_with_a_passkey(
    site, world, settings
):
    settings.JOBS_RING = False
    world.fill()
    chip = world.fill(add_filing(world, "CHIP"), capitation=50_000_000, mlr="80")
    file_nil(world, add_filing(world, "Dental"))
    add_filing(world, "Long-term services and supports")

    Agency.objects.update(require_mfa=True)
    page = site.open(world.officer, url("mlr:filings", world.plan))
    add_passkey(page)
    follow(page, "Fill, compare and sign them together for 2017 H2")
    site.check(page, "together-compare")
    follow(page, "Review and sign")
    edits.save_all(chip.pk, {"line.qi_safety.note": "Moved from wellness."}, by=world.preparer)
    page.get_by_label("Your title").select_option("CFO")
    press(page, "Sign and submit")
    expect(page.get_by_role("alert")).to_contain_text("Moved from wellness.")
    site.check(page, "together-sign")

    page.get_by_text("Read the whole report for CHIP").click()
    expect(page.get_by_role("heading", name="Every line, as entered")).to_be_visible()
    press(page, "Sign and submit")
    expect(page.get_by_role("link", name="Receipt NV-")).to_have_count(3)
    assert Version.objects.values("signature__content_digest").distinct().count() == 3
