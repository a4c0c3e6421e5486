import json

import pytest
from playwright.sync_api import expect

from mlr.intake.files import read_filing_file
from tests.support.filing_pages import PASTE, expect_saved, field, live, press
from tests.support.pages import content, pdf_words, upload, url, words
from tests.support.spreadsheets import xlsx
from tests.support.statements import draft_of
from tests.support.states import filing_under

KEY = "subcontractors"
HEADINGS = (
    "Vendor",
    "Paid to it",
    "Paid by it to providers",
    "Its administration",
    "Related party",
)
DENTAL = {
    "vendor": "=Dental Co",
    "paid_to_vendor": "1200.00",
    "paid_to_providers": "1000.00",
    "administration": "200.00",
    "related": "no",
}


@pytest.fixture
def filing(world):
    return filing_under(world, "federal-2024-schedules")


def rows_of(filing):
    return draft_of(filing).report.schedules.get(KEY, ())


def load(world, filing, **data):
    client = world.client(world.preparer)
    seen = client.get(url("mlr:schedule", filing, KEY)).context["load_form"].digest
    data = {"place": "after", "rows_seen": seen} | data
    return client.post(url("mlr:load_schedule", filing, KEY), data, follow=True)


def test_a_file_and_pasted_cells_give_the_same_rows_and_say_what_was_left(world, filing):
    table = (
        f'{",".join(HEADINGS)},Region\n=Dental Co,"$1,200",1000,200,N,North\nTotal,1200,1000,200\n'
    )
    said = words(load(world, filing, file=upload(table, "vendors.csv")))
    assert "Row 3 is a total" in said and "“Region” is not in the schedule" in said
    load(world, filing, pasted="=Dental Co\t1,200.00\t1000\t200\tNo\r\n")
    assert rows_of(filing) == (DENTAL, DENTAL)
    for ending in ("xlsx", "csv"):
        sent = world.client(world.preparer).get(url("mlr:download_schedule", filing, KEY, ending))
        load(world, filing, file=upload(content(sent), f"rows.{ending}"), place="instead")
        assert rows_of(filing) == (DENTAL, DENTAL)


def test_every_bad_cell_is_named_and_nothing_changes(world, filing):
    data = xlsx(HEADINGS, ("A", "lots", 1, 1, "No"), ("B", 1, 1, 1, "maybe"))
    said = words(load(world, filing, file=upload(data)))
    assert "B2 (Paid to it)" in said and "E3 (Related party)" in said
    assert rows_of(filing) == ()


def test_it_holds_two_thousand_rows_and_no_more(world, filing):
    row = "A\t2\t1\t1\tno\n"
    assert "at most 2,000 rows, and this has 2,001" in words(load(world, filing, pasted=row * 2001))
    assert "Rows loaded: 2,000" in words(load(world, filing, pasted=row * 2000))
    assert "at most 2,000 rows" in words(load(world, filing, pasted=row))
    assert len(rows_of(filing)) == 2000


def test_replacing_rows_never_takes_a_colleagues(world, filing):
    load(world, filing, pasted="A\t2\t1\t1\tno")
    said = words(load(world, filing, pasted="B\t2\t1\t1\tno", place="instead", rows_seen="old"))
    assert "The rows have changed" in said
    assert [row["vendor"] for row in rows_of(filing)] == ["A"]


def test_the_grid_works_without_scripts_and_keeps_what_it_cannot_read(world, filing):
    typed = {f"schedule.{KEY}.2.vendor": "A", f"schedule.{KEY}.2.administration": "some"}
    page = world.client(world.preparer).post(url("mlr:schedule", filing, KEY), typed)
    assert 'value="some"' in page.text and "row 2: Its administration" in words(page)
    assert rows_of(filing) == ({"vendor": "A"},)


def test_a_difference_from_the_line_blocks_signing_and_the_rows_are_signed(world, filing):
    world.fill(filing)
    assert draft_of(filing).errors == []
    before = rows_of(filing)
    load(world, filing, pasted="Dental Co\t1200\t1000\t200\tno")
    assert {finding.code for finding in draft_of(filing).errors} == {"schedule_differs"}
    amount = before[0]["paid_to_providers"]
    load(world, filing, pasted=f"Dental Co\t{amount}\t{amount}\t0\tno", place="instead")
    version = world.submit(filing)
    world.run_jobs()
    signed = version.snapshot.content.report.schedules
    assert signed[KEY][0]["vendor"] == "Dental Co"
    reviewer = world.client(world.reviewer)
    workbook = content(reviewer.get(url("intake:version", version)))
    assert read_filing_file(workbook).report.schedules == signed
    pdf = content(reviewer.get(url("mlr:document", version.documents.get())))
    assert "Dental Co" in pdf_words(pdf)


def test_typing_and_pasting_in_the_grid(site, world, filing):
    page = site.open(world.preparer, url("mlr:schedule", filing, "quality_activities"))
    first = field(page, "schedule.quality_activities.1.activity")
    first.evaluate(
        PASTE, "Calls\tpatient safety\t$1,000\tTime\nRent\tOverhead (does not count)\t5\tArea\n"
    )
    expect(live(page, "listed_quality_activities_qi_safety")).to_have_text("1,000.00")
    expect_saved(page)
    site.check(page, "schedule")
    first.evaluate(PASTE, "Visits\tPatient safety\t1\tTime\n" * 70)
    press(page, "Load the rows")
    expect(live(page, "listed_quality_activities_qi_safety")).to_have_text("1,070.00")
    assert len(json.loads(draft_of(filing).value("schedule.quality_activities"))) == 72
