"""A signed version as it would stand with the state's adjustments."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from msgspec.structs import replace

from mlr.engine import Entry, Evaluation, Report, Rulebook, evaluate
from mlr.filings.fields import fields_of
from mlr.filings.presentation import Presentation
from mlr.models import Determination, Filing, Version
from mlr.models.filings import WITH_THE_PLAN
from mlr.review.effects import Effect, LineChange, line_changes
from mlr.review.models import Adjustment


def with_amounts(report: Report, amounts: Mapping[str, Decimal]) -> Report:
    changed = {
        key: replace(report.lines.get(key, Entry()), amount=amount)
        for key, amount in amounts.items()
    }
    return replace(report, lines=report.lines | changed)


def as_entered(rulebook: Rulebook, line: str, stored: Decimal) -> Decimal:
    """With the line's own number of decimals, not the database's four."""
    return Decimal(fields_of(rulebook)[f"line.{line}.amount"].write(stored))


def evaluation_of(version: Version, report: Report) -> Evaluation:
    content = version.snapshot.content
    return evaluate(content.rulebook, report, content.terms)


def as_filed(version: Version) -> Presentation:
    return Presentation.of(version.snapshot.content, version.snapshot.evaluation)


def as_adjusted(version: Version, amounts: Mapping[str, Decimal]) -> Presentation:
    content = version.snapshot.content
    report = with_amounts(content.report, amounts)
    return Presentation(content.rulebook, report, content.terms, evaluation_of(version, report))


def as_determined(determination: Determination) -> Presentation:
    """From the two frozen records: nothing is computed again."""
    content, record = determination.version.snapshot.content, determination.record
    return Presentation(content.rulebook, record.report, content.terms, record.evaluation)


def sent_to_the_plan(filing: Filing) -> list[Adjustment]:
    """Adjustments reach the plan with the return, and lapse when it submits again."""
    if filing.state not in WITH_THE_PLAN or filing.latest_version_id is None:
        return []
    return list(Adjustment.objects.filter(version=filing.latest_version_id).select_related("by"))


@dataclass(frozen=True)
class Adjusted:
    version: Version
    adjustments: list[Adjustment]

    @classmethod
    def of(cls, version: Version) -> "Adjusted | None":
        adjustments = list(version.adjustments.select_related("by"))
        return cls(version, adjustments) if adjustments else None

    @cached_property
    def as_filed(self) -> Presentation:
        return as_filed(self.version)

    @cached_property
    def as_adjusted(self) -> Presentation:
        return as_adjusted(self.version, {each.line: each.amount for each in self.adjustments})

    @property
    def changes(self) -> list[tuple[Adjustment, LineChange]]:
        by_line = {each.line: each for each in self.adjustments}
        changes = line_changes(self.as_filed, self.as_adjusted)
        return [(by_line[change.line.key], change) for change in changes]

    @property
    def effect(self) -> Effect:
        return Effect.between(self.as_filed.result, self.as_adjusted.result)

    @property
    def side_by_side(self) -> list[tuple[object, object]]:
        return list(zip(self.as_filed.summary, self.as_adjusted.summary, strict=True))
