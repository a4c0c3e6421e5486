"""The workbook's formulas, as LibreOffice works them out."""

import io

import openpyxl
import pytest

from mlr.engine import evaluate
from mlr.intake.files import read_filing_file
from mlr.intake.workbook import layout
from mlr.intake.workbook.writing import write_workbook
from tests.support.spreadsheets import edited, resave
from tests.support.states import random_state
from tests.support.workbooks import disagreements, random_filing

RANDOM_FILINGS = 25
RANDOM_STATES = 15


@pytest.fixture(scope="module")
def filings(shared):
    found = {f"seed {seed}": random_filing(seed) for seed in range(RANDOM_FILINGS)}
    found |= {f"state {n}": random_filing(n, random_state(n)) for n in range(RANDOM_STATES)}
    for path in (shared / "cases/mlr").glob("*.json"):
        case = read_filing_file(path)
        found[path.stem] = (case.rulebook, case.report, case.terms)
    return found


@pytest.fixture(scope="module")
def workbooks(filings):
    """As written, and as recalculated. The last has an input changed, so its results are stale."""
    written = {name: write_workbook(*filing) for name, filing in filings.items()}

    def raise_first_amount(book):
        rows = book[layout.DATA].iter_rows()
        next(row for row in rows if row[-1].value == "capitation")[2].value += 1000

    stale = edited(written["nevada-whole"], raise_first_amount)
    return written, resave(written | {"stale": stale}, "xlsx")


def test_libreoffice_agrees_with_the_engine_to_the_cent(workbooks):
    written, recalculated = workbooks
    found = {name: disagreements(data, recalculated[name]) for name, data in written.items()}
    assert not {name: cells[:3] for name, cells in found.items() if cells}


def test_the_formulas_are_live(workbooks):
    written, recalculated = workbooks
    changed = disagreements(written["nevada-whole"], recalculated["stale"])
    assert any("Summary Calculation" in cell and "5419319.25" in cell for cell in changed)


def test_a_workbook_reads_back_to_the_same_result(filings, workbooks):
    for name, filing in filings.items():
        for data in (saved[name] for saved in workbooks):
            found, wanted = (
                read_filing_file(data, filing[0] if "state" in name else None).evaluate(),
                evaluate(*filing),
            )
            assert found.result == wanted.result, name
            assert found.reconciliation == wanted.reconciliation, name


def test_it_has_the_tabs_that_plans_know(workbooks):
    assert openpyxl.load_workbook(io.BytesIO(workbooks[0]["seed 0"])).sheetnames == [
        "Attestation",
        "Expense Allocation Narrative",
        "Data Collection",
        "Detailed Calculation",
        "Summary Calculation",
        "Financial Reconciliation",
    ]
