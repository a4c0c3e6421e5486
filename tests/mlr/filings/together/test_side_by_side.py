"""A plan's filings as columns, with their total."""

import io
from datetime import date
from decimal import Decimal

import openpyxl

from mlr.engine import parse_rulebook
from mlr.filings.actions import edits, reopening
from mlr.filings.drafts import Draft
from mlr.models import Filing
from tests.support.determinations import determine
from tests.support.pages import url, words
from tests.support.several_filings import add_filing, file_nil

WITH_A_SETTLEMENT = """
format = 2
extends = "federal-2024"
name = "gain-share"
title = "A state that takes half of any shortfall from 90%"

[[settlement]]
key = "gain_share"
label = "Gain share"
cite = "Contract"
amount = { numerator = 1 }
base = { denominator = 1 }
bands = [{ below = 90, share = 50 }]
"""


def compare(world, period=None, name="compare"):
    address = url(f"together:{name}", world.plan, period or world.period)
    return world.client(world.preparer).get(address)


def rows_of(page):
    return {
        row.label: [cell.text for cell in (*row.cells, row.total)]
        for _, rows in page.context["groups"]
        for row in rows
    }


def draft(filing):
    return Draft(Filing.objects.with_parties().get(pk=filing.pk))


def enter(world, filing, **amounts):
    values = {f"line.{key}.amount": amount for key, amount in amounts.items()}
    edits.save_all(filing.pk, values, by=world.preparer)


def test_amounts_are_added_and_each_filing_meets_its_minimum_alone(world):
    chip = add_filing(world, "=CHIP")
    file_nil(world, add_filing(world, "Dental"))
    add_filing(world, "Vision")
    enter(world, chip, paid_claims="800", capitation="1000", member_months="400000.5")
    enter(
        world,
        world.filing,
        paid_claims="2700",
        capitation="3000",
        member_months="400000",
        premium_tax_rate="3.5",
    )
    page = compare(world)
    rows = rows_of(page)
    assert rows["Direct claims paid"] == ["800.00", "—", "2,700.00", "—", "3,500.00"]
    assert rows["Member months"] == ["400,000.50", "0", "400,000", "—", "800,000.50"]
    assert rows["Unadjusted MLR"] == ["80.00%", "—", "90.00%", "—", "87.50%"]
    assert rows["Adjusted MLR"] == ["80.00%", "—", "90.00%", "—", ""]
    assert rows["Remittance"] == ["50.00", "0.00", "0.00", "—", "50.00"]
    assert rows["Highest premium tax rate in the state"] == ["—", "—", "3.5%", "—", ""]
    assert "Subrogation recoveries" not in rows
    assert "Nil report" in words(page) and "The total lacks: Vision." in words(page)

    sheet = openpyxl.load_workbook(io.BytesIO(compare(world, name="download").content)).active
    saved = {row[2]: row[3:] for row in sheet.iter_rows(values_only=True)}
    assert saved["Item"] == ("=CHIP", "Dental", "Medicaid Managed Care", "Vision", "Total")
    assert saved["Direct claims paid"] == (800, None, 2700, None, 3500)
    assert saved["Unadjusted MLR"] == ("80.00%", None, "90.00%", None, "87.50%")
    assert not any(cell.data_type == "f" for row in sheet.iter_rows() for cell in row)


def test_settlements_are_added_and_an_interim_period_owes_nothing(world):
    source = parse_rulebook(WITH_A_SETTLEMENT).source
    officer, pages = world.client(world.officer), {}
    for end, interim in [(date(2025, 12, 31), False), (date(2026, 3, 31), True)]:
        start = end.replace(month=1, day=1)
        period = world.add_period(
            str(end), "federal-2024", start, end, date(2026, 12, 1), interim=interim
        )
        period.rulebook_source = source
        period.save()
        filings = [add_filing(world, name, period) for name in ("CHIP", "Medicaid Managed Care")]
        for filing in filings:
            world.fill(filing, mlr="80")
        owed = [draft(filing).evaluation.result.settlements for filing in filings]
        signing = words(officer.get(url("mlr:attest", filings[0])))
        world.submit(filings[0])
        pages[interim] = rows_of(compare(world, period)), signing, owed

    rows, signing, owed = pages[False]
    amounts = [each.owed for (each,) in owed]
    assert all(amounts)
    assert rows["Gain share"] == [
        f"{amount:,.2f}" for amount in (*amounts, sum(amounts, Decimal(0)))
    ]
    assert f"Gain share ${amounts[0]:,.2f} Owed to the state" in signing
    rows, signing, _ = pages[True]
    assert not {"Gain share", "Remittance"} & rows.keys()
    assert "This is an interim report" in signing
    listed = words(officer.get(url("mlr:filings", world.plan)))
    assert f"Gain share: ${amounts[0]:,.2f}" in listed and "None: interim" in listed


def test_texts_are_copied_into_blanks_only(world):
    source = world.fill()
    blank, begun = add_filing(world, "CHIP"), add_filing(world, "Dental")
    first, second = (f"narrative.{topic.key}" for topic in source.rulebook.topics[:2])
    edits.save_all(begun.pk, {first: "Its own.", "preparer.name": "Another"}, by=world.preparer)
    assert compare(world).context["source"].filing == source

    address = url("together:copy_texts", world.plan, world.period)
    world.client(world.preparer).post(address, {"source": source.pk})
    given, copied, kept = (draft(filing).report for filing in (source, blank, begun))
    assert (copied.preparer, copied.narrative) == (given.preparer, given.narrative)
    filled = {key: entry.amount for key, entry in copied.lines.items() if entry.amount is not None}
    assert filled == {key: given.lines[key].amount for key in ("tax_exempt", "premium_tax_rate")}
    assert (kept.preparer.name, kept.preparer.email) == ("Another", "")
    assert draft(begun).value(first) == "Its own."
    assert draft(begun).value(second) == draft(source).value(second)
    page = compare(world)
    assert page.context["source"] is None
    assert "Still to do: Incurred claims for CHIP" in words(page)
    assert url("intake:ledger", blank) in page.text


def test_the_states_determination_stands_in_place_of_what_was_signed(world):
    add_filing(world, "CHIP")
    signed = world.submit(mlr="80")
    final = determine(world)
    assert final.remittance != signed.remittance
    owed = f"{final.remittance:,.2f}"
    assert rows_of(compare(world))["Remittance"] == ["—", owed, owed]

    officer = world.client(world.officer)
    assert f"{final.shown_mlr} ${owed}" in words(officer.get(url("mlr:filings", world.plan)))
    reopening.reopen(world.filing.pk, by=world.officer, reason="Rates changed.")
    before = f"determination has an MLR of {final.shown_mlr} and a remittance of ${owed}."
    assert before in words(officer.get(url("mlr:attest", world.filing)))
