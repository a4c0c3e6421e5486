"""Reading a plan's ledger: at once if it is small, and otherwise as a job."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from django.db import transaction

from mlr.engine import Rulebook
from mlr.intake.ledger import lines
from mlr.intake.workbook.reading import is_workbook
from mlr.models import Filing
from portal import jobs
from portal.models import User
from portal.reading.errors import TooLarge, Unreadable
from portal.reading.grid import Sheet
from portal.reading.limits import FILINGS, LEDGERS, MEGABYTE
from portal.reading.tables import read_sheets
from reconciliation.ledgers import actions as ledgers
from reconciliation.ledgers.models import Ledger
from reconciliation.trial_balance.model import Options, Question, TrialBalance
from reconciliation.trial_balance.reading import from_sheets

# About a second's work.
QUICK = replace(FILINGS, file_bytes=2 * MEGABYTE, rows=20_000, cells=150_000)


def keep(
    filing: Filing, data: bytes, name: str, sheets: Sequence[Sheet] | None, *, by: User
) -> Ledger:
    """`sheets` are the file's, if it was small enough to open. A faulty one is then not kept."""
    filings = Filing.objects.with_parties().filter(plan=filing.plan_id, period=filing.period_id)
    names = dict.fromkeys(n for each in filings for n in (each.population, each.program_name) if n)
    options = Options(
        period=(filing.period.start, filing.period.end),
        wanted_segments=tuple(names),
        line_names=lines.names_like_totals(filing.rulebook),
    )
    reading = _read_quickly(sheets, options)
    stored = ledgers.store(data, name)
    with transaction.atomic():
        return _finished(ledgers.add(filing.plan, stored, options, reading, by=by), filing, by)


def read_again(ledger: Ledger, filing: Filing, options: Options, *, by: User) -> Ledger:
    sheets = None
    if ledger.size <= QUICK.file_bytes:
        with suppress(TooLarge):
            sheets = read_sheets(ledger.read(), QUICK)
    reading = _read_quickly(sheets, options)
    with transaction.atomic():
        return _finished(ledgers.read_again(ledger, options, reading, by=by), filing, by)


def _read_quickly(sheets: Sequence[Sheet] | None, options: Options) -> ledgers.Reading:
    rows = [values for sheet in sheets or () for values in sheet.rows.values()]
    if not sheets or len(rows) > QUICK.rows or sum(map(len, rows)) > QUICK.cells:
        return None
    try:
        return from_sheets(sheets, options)
    except Question as question:
        return question


def _finished(ledger: Ledger, filing: Filing, by: User) -> Ledger:
    if ledger.state == Ledger.State.READING:
        arguments = ledger.pk, ledger.revision, filing.pk
        jobs.enqueue(read_ledger, *arguments, subject=ledger, by=by, label=f"Read {ledger.name}")
    return ledger


@jobs.task("Read a ledger", queue=jobs.Queue.ANALYSES, max_attempts=3)
def read_ledger(run: jobs.Run, ledger_id: int, revision: int, filing_id: int) -> None:
    waiting = Ledger.objects.filter(pk=ledger_id, revision=revision)
    if (ledger := waiting.first()) is None:
        return
    reading: TrialBalance | Unreadable
    try:
        run.progress(0.05, "Opening the file")
        reading = _read_slowly(ledger, run)
    except Unreadable as error:
        reading = error
    proposals = {}
    if isinstance(reading, TrialBalance):
        run.progress(0.7, "Proposing lines")
        rulebook = Filing.objects.with_parties().get(pk=filing_id).rulebook
        proposals = {_form_name(rulebook): lines.propose(reading, rulebook)}
    with transaction.atomic():
        if ledger := waiting.select_for_update().first():
            ledgers.record_reading(ledger, reading)
            Ledger.objects.filter(pk=ledger_id).update(proposals=proposals)


def _read_slowly(ledger: Ledger, run: jobs.Run) -> TrialBalance:
    sheets = read_sheets(ledger.read(), LEDGERS)
    if is_workbook(sheets):
        raise Unreadable("This is the portal's own workbook. Upload it on the filing's Excel tab.")
    return from_sheets(
        sheets,
        ledger.options,
        lambda done: run.progress(0.35 + 0.35 * done, "Reading the accounts"),
    )


def proposals_of(ledger: Ledger, rulebook: Rulebook) -> list[str | None]:
    """Kept with the ledger, so that a person confirms just what they were shown."""
    name = _form_name(rulebook)
    if name not in ledger.proposals:
        ledger.proposals[name] = lines.propose(ledger.balance, rulebook)
        same = Ledger.objects.filter(pk=ledger.pk, revision=ledger.revision)
        same.update(proposals=ledger.proposals)
    return ledger.proposals[name]


def _form_name(rulebook: Rulebook) -> str:
    return hashlib.sha256(rulebook.source.encode()).hexdigest()[:16]
