"""What the API sends. Money and ratios are decimal strings; ratios are in percent."""

from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, Any

from msgspec.structs import asdict
from ninja import Field, Schema
from pydantic import PlainSerializer, WithJsonSchema

from mlr.engine import Report, Rulebook
from mlr.engine.calculation import is_inside
from mlr.engine.display import result_as_json
from mlr.engine.model import Entry
from mlr.filings.fields import fields_of
from mlr.models import Version
from mlr.models.snapshots import as_stored
from portal.api.identity import Named

Figure = Annotated[
    Decimal,
    PlainSerializer(lambda number: f"{number:f}"),
    WithJsonSchema({"type": "string", "examples": ["1234.50"]}),
]


class TierOut(Schema):
    below: Figure
    share: Figure


class TermsOut(Schema):
    minimum_mlr: Figure | None
    remittance: str = Field(description="none, shortfall, revenue_reset or tiers.")
    credibility_table: str
    round_credibility: bool
    round_mlr: bool
    reconciliation_threshold: Figure
    mlr_places: int
    tiers: list[TierOut]


class PeriodOut(Schema):
    id: int
    name: str
    status: str = Field(description="planned, open or closed.")
    start: date
    end: date
    run_out: date
    due: date
    interim: bool
    rulebook: str
    terms: TermsOut

    @staticmethod
    def resolve_rulebook(period: Any) -> str:
        return period.rulebook_name


class CapOut(Schema):
    percent: Figure
    of: str = Field(description="A total, or another line.")


class RuleLine(Schema):
    key: str
    ref: str
    label: str
    help: str
    cite: str
    part: str
    kind: str = Field(description="money, count, percent or flag.")
    sign: int
    counts: bool
    signed: bool = Field(description="Whether the amount may be negative.")
    parent: str | None
    in_parent: bool = Field(description="The answer that “already inside?” starts with.")
    applicable: bool
    cap: CapOut | None


class TopicOut(Schema):
    key: str
    label: str
    help: str


class RulebookName(Schema):
    name: str
    title: str


class RulebookOut(RulebookName):
    has_other_months: bool = Field(description="Whether money lines have a second column.")
    terms: TermsOut
    lines: list[RuleLine]
    topics: list[TopicOut]
    settlements: list[dict[str, Any]] = Field(description="As the rulebook's file has them.")
    schedules: list[dict[str, Any]] = Field(description="As the rulebook's file has them.")
    rows: dict[str, str] = Field(description="The reconciliation's rows, with their labels.")

    @staticmethod
    def resolve_settlements(rulebook: Rulebook) -> list[dict[str, Any]]:
        return as_stored(rulebook.form.settlements)

    @staticmethod
    def resolve_schedules(rulebook: Rulebook) -> list[dict[str, Any]]:
        return as_stored(rulebook.form.schedules)


class FilingOut(Schema):
    id: int
    plan: Named
    period: Named
    program: str = Field(validation_alias="program_name")
    population: str
    state: str
    due: date
    is_late: bool
    exempt: bool
    terms: TermsOut
    latest_version_id: int | None
    approved_version_id: int | None
    determination_id: int | None


class LineOut(Schema):
    key: str
    ref: str
    label: str
    amount: str | None = Field(description="Null is blank, which is not zero. A flag is yes or no.")
    other_months: str | None
    in_parent: bool | None = Field(description="Null for a line that has no parent.")
    estimate: bool
    note: str


class Source(Schema):
    revision: int | None = Field(description="The draft's; send it back with a change.")
    version: int | None = Field(description="Set instead where these are submitted figures.")


class LinesOut(Source):
    lines: list[LineOut]


class SchedulesOut(Source):
    schedules: dict[str, list[dict[str, str]]] = Field(description="Rows, by schedule.")


class FieldsOut(Source):
    fields: dict[str, str] = Field(description="By name, such as narrative.claims. Blank is empty.")


class FindingOut(Schema):
    code: str
    severity: str = Field(description="An error blocks signing; a warning does not.")
    line: str | None
    message: str
    section: str
    column: str


class FindingsOut(Source):
    findings: list[FindingOut]


class StepOut(Schema):
    key: str
    ref: str
    label: str
    cite: str
    amount: str
    contribution: str
    reason: str
    cut: str = Field(description="The part of the amount that is over its cap.")


class SettlementOut(Schema):
    key: str
    label: str
    amount: str
    base: str
    ratio: str | None
    owed: str = Field(description="Negative where the state pays.")
    feeds: str | None
    trace: dict[str, list[StepOut]]


class BridgeOut(Schema):
    audited: str = Field(description="Summed over the statements.")
    outside_period: str
    other_business: str
    unaudited: str
    comparable: str
    audited_percent: str | None = Field(description="How much of the comparable amount is audited.")


class ItemOut(Schema):
    description: str
    amount: str
    kind: str | None
    other_row: str | None = Field(description="Where a reclassification has its other side.")


class StatementOut(Schema):
    id: int
    start: date
    end: date
    basis: str = Field(description="statutory or gaap.")
    auditor: str
    opinion: str = Field(description="unmodified, qualified, adverse or disclaimed.")
    file: dict[str, str | int] = Field(description="Its id, name, size and sha256.")
    audited: dict[str, Figure] = Field(description="By row, as are the next three.")
    outside_period: dict[str, Figure]
    other_business: dict[str, Figure]
    ledger: dict[str, Figure] = Field(description="What the ledger holds for the same dates.")
    computed: list[str] = Field(description="The deductions that are as the ledger gave them.")


class StatementsOut(Source):
    statements: list[StatementOut]
    unaudited: dict[str, Figure]


class ComparisonOut(Schema):
    key: str
    reported: str
    audited: str | None = Field(description="With a bridge, the comparable amount.")
    difference: str | None
    percent: str | None
    significant: bool
    unexplained: str | None
    bridge: BridgeOut | None
    items: list[ItemOut]


class TotalsOut(Schema):
    incurred_claims: str
    quality: str
    premium: str
    taxes: str
    non_claims: str
    numerator: str
    denominator: str
    trace: dict[str, list[StepOut]] = Field(description="What each line adds to each total.")


class Calculation(TotalsOut):
    member_months: int | str = Field(description="A decimal string if there are part months.")
    unadjusted_mlr: str | None
    credibility_class: str
    credibility: str
    adjusted_mlr: str | None
    minimum_mlr: str | None
    meets_standard: bool | None
    remittance: str
    settlements: list[SettlementOut]
    other_months: TotalsOut | None
    reconciliation: list[ComparisonOut]
    findings: list[FindingOut]


class ResultOut(Source, Calculation):
    pass


class DocumentOut(Schema):
    id: int
    kind: str = Field(description="report or determination.")
    name: str
    size: int
    sha256: str


class DecisionOut(Schema):
    kind: str = Field(description="first_approval, approved, determined or returned.")
    reason: str
    at: datetime


class VersionOut(Schema):
    id: int
    filing_id: int
    number: int
    receipt: str = Field(validation_alias="snapshot.receipt")
    digest: str = Field(description="The SHA-256 of the version's content.")
    submitted_at: datetime
    adjusted_mlr: str | None = Field(description="Null for a nil report.")
    remittance: Figure
    settlements: list[dict[str, str]] = Field(description="Each one's key, label and owed.")
    decisions: list[DecisionOut]
    documents: list[DocumentOut] = Field(description="Empty until a worker has made the PDF.")

    @staticmethod
    def resolve_adjusted_mlr(version: Version) -> str | None:
        return result_as_json(version.snapshot.evaluation.result)["adjusted_mlr"]


def lines_of(rulebook: Rulebook, report: Report) -> list[dict[str, Any]]:
    """A computed line is not among them: its amount is in the result's trace."""
    fields, rows = fields_of(rulebook), []
    for line in (line for line in rulebook.lines if line.key not in rulebook.computed):
        entry, write = report.lines.get(line.key, Entry()), fields[f"line.{line.key}.amount"].write
        answers = {
            "amount": write(entry.amount) or None,
            "other_months": write(report.other_months.get(line.key, Entry()).amount) or None,
            "in_parent": is_inside(line, entry) if line.parent else None,
        }
        rows.append(asdict(line) | asdict(entry) | answers)
    return rows
