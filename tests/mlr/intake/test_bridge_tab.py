"""The workbook's bridge and its kinds of reconciling item."""

import random
from datetime import date, timedelta
from decimal import Decimal

import pytest
from msgspec.structs import replace

from mlr.engine import evaluate
from mlr.engine.reconciling import reconciled_span
from mlr.intake.files import read_filing_file
from mlr.intake.proposals import from_workbook
from mlr.intake.workbook import layout
from mlr.intake.workbook.writing import write_workbook
from portal.reading.errors import Unreadable
from portal.reading.tables import read_sheets
from reconciliation.bridge import Statement
from reconciliation.comparison import Audited, Item
from reconciliation.item_kinds import kinds_for
from tests.support.spreadsheets import edited, resave
from tests.support.statements import add_statement, draft_of, fill_bridged
from tests.support.states import random_state
from tests.support.workbooks import disagreements, random_filing

DAY = timedelta(days=1)


def bridged_filing(seed):
    """With no statement, one or two, so that some months are unaudited."""
    rulebook, report, terms = random_filing(seed, random_state(seed) if seed % 2 else None)
    chance, period = random.Random(seed), reconciled_span(rulebook)

    def amounts(most):
        return {row: Decimal(chance.randint(-most // 9, most)).scaleb(-2) for row in rulebook.rows}

    statements = tuple(
        Statement(
            start=start,
            end=start + 364 * DAY,
            audited=amounts(10**11),
            outside_period=amounts(10**10),
            other_business=amounts(10**10),
            opinion="qualified",
        )
        for start in (period.start - 200 * DAY, period.start + 165 * DAY)[: seed % 3]
    )
    audited = {}
    for row in rulebook.rows:
        kinds = chance.sample(list(kinds_for(row, rulebook.rows).values()), 4)
        items = tuple(Item("Found", amounts(10**8)[row], *kind) for kind in kinds)
        audited[row] = Audited(None if statements else amounts(10**9)[row], "Timing", items)
    unaudited = amounts(10**9) if len(statements) < 2 else {}
    report = replace(report, statements=statements, audited=audited, unaudited=unaudited)
    return rulebook, report, terms


def put(heading, value, row=0):
    def change(book):
        sheet = book[layout.BRIDGE]
        cell = next(x for cells in sheet.iter_rows() for x in cells if x.value == heading)
        sheet.cell(cell.row + 1 + row, cell.column).value = value

    return change


def test_libreoffice_agrees_and_the_workbook_reads_back():
    filings = {seed: bridged_filing(seed) for seed in range(6)}
    written = {seed: write_workbook(*filing) for seed, filing in filings.items()}
    saved = resave(written | {"changed": edited(written[2], put("Other business", 7))}, "xlsx")
    for seed, filing in filings.items():
        assert not disagreements(written[seed], saved[seed])
        found = read_filing_file(saved[seed], filing[0])
        assert found.report.statements == filing[1].statements
        assert found.evaluate().reconciliation == evaluate(*filing).reconciliation
    changed = read_filing_file(saved["changed"], filings[2][0])
    assert changed.report.statements[0].other_business[next(iter(filings[2][0].rows))] == 7
    rewritten = write_workbook(changed.rulebook, changed.report, changed.terms)
    assert not disagreements(rewritten, saved["changed"])


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (put("Other business", "lots"), "F6"),
        (put("First day", None), "needs its total, its first day"),
        (put("Total", "Sundries"), "is not one of"),
        (put("Unaudited months", 5), "a row of their own"),
        (put("Last day", None, row=-1), "lacks the column “Last day”"),
    ],
)
def test_a_fault_in_the_bridge_is_named(change, fault):
    filing = bridged_filing(2)
    with pytest.raises(Unreadable, match=fault):
        read_filing_file(edited(write_workbook(*filing), change), filing[0])


def test_a_draft_takes_the_deductions_and_names_what_it_leaves(world):
    filing = world.fill()
    before = write_workbook(filing.rulebook, draft_of(filing).report)
    statement = add_statement(world, date(2016, 10, 1), date(2017, 9, 30))
    fill_bridged(world, filing)
    data = write_workbook(filing.rulebook, draft_of(filing).report)

    def applied(data):
        draft = draft_of(filing)
        proposal = from_workbook(read_sheets(data), draft)
        changes = {x.field: x.new for x in proposal.changes if "commentary" not in x.field}
        return changes, list(proposal.unmatched)

    assert applied(data) == ({}, [])
    data = edited(data, put("Outside the period", 12.5))
    changes, notes = applied(edited(data, put("In the statement", 9)))
    assert changes == {"bridge.2016-10-01.outside_period.premium": "12.50"}
    assert "The portal has $1,000,000.00" in notes[0]
    changes, notes = applied(before)
    assert not changes and any("Premium revenue: audited amount" in note for note in notes)
    add_statement(world, date(2016, 10, 1), date(2017, 6, 30), changing=statement)
    changes, notes = applied(data)
    assert not changes and "no such statement" in notes[0]
