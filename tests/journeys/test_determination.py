"""A reserve that is overstated just enough to pass, from the finding to the ledger and CMS."""

import csv
import io
from pathlib import Path

from django.core.management import call_command
from playwright.sync_api import expect

from mlr.demo.reserves import overstate
from mlr.models import Determination, Record
from portal.figures import money
from tests.support.filing_pages import follow, press
from tests.support.pages import link_in, mails, pdf_words, url
from tests.support.waiting import wait_for

OPINION = {"name": "opinion.txt", "mimeType": "text/plain", "buffer": b"The margin is prudent."}


def downloaded(page, link):
    with page.expect_download() as download:
        page.get_by_role("link", name=link).click()
    return Path(download.value.path()).read_bytes()


def test_the_state_determines_an_overstated_reserve_against_the_officers_dispute(site, world):
    def look(page, name):
        site.check(page, f"determination-{name}")

    def mailed(subject, person):
        return link_in(wait_for(lambda: mails(subject, person.email), subject)[0])

    overstate(world.filing, world.preparer)
    version = world.submit()
    assert version.meets_standard

    state = site.open(world.reviewer, url("review:filing", world.filing))
    expect(state.get_by_text("Above the range").first).to_be_visible()
    follow(state, "Adjust the reserve to the estimate")
    press(state, "Propose the adjustment")
    look(state, "review")
    follow(state, "Propose a determination")
    look(state, "propose")
    press(state, "Send it to the officer")

    plan = site.open(world.officer, mailed("Determination proposed", world.officer))
    plan.get_by_label("Dispute", exact=True).check()
    plan.get_by_label("Your reason").fill("The margin covers two transplant claims.")
    plan.get_by_label("Files on").set_input_files(OPINION)
    look(plan, "answer")
    press(plan, "Send the answer")

    wait_for(Record.objects.filter(reconciled_at__isnull=False).exists, "the MLR of record")
    state.goto(mailed("Determination answered", world.reviewer))
    expect(state.get_by_text("two transplant claims")).to_be_visible()
    assert downloaded(state, "opinion.txt") == OPINION["buffer"]
    state.get_by_label("The state's reason").fill("Neither claim was paid by the run-out date.")
    look(state, "decide")
    press(state, "Make the determination final")

    final = Determination.objects.get()
    owed = money(final.remittance)
    assert final.remittance > 1_000_000 and not final.meets_standard
    plan.goto(mailed("Final determination", world.officer))
    letter = pdf_words(downloaded(plan, "Determination letter (PDF)"))
    assert owed in letter and "Neither claim was paid" in letter
    look(plan, "final")

    for link in ("Dashboard", "Remittances", "CMS summary"):
        follow(state, link)
        row = state.get_by_role("row").filter(has_text="Sagebrush Health")
        expect(row.filter(has_text=owed)).to_contain_text("As determined")
        look(state, link.lower().replace(" ", "-"))
    (sent,) = csv.DictReader(io.StringIO(downloaded(state, "Download CSV").decode("utf-8-sig")))
    assert sent["1.3 MLR numerator"] == str(final.numerator) != str(version.numerator)
    call_command("verify", stdout=io.StringIO())
