"""The shape of a rulebook's TOML, table by table. docs/rulebooks.md describes it.

Signed versions freeze their rulebook's text, so a key added later needs a default.
"""

from decimal import Decimal
from typing import Any, Literal

from msgspec import Struct, field

from mlr.engine.model import Dates, Line, Part, Topic


class Table(Struct, frozen=True, forbid_unknown_fields=True):
    """A misspelt key is refused, since ignoring it could change a result."""


class Parent(Table, frozen=True):
    label: str
    lines: tuple[str, ...]


class Attestation(Table, frozen=True):
    titles: tuple[str, ...]
    wording: str


class CredibilityTable(Table, frozen=True):
    member_months: tuple[int, ...]
    points: tuple[Decimal, ...]


class CredibilityTables(Table, frozen=True):
    standard: CredibilityTable
    ltss: CredibilityTable


class FraudOffset(Table, frozen=True):
    recoveries: str
    expense: str
    cite: str


class CommunityBenefit(Table, frozen=True):
    line: str
    cite: str
    least_cap_percent: Decimal = Decimal(0)
    replaces: str | None = None


class Thresholds(Table, frozen=True):
    lowest_mlr: Decimal
    highest_mlr: Decimal
    quality_percent_of_premium: Decimal
    per_member_change_percent: Decimal
    narrow_pass_points: Decimal


class Pair(Table, frozen=True):
    """Two lines whose amounts must stand in some relation, or the filer is warned."""

    code: str
    line: str
    must: Literal["equal", "accompany", "not_exceed"]
    other: str
    advice: str


class Element(Table, frozen=True):
    """Something that 42 CFR 438.8(k)(1) requires of every report, and where it comes from."""

    ref: str
    label: str
    part: Part | None = None
    lines: tuple[str, ...] = ()
    topics: tuple[str, ...] = ()
    result: Literal["credibility", "mlr", "remittance", "reconciliation"] | None = None


Weights = dict[str, Decimal]


class Band(Table, frozen=True, kw_only=True):
    """It reaches to the next band. The state pays a negative share."""

    above: Decimal | None = None
    below: Decimal | None = None
    share: Decimal


class Settlement(Table, frozen=True, kw_only=True):
    key: str
    label: str
    cite: str = ""
    amount: Weights
    base: Weights
    bands: tuple[Band, ...]
    credibility: bool = False
    feeds: str | None = None
    years: int = 1


class ReconciliationRow(Table, frozen=True):
    key: str
    label: str
    reported: Weights


class Choice(Table, frozen=True):
    label: str
    line: str | None = None  # where its rows' amounts belong


class ScheduleColumn(Table, frozen=True, kw_only=True):
    key: str
    label: str
    kind: Literal["text", "money", "date", "flag", "choice"] = "text"
    required: bool = True
    choices: tuple[Choice, ...] = ()
    # A money column totals to one line, or to the line of each row's choice in the column `by`.
    line: str | None = None
    by: str | None = None
    # For a yes-or-no column: the warning when a row answers No.
    if_no: str = ""


class Schedule(Table, frozen=True, kw_only=True):
    key: str
    label: str
    cite: str = ""
    help: str = ""
    columns: tuple[ScheduleColumn, ...] = field(name="column")


class Form(Table, frozen=True, kw_only=True):
    format: Literal[1, 2]
    name: str
    title: str
    description: str = ""
    other_months: bool = False
    dates: Dates
    terms: dict[str, Any] = {}
    attestation: Attestation
    parents: dict[str, Parent] = {}
    lines: tuple[Line, ...] = field(name="line")
    topics: tuple[Topic, ...] = field(name="topic")
    credibility: CredibilityTables
    fraud_offset: FraudOffset | None = None
    community_benefit: CommunityBenefit | None = None
    thresholds: Thresholds
    pairs: tuple[Pair, ...] = field(name="pair", default=())
    elements: tuple[Element, ...] = field(name="element")
    settlements: tuple[Settlement, ...] = field(name="settlement", default=())
    reconciliation_rows: tuple[ReconciliationRow, ...] = field(name="reconcile", default=())
    schedules: tuple[Schedule, ...] = field(name="schedule", default=())


# Each list of tables, as TOML names it: the shape of an entry, and the key that tells it apart.
LISTS: dict[str, tuple[type[Struct], str]] = {
    "line": (Line, "key"),
    "topic": (Topic, "key"),
    "pair": (Pair, "code"),
    "element": (Element, "ref"),
    "settlement": (Settlement, "key"),
    "reconcile": (ReconciliationRow, "key"),
    "schedule": (Schedule, "key"),
}
