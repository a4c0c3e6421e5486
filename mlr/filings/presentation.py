"""A report and its result, arranged for reading. The preview, a version and the PDF all use it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

from mlr.engine import (
    PART_LABELS,
    TOTALS,
    Entry,
    Evaluation,
    Finding,
    Line,
    Part,
    Report,
    Result,
    Rulebook,
    Settled,
    Step,
    Terms,
    Topic,
    format_mlr,
)
from mlr.engine.calculation import is_inside
from mlr.engine.rounding import round_fraction
from mlr.engine.standard import tier_points
from mlr.filings.bridge_tables import ShownBridge
from mlr.filings.exhibits import Exhibit, opened
from mlr.filings.schedule_tables import ShownSchedule, shown_schedules
from mlr.models.snapshots import Content
from portal import charts, figures
from reconciliation.comparison import Comparison


@dataclass(frozen=True)
class Verdict:
    text: str
    tone: str  # of its tag: good, bad, warn or none


@dataclass(frozen=True)
class SummaryRow:
    label: str
    value: str
    how: str = ""
    is_total: bool = False


@dataclass(frozen=True)
class Total:
    part: Part
    label: str
    amount: Decimal
    steps: tuple[Step, ...]


@dataclass(frozen=True)
class EnteredLine:
    line: Line
    entry: Entry
    amount: str
    other_months: str
    inside: str
    step: Step | None = None  # if it has an amount that a total reads

    @property
    def is_empty(self) -> bool:
        """A dollar line with nothing to show but a 0 or a blank."""
        amounts = {self.amount, self.other_months} - {"", figures.BLANK, figures.money(0)}
        return self.line.kind == "money" and not (amounts or self.entry.note or self.entry.estimate)


@dataclass(frozen=True)
class WorkedPart:
    """Every line of a part, then the rules that add to it, then its total."""

    label: str
    lines: list[EnteredLine]
    rules: list[Step]
    total: Decimal | None

    @property
    def rows(self) -> list[EnteredLine]:
        return [each for each in self.lines if not each.is_empty]

    @property
    def empty(self) -> dict[str, str]:
        """The other lines, named in a sentence for each kind."""
        found: dict[str, list[str]] = {}
        for each in filter(lambda each: each.is_empty, self.lines):
            kind = "Blank" if each.entry.amount is None else "Entered as 0"
            kind = kind if each.line.applicable else "Not used in this state"
            found.setdefault(kind, []).append(each.line.label)
        return {kind: "; ".join(names) for kind, names in found.items()}


def verdict_of(result: Result, report: Report | None = None) -> Verdict:
    if report and report.nil_reason:
        return Verdict("Nil report", "none")
    if result.adjusted_mlr is None:
        return Verdict("No MLR until premium is entered", "none")
    if result.minimum_mlr is None:
        return Verdict("No minimum applies", "none")
    minimum = f"{plain(result.minimum_mlr)}%"
    if result.member_months == 0:
        return Verdict("Needs member months", "warn")
    if result.credibility_class == "non-credible":
        return Verdict(f"Non-credible: presumed to meet {minimum}", "good")
    if result.meets_standard:
        return Verdict(f"Meets the {minimum} minimum", "good")
    return Verdict(f"Below the {minimum} minimum", "bad")


def plain(number: Decimal) -> str:
    return f"{number.normalize():f}"


def rounding_step(terms: Terms) -> Decimal:
    return Decimal(1).scaleb(-terms.mlr_places)


def show_amount(line: Line, amount: Decimal | None) -> str:
    if amount is None:
        return figures.BLANK
    if line.kind == "flag":
        return "Yes" if amount else "No"
    if line.kind == "percent":
        return f"{plain(amount)}%"
    return figures.money(amount) if line.kind == "money" else figures.months(amount)


def _settlement_how(settled: Settled, interim: bool) -> str:
    payer = "The state pays" if settled.owed < 0 else "The plan pays" if settled.owed else "Nothing"
    return f"{'Accrued so far' if interim else payer}, at a ratio of {format_mlr(settled.ratio)}"


def _totals(result: Result) -> list[Total]:
    return [
        Total(part, PART_LABELS[part], getattr(result, name), result.trace[name])
        for part, name in TOTALS.items()
    ]


@dataclass(frozen=True)
class Presentation:
    rulebook: Rulebook
    report: Report
    terms: Terms
    evaluation: Evaluation
    signed_exhibits: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, content: Content, evaluation: Evaluation) -> "Presentation":
        return cls(content.rulebook, content.report, content.terms, evaluation, content.exhibits)

    @property
    def result(self) -> Result:
        return self.evaluation.result

    @cached_property
    def exhibits(self) -> list[tuple[Exhibit, Any]]:
        return opened(self.signed_exhibits)

    @property
    def mlr(self) -> str:
        return format_mlr(self.result.adjusted_mlr, self.result.minimum_mlr)

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.result, self.report)

    @property
    def has_remittance_term(self) -> bool:
        return self.terms.minimum_mlr is not None and self.terms.remittance != "none"

    @property
    def period_column(self) -> str:
        return self.rulebook.column_label("period")

    @property
    def other_column(self) -> str:
        return self.rulebook.column_label("other_months") if self.rulebook.has_other_months else ""

    @property
    def warnings(self) -> list[Finding]:
        return [finding for finding in self.evaluation.findings if finding.severity == "warning"]

    @property
    def narrative(self) -> list[tuple[Topic, str]]:
        return [(topic, self.report.narrative.get(topic.key, "")) for topic in self.rulebook.topics]

    @property
    def credibility(self) -> str:
        return figures.number(self.result.credibility, 1 if self.terms.round_credibility else 4)

    @property
    def summary(self) -> list[SummaryRow]:
        result, money = self.result, figures.money
        rounded = f", rounded to {rounding_step(self.terms)} point" if self.terms.round_mlr else ""
        unadjusted = format_mlr(result.unadjusted_mlr, result.minimum_mlr)
        rows = [
            SummaryRow("A. Incurred claims", money(result.incurred_claims)),
            SummaryRow("B. Quality improvement", money(result.quality)),
            SummaryRow("C. Numerator", money(result.numerator), "A + B", True),
            SummaryRow("D. Premium revenue", money(result.premium)),
            SummaryRow("E. Taxes and fees", money(result.taxes)),
            SummaryRow("F. Denominator", money(result.denominator), "D − E", True),
            SummaryRow("G. Unadjusted MLR", unadjusted, "C ÷ F"),
            SummaryRow("H. Credibility adjustment", f"{self.credibility}%", self._credibility_how),
            SummaryRow("I. Adjusted MLR", self.mlr, f"G + H{rounded}", True),
        ]
        if result.minimum_mlr is not None:
            minimum = format_mlr(result.minimum_mlr, None)
            rows.append(SummaryRow("J. Minimum MLR", minimum, "Set by the contract"))
            rows.append(
                SummaryRow("K. Remittance", money(result.remittance), self._remittance_how, True)
            )
        for each in result.settlements:
            rows.append(
                SummaryRow(
                    each.label, money(each.owed), _settlement_how(each, self.terms.interim), True
                )
            )
        return rows

    @property
    def _credibility_how(self) -> str:
        months = f"{self.result.member_months:,} member months"
        table = "LTSS" if self.terms.credibility_table == "ltss" else "standard"
        return {
            "non-credible": f"{months}: non-credible, so no adjustment",
            "full": f"{months}: fully credible, so no adjustment",
            "partial": f"{months}: partially credible, interpolated in the {table} table",
        }[self.result.credibility_class]

    @property
    def _remittance_how(self) -> str:
        if self.terms.interim:
            return "None for an interim period"
        if self.result.adjusted_mlr is None:
            return "None: there is no MLR"
        if self.terms.remittance == "none":
            return "The contract requires none"
        if self.result.meets_standard:
            return "None: the standard is met"
        if self.terms.remittance == "tiers":
            covered = tier_points(self.terms, Fraction(self.result.adjusted_mlr))
            parts = [
                f"{plain(tier.share)}% of {plain(round_fraction(points, 4))} points "
                f"below {plain(tier.below)}%"
                for tier, points in zip(self.terms.tiers, covered, strict=True)
                if points
            ]
            return f"F × ({' + '.join(parts)})"
        if self.terms.remittance == "revenue_reset":
            return "F − C ÷ (J − H)"
        return "(J − I) × F" + ("" if self.terms.round_mlr else ", with I unrounded")

    @property
    def totals(self) -> list[Total]:
        return _totals(self.result)

    @property
    def other_totals(self) -> list[Total]:
        """The second column's, which only the reconciliation uses."""
        other = self.evaluation.other_months
        return _totals(other) if other else []

    @property
    def explained(self) -> list[Comparison]:
        return [row for row in self.evaluation.reconciliation if row.commentary or row.items]

    @cached_property
    def bridge(self) -> ShownBridge:
        return ShownBridge(self.rulebook, self.report, self.evaluation.reconciliation)

    @property
    def threshold(self) -> str:
        return f"{plain(self.terms.reconciliation_threshold)}%"

    @property
    def entered(self) -> list[tuple[str, list[EnteredLine]]]:
        return [
            (label, [self._entered(line) for line in self.rulebook.lines_in(part)])
            for part, label in PART_LABELS.items()
        ]

    @property
    def worked(self) -> list[WorkedPart]:
        totals = {total.label: total for total in self.totals}
        return [
            WorkedPart(
                label,
                lines,
                [step for step in total.steps if step.key not in self.rulebook] if total else [],
                total.amount if total else None,
            )
            for label, lines in self.entered
            for total in [totals.get(label)]
        ]

    @cached_property
    def _steps(self) -> dict[str, Step]:
        steps = (step for steps in self.result.trace.values() for step in steps)
        return {step.key: step for step in steps if step.amount}

    def _entered(self, line: Line) -> EnteredLine:
        entry = self.report.lines.get(line.key, Entry())
        if line.key in self.rulebook.computed:
            note = f"Computed from “{self.rulebook.computed[line.key]}”."
            entry = Entry(self.result.figures.get(line.key), in_parent=False, note=note)
        other = self.report.other_months.get(line.key, Entry())
        return EnteredLine(
            line,
            entry,
            show_amount(line, entry.amount),
            show_amount(line, other.amount) if self.rulebook.in_other_months(line) else "",
            ("Yes" if is_inside(line, entry) else "No") if line.parent else "",
            self._steps.get(line.key),
        )

    @cached_property
    def schedules(self) -> list[ShownSchedule]:
        return shown_schedules(self.rulebook, self.report)

    @cached_property
    def chart(self) -> charts.Chart | None:
        """Ratios are drawn as their share of the denominator, so that one dollar axis serves."""
        result = self.result
        if result.adjusted_mlr is None:
            return None
        point = result.denominator / 100
        steps = [
            charts.Step("Premium", result.premium, total=True),
            charts.Step("Taxes and fees", -result.taxes),
            charts.Step("Denominator", result.denominator, total=True),
            charts.Step("Admin and margin", result.numerator - result.denominator),
            charts.Step("Claims and quality", result.numerator, total=True),
        ]
        if result.credibility:
            steps.append(charts.Step("Credibility", result.credibility * point))
        steps.append(charts.Step(f"MLR {self.mlr}", result.adjusted_mlr * point, total=True))
        minimum = result.minimum_mlr
        line = minimum and charts.Reference(f"{plain(minimum)}% minimum", minimum * point)
        return charts.waterfall("From premium to the MLR", steps, reference=line or None, low=True)
