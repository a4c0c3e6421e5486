"""The engine's inputs and outputs.

All are plain msgspec structs, so a signed version can be stored as JSON and read back whole.
Ratios are in percent. Fields added later need defaults, or stored versions will not open.
"""

from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from reconciliation.bridge import Statement
from reconciliation.comparison import Audited, Comparison

Part = Literal["claims", "quality", "premium", "taxes", "membership", "non_claims"]
Kind = Literal["money", "count", "percent", "flag"]
Column = Literal["period", "other_months"]
Severity = Literal["error", "warning"]
Section = Literal[
    "preparer",
    "claims",
    "quality",
    "premium",
    "taxes",
    "membership",
    "non_claims",
    "schedules",
    "narrative",
    "reconciliation",
    "attachments",
    "summary",
]

PART_LABELS: dict[Part, str] = {
    "claims": "Incurred claims",
    "quality": "Quality improvement",
    "premium": "Premium revenue",
    "taxes": "Taxes and fees",
    "membership": "Member months",
    "non_claims": "Non-claims costs",
}
# The field of Result, and the key of its trace, that holds each part's total.
TOTALS: dict[Part, str] = {
    "claims": "incurred_claims",
    "quality": "quality",
    "premium": "premium",
    "taxes": "taxes",
    "non_claims": "non_claims",
}
# What a cap, a settlement or a reconciliation row may name, beside the lines.
TOTAL_LABELS = {name: PART_LABELS[part] for part, name in TOTALS.items()} | {
    "numerator": "Numerator",
    "denominator": "Denominator",
}
# Whole, unless members were counted by the part month.
Months = int | Decimal
# A schedule's rows. Each holds its cells by column, as text; a blank cell is left out.
Rows = tuple[dict[str, str], ...]


def as_months(amount: Decimal | int) -> Months:
    return int(amount) if amount == int(amount) else amount


class Tier(Struct, frozen=True):
    """The plan pays `share` percent of the shortfall from `below` down to the next tier."""

    below: Decimal
    share: Decimal


class Terms(Struct, frozen=True, kw_only=True):
    minimum_mlr: Decimal | None = Decimal(85)
    remittance: Literal["none", "shortfall", "revenue_reset", "tiers"] = "shortfall"
    credibility_table: str = "standard"
    round_credibility: bool = True
    round_mlr: bool = False
    reconciliation_threshold: Decimal = Decimal(1)
    mlr_places: int = 1
    tiers: tuple[Tier, ...] = ()  # highest first
    interim: bool = False  # nothing is owed for such a period


class Dates(Struct, frozen=True, forbid_unknown_fields=True):
    start: date
    end: date
    run_out: date
    due: date


class Cap(Struct, frozen=True, forbid_unknown_fields=True):
    percent: Decimal
    of: str  # a total, or another line


class Line(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    key: str
    ref: str
    label: str
    help: str
    cite: str
    part: Part
    kind: Kind = "money"
    group: str = ""  # sub-heading in the grid
    sign: int = 1
    counts: bool = True
    signed: bool = False  # may be negative
    parent: str | None = None
    in_parent: bool = False  # the answer that "already inside?" starts with
    applicable: bool = True
    cap: Cap | None = None
    words: tuple[str, ...] = ()  # what ledgers call it


class Topic(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """One question of the allocation narrative."""

    key: str
    label: str
    help: str


class Entry(Struct, frozen=True):
    """One line in one column. A flag is 1 or 0; None is blank, which is not zero."""

    amount: Decimal | None = None
    in_parent: bool | None = None  # None: the rulebook's default
    estimate: bool = False
    note: str = ""


class Preparer(Struct, frozen=True):
    name: str = ""
    title: str = ""
    email: str = ""
    phone: str = ""


class Earlier(Struct, frozen=True, kw_only=True):
    """An earlier year of a settlement that pools years: its own figures, and what it owed."""

    amount: Decimal
    base: Decimal
    owed: Decimal
    member_months: Months
    label: str = ""


class Report(Struct, frozen=True, kw_only=True):
    """Everything that a plan enters."""

    lines: dict[str, Entry] = {}
    other_months: dict[str, Entry] = {}
    audited: dict[str, Audited] = {}
    audited_source: str = ""
    narrative: dict[str, str] = {}
    preparer: Preparer = Preparer()
    nil_reason: str = ""  # given only for a contract with no members and no money
    earlier: dict[str, tuple[Earlier, ...]] = {}  # by settlement
    schedules: dict[str, Rows] = {}
    # Where there are any, they take the place of the amounts in `audited`.
    statements: tuple[Statement, ...] = ()
    unaudited: dict[str, Decimal] = {}


class Totals(Struct, frozen=True, kw_only=True):
    """Another filing's totals, or the state's own records, to check a report against."""

    label: str
    incurred_claims: Decimal | None = None
    premium: Decimal | None = None
    numerator: Decimal | None = None
    denominator: Decimal | None = None
    member_months: Months | None = None


class ScheduleTotals(Struct, frozen=True, kw_only=True):
    """All that the checks need of a schedule's rows."""

    rows: int = 0
    by_line: dict[str, Decimal] = {}
    # By column: the numbers of the rows that leave it blank, or answer No where Yes is expected.
    blank: dict[str, tuple[int, ...]] = {}
    unexpected: dict[str, tuple[int, ...]] = {}


class Context(Struct, frozen=True, kw_only=True):
    """What the checks know beyond the report itself."""

    statement_attached: bool | None = None  # None where attachments do not apply
    last_period: Totals | None = None
    other_filings: tuple[Totals, ...] = ()
    state_records: Totals | None = None
    # In place of the report's own rows, which can be thousands.
    schedules: dict[str, ScheduleTotals] | None = None
    # The report's statements, as the plan's other filings use them.
    other_uses: tuple[Statement, ...] = ()


class Step(Struct, frozen=True):
    """What one line, or one rule such as the fraud offset, adds to a total."""

    key: str
    ref: str
    label: str
    cite: str
    amount: Decimal
    contribution: Decimal
    reason: str
    cut: Decimal = Decimal(0)  # the part of the amount that is over its cap


class Settled(Struct, frozen=True, kw_only=True):
    """One settlement's outcome. The plan owes a positive amount, and the state a negative one."""

    key: str
    label: str
    cite: str
    # With any earlier years.
    amount: Decimal
    base: Decimal
    member_months: Months
    credibility: Decimal
    ratio: Decimal | None
    owed: Decimal
    # This year's alone.
    own_amount: Decimal
    own_base: Decimal
    feeds: str | None
    # By what the steps add up to: amount, base and owed.
    trace: dict[str, tuple[Step, ...]]


class Result(Struct, frozen=True, kw_only=True):
    incurred_claims: Decimal
    quality: Decimal
    premium: Decimal
    taxes: Decimal
    non_claims: Decimal
    numerator: Decimal
    denominator: Decimal
    member_months: Months
    unadjusted_mlr: Decimal | None
    credibility_class: Literal["non-credible", "partial", "full"]
    credibility: Decimal
    adjusted_mlr: Decimal | None
    minimum_mlr: Decimal | None
    meets_standard: bool | None
    remittance: Decimal
    # By total: incurred_claims, quality, premium, taxes, non_claims.
    trace: dict[str, tuple[Step, ...]]
    settlements: tuple[Settled, ...] = ()

    @property
    def figures(self) -> dict[str, Decimal]:
        """What a weighted sum may name: each total, and each line after its cap."""
        lines = {s.key: s.amount - s.cut for steps in self.trace.values() for s in steps}
        lines["member_months"] = Decimal(self.member_months)
        return lines | {name: getattr(self, name) for name in (*TOTAL_LABELS, "remittance")}


class Finding(Struct, frozen=True):
    code: str
    severity: Severity
    section: Section
    line: str | None  # a line, reconciliation row, narrative topic or preparer field
    message: str
    column: Column = "period"


class Evaluation(Struct, frozen=True, kw_only=True):
    result: Result
    other_months: Result | None
    reconciliation: tuple[Comparison, ...]
    findings: tuple[Finding, ...]
