"""What a reviewer should look at in a version, and what has been done about each thing."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field

from django.db.models import Q

from mlr.engine import PART_LABELS, Context, Entry, Finding, Totals, compute
from mlr.engine.checks.reasonableness import check_reasonableness
from mlr.filings.past_years import earlier_of
from mlr.filings.presentation import plain, show_amount
from mlr.filings.sections import SECTIONS
from mlr.models import Version
from mlr.review.models import Acceptance, Adjustment, Question
from portal import figures

RECORD_CODES = ("premium_off_state_records", "member_months_off_state_records")
# Its message names another plan, so it is never frozen, put in a question or shown to a plan.
SAME_AS_ANOTHER_PLAN = "duplicate_of_another_plan"
MOST_DUPLICATES = 5


@dataclass
class Point:
    """A finding under review."""

    finding: Finding
    acceptance: Acceptance | None = None
    # The same finding, word for word, as accepted on an earlier version.
    earlier: Acceptance | None = None
    questions: list[Question] = field(default_factory=list)

    @property
    def key(self) -> str:
        """Covers the message and so its figures: when they change, the finding is a new one."""
        finding = self.finding
        words = f"{finding.code}\n{finding.line}\n{finding.column}\n{finding.message}"
        return hashlib.sha256(words.encode()).hexdigest()[:16]

    @property
    def section(self) -> str:
        return SECTIONS[self.finding.section]

    @property
    def is_state_only(self) -> bool:
        return self.finding.code == SAME_AS_ANOTHER_PLAN

    @property
    def is_raised(self) -> bool:
        return any(question.is_open for question in self.questions)

    @property
    def is_untouched(self) -> bool:
        return self.acceptance is None and not self.is_raised

    @property
    def about(self) -> str:
        """The topic of a question that raises it."""
        finding = self.finding
        if finding.section == "summary":
            return ""
        has_line = finding.line and finding.section in PART_LABELS
        return f"line.{finding.line}" if has_line else f"section.{finding.section}"

    @property
    def words_for_the_plan(self) -> str:
        if self.is_state_only:
            return "Please confirm that these totals come from your own books for this contract."
        return self.finding.message


def points_of(version: Version) -> list[Point]:
    """Those that nobody has dealt with come first."""
    points = {point.key: point for point in map(Point, _findings(version))}
    accepted = Acceptance.objects.filter(version__filing=version.filing_id, finding__in=points)
    for acceptance in accepted.select_related("by"):
        if acceptance.version_id == version.pk:
            points[acceptance.finding].acceptance = acceptance
        else:
            points[acceptance.finding].earlier = acceptance
    for question in Question.objects.filter(filing=version.filing_id, finding__in=points):
        points[question.finding].questions.append(question)
    return sorted(points.values(), key=lambda p: (p.acceptance is not None, p.is_raised))


def _findings(version: Version) -> Iterator[Finding]:
    yield from _adjustments_not_taken(version)
    if not version.snapshot.content.report.nil_reason:
        yield from _same_as_other_plans(version)
        yield from _pooled_years_changed(version)
    yield from _against_the_records(version)
    for finding in version.snapshot.evaluation.findings:
        if finding.code not in RECORD_CODES:
            yield finding
    yield from _variances(version)


def _against_the_records(version: Version) -> Iterator[Finding]:
    """Judged by the records as they stand now, which may have been loaded since submission."""
    filing, content = version.filing, version.snapshot.content
    records = Totals(
        label="the state's records",
        premium=filing.state_premium,
        member_months=filing.state_member_months,
    )
    result = version.snapshot.evaluation.result
    context, is_nil = Context(state_records=records), bool(content.report.nil_reason)
    found = check_reasonableness(content.rulebook, result, content.terms, context, is_nil)
    return (finding for finding in found if finding.code in RECORD_CODES)


def _pooled_years_changed(version: Version) -> Iterator[Finding]:
    """An earlier year may have been approved, restated or determined since this was signed."""
    content = version.snapshot.content
    current = earlier_of(version.filing)
    if current == content.report.earlier:
        return
    result = compute(content.rulebook, content.report.lines, content.terms, current)
    signed = version.snapshot.evaluation.result.settlements
    for was, would_be in zip(signed, result.settlements, strict=True):
        if was.owed != would_be.owed:
            message = (
                f"“{was.label}” pools earlier years whose figures have changed since this version "
                f"was signed. With them it would be {figures.dollars(would_be.owed)}, not "
                f"{figures.dollars(was.owed)}. A new version takes them in."
            )
            yield Finding("pooled_years_changed", "warning", "summary", None, message)


def _same_as_other_plans(version: Version) -> Iterator[Finding]:
    same = Q(numerator=version.numerator, denominator=version.denominator) | Q(
        incurred_claims=version.incurred_claims, premium=version.premium
    )
    twins = (
        Version.objects.filter(same, filing__agency=version.filing.agency_id)
        .exclude(filing__plan=version.filing.plan_id)
        .select_related("filing__plan", "filing__contract", "filing__period")
        .defer("frozen")
    )
    for filing in dict.fromkeys(twin.filing for twin in twins[:MOST_DUPLICATES]):
        message = (
            f"The totals are the same as those filed by {filing}. One report may be a copy of "
            "the other, or both may cover the same business."
        )
        yield Finding(SAME_AS_ANOTHER_PLAN, "warning", "summary", None, message)


def _variances(version: Version) -> Iterator[Finding]:
    snapshot = version.snapshot
    threshold = plain(snapshot.content.terms.reconciliation_threshold)
    for row in snapshot.evaluation.reconciliation:
        if row.significant and not row.derived:
            left = figures.dollars(row.unexplained and abs(row.unexplained))
            message = (
                f"{row.label}: {figures.dollars(row.reported)} is reported and "
                f"{figures.dollars(row.audited)} audited, a difference of more than {threshold}%. "
                f"Itemized amounts leave {left} unexplained."
            )
            yield Finding("significant_variance", "warning", "reconciliation", row.key, message)


def _adjustments_not_taken(version: Version) -> Iterator[Finding]:
    content, last = version.snapshot.content, version.number - 1
    for each in Adjustment.objects.filter(version__filing=version.filing_id, version__number=last):
        filed = content.report.lines.get(each.line, Entry()).amount
        if filed != each.amount and each.line in content.rulebook:
            line = content.rulebook.line(each.line)
            message = (
                f"{line.ref} {line.label}: the state proposed {show_amount(line, each.amount)} "
                f"on version {last}, and this version has {show_amount(line, filed)}."
            )
            yield Finding("adjustment_not_taken", "warning", line.part, line.key, message)
