"""The accounts behind each line: all of a ledger that is signed, and that the state ever sees."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

import msgspec
from msgspec import Struct

from mlr.engine import Entry, Evaluation, Finding, Report, Rulebook, format_money
from mlr.filings.exhibits import Exhibit
from mlr.intake.models import LedgerUse
from mlr.models import Filing
from portal.exports import Column, Table
from reconciliation.trial_balance.months import in_words

NAME = "ledger"
ZERO = Decimal("0.00")
# A report lists this many of a line's accounts, and its PDF this many in all.
MOST_SHOWN, MOST_PRINTED = 100, 300
# So that the workbook stays within the limit of an upload.
ROWS_IN_A_SHEET = 19_000


class AccountAmount(Struct, frozen=True, gc=False):
    account: str
    name: str
    share: Decimal  # in percent
    amount: Decimal  # in the line's own sign


class Adjustment(Struct, frozen=True):
    amount: Decimal
    reason: str
    is_typed: bool = False  # over the line, and not made as an adjustment


class LineAccounts(Struct, frozen=True, kw_only=True):
    key: str
    ref: str
    label: str
    accounts: tuple[AccountAmount, ...]
    adjustments: tuple[Adjustment, ...]

    @property
    def from_ledger(self) -> Decimal:
        return sum((each.amount for each in self.accounts), ZERO)

    @property
    def adjusted_by(self) -> Decimal:
        return sum((each.amount for each in self.adjustments), ZERO)

    @property
    def reported(self) -> Decimal:
        return self.from_ledger + self.adjusted_by

    @property
    def largest(self) -> list[AccountAmount]:
        return sorted(self.accounts, key=lambda each: -abs(each.amount))[:MOST_SHOWN]

    @property
    def others(self) -> tuple[int, Decimal]:
        """How many accounts are not among the largest, and their sum."""
        largest = self.largest
        return len(self.accounts) - len(largest), self.from_ledger - sum(a.amount for a in largest)


class LedgerLines(Struct, frozen=True, kw_only=True):
    file: str
    sha256: str
    months: str
    segments: tuple[str, ...]
    lines: tuple[LineAccounts, ...]

    @property
    def count(self) -> int:
        return sum(len(line.accounts) for line in self.lines)

    @property
    def is_printed(self) -> bool:
        return self.count <= MOST_PRINTED

    def line(self, key: str) -> LineAccounts | None:
        return next((line for line in self.lines if line.key == key), None)


def accounts_of(use: LedgerUse | None) -> dict[str, tuple[AccountAmount, ...]]:
    return msgspec.convert(use.accounts if use else {}, dict[str, tuple[AccountAmount, ...]])


def adjustments_of(use: LedgerUse | None) -> dict[str, tuple[Adjustment, ...]]:
    return msgspec.convert(use.adjustments if use else {}, dict[str, tuple[Adjustment, ...]])


def explained(
    accounts: Mapping[str, Sequence[AccountAmount]], adjustments: Mapping[str, Sequence[Adjustment]]
) -> dict[str, Decimal]:
    """What each line comes to. This is the filing's entry in `Filing.exhibits`."""
    return {
        key: sum((a.amount for a in accounts.get(key, ())), ZERO)
        + sum(a.amount for a in adjustments.get(key, ()))
        for key in (*accounts, *adjustments)
    }


def use_of(filing: Filing) -> LedgerUse | None:
    uses = LedgerUse.objects.select_related("ledger")
    return uses.defer("rules", "ledger__packed", "ledger__proposals").filter(filing=filing).first()


def read(filing: Filing, report: Report) -> LedgerLines:
    """Each line adds up: whatever its accounts and adjustments leave is shown as typed."""
    use = use_of(filing)
    assert use is not None
    accounts, adjustments = accounts_of(use), adjustments_of(use)
    sums, lines = explained(accounts, adjustments), []
    for line in filing.rulebook.lines:
        entry, made = report.lines.get(line.key, Entry()), adjustments.get(line.key, ())
        if line.key not in sums and not (line.kind == "money" and entry.amount):
            continue
        if typed := ((entry.amount or ZERO) - sums.get(line.key, ZERO)).quantize(ZERO):
            made += (Adjustment(typed, entry.note, is_typed=True),)
        if (own := accounts.get(line.key, ())) or made:
            lines.append(
                LineAccounts(
                    key=line.key, ref=line.ref, label=line.label, accounts=own, adjustments=made
                )
            )
    return LedgerLines(
        file=str(use.ledger),
        sha256=use.ledger.sha256,
        months=in_words(use.months),
        segments=tuple(use.segments),
        lines=tuple(lines),
    )


def check(filing: Filing, entry: Any, report: Report, evaluation: Evaluation) -> Iterator[Finding]:
    if report.statements and (filing.bridge.get("ledger") or {}).get("is_superseded"):
        message = (
            "The bridge is from before the ledger was last applied. It is being worked out again: "
            "reload this page in a moment."
        )
        yield Finding("bridge_outdated", "error", "reconciliation", None, message)
    for key, amount in (entry or {}).items():
        typed = report.lines.get(key, Entry())
        difference = (typed.amount or ZERO) - Decimal(amount)
        if difference and not typed.note and key in filing.rulebook:
            line = filing.rulebook.line(key)
            shown = (
                format_money(abs(difference)) if line.kind == "money" else f"{abs(difference):,f}"
            )
            message = (
                f"{line.label} is {shown} {'above' if difference > 0 else 'below'} its accounts in "
                "the ledger, with no reason given. Give one in the line's note."
            )
            yield Finding("adjustment_unexplained", "warning", line.part, key, message)


def tables(value: LedgerLines, rulebook: Rulebook) -> list[Table]:
    about = [f"From {value.file}", value.months, ", ".join(value.segments)]
    notes, first = ["; ".join(filter(None, about))], [Column("Line"), Column("Key"), Column("Item")]
    sums = [(x.ref, x.key, x.label, x.from_ledger, x.adjusted_by, x.reported) for x in value.lines]
    accounts = [
        (line.ref, line.key, line.label, each.account, each.name, each.share, each.amount)
        for line in value.lines
        for each in line.accounts
    ]
    adjustments = [
        (line.ref, line.key, line.label, each.amount, each.reason or "No reason given")
        for line in value.lines
        for each in line.adjustments
    ]
    amounts = [Column(name, "money") for name in ("Ledger", "Top-side adjustments", "Reported")]
    found = [Table("Ledger to lines", first + amounts, sums, "From the ledger to each line", notes)]
    columns = [
        *first,
        Column("Account"),
        Column("Name"),
        Column("Share", "percent"),
        Column("Amount", "money"),
    ]
    for number, start in enumerate(range(0, len(accounts), ROWS_IN_A_SHEET), 1):
        name = f"Ledger accounts {number}" if number > 1 else "Ledger accounts"
        rows = accounts[start : start + ROWS_IN_A_SHEET]
        found.append(Table(name, columns, rows, "The accounts behind each line", notes))
    if adjustments:
        columns = [*first, Column("Amount", "money"), Column("Reason")]
        found.append(Table("Top-side adjustments", columns, adjustments, "Top-side adjustments"))
    return found


EXHIBIT = Exhibit(
    NAME, "Accounts behind the lines", LedgerLines, read, "ledgers/_exhibit.html", tables, check
)
