"""A plan attaches a triangle, and the reviewer sees what its reserve does."""

from playwright.sync_api import expect

from mlr.demo.reserves import overstate
from mlr.reserves import actions, display
from tests.support.pages import url


def test_a_triangle_from_upload_to_the_reviewer(site, world, tmp_path):
    triangle = overstate(world.filing, world.preparer)
    actions.detach(world.filing.pk, by=world.preparer)
    rows = [("category", "incurred", "paid", "amount"), *display.cells_of(triangle)]
    (file := tmp_path / "lag.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))

    page = site.open(world.preparer, url("mlr:section", world.filing.pk, "claims"))
    page.get_by_role("link", name="attach a lag triangle").click()
    site.check(page, "reserves-empty")
    page.locator("#id_file").set_input_files(file)
    page.get_by_role("button", name="Attach the triangle").click()
    expect(page.get_by_text("Above the range")).to_be_visible()
    page.get_by_role("link", name="Pharmacy").click()
    expect(page.get_by_role("link", name="Pharmacy")).to_have_attribute("aria-current", "true")
    page.get_by_role("link", name="All", exact=True).click()
    expect(page.get_by_role("link", name="All", exact=True)).to_have_attribute(
        "aria-current", "true"
    )
    site.check(page, "reserves-plan")

    world.submit()
    page = site.open(world.reviewer, url("review:filing", world.filing.pk))
    page.get_by_role("link", name="See the triangle and the estimate").click()
    expect(page.get_by_role("row", name="Remittance $0.00")).to_be_visible()
    site.check(page, "reserves-reviewer")
