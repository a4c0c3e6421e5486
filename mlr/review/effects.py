"""What each changed line does to the MLR and to what is owed."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from mlr.engine import Entry, Line, Result, compute
from mlr.engine.calculation import Entries, is_inside
from mlr.filings.presentation import Presentation, show_amount


@dataclass(frozen=True)
class Effect:
    # None where either side has no MLR.
    points: Decimal | None
    remittance: Decimal
    settled: Decimal

    @classmethod
    def between(cls, before: Result, after: Result) -> "Effect":
        old, new = before.adjusted_mlr, after.adjusted_mlr
        points = None if old is None or new is None else new - old
        return cls(points, after.remittance - before.remittance, _settled(after) - _settled(before))


def _settled(result: Result) -> Decimal:
    return sum((each.owed for each in result.settlements), Decimal(0))


@dataclass(frozen=True)
class LineChange:
    line: Line
    before: Entry
    after: Entry
    effect: Effect

    @property
    def old(self) -> str:
        return show_amount(self.line, self.before.amount)

    @property
    def new(self) -> str:
        return show_amount(self.line, self.after.amount)

    @property
    def is_inside(self) -> bool:
        return is_inside(self.line, self.after)

    @property
    def moved(self) -> bool:
        """Whether the answer to “already inside?” changed."""
        return is_inside(self.line, self.before) != self.is_inside


def result_under(rules: Presentation, entries: Entries) -> Result:
    """Other entries under a report's rulebook, terms and pooled years."""
    return compute(rules.rulebook, entries, rules.terms, rules.report.earlier)


def line_changes(before: Presentation, after: Presentation) -> Iterator[LineChange]:
    """Changes are made one at a time in the form's order, so their effects add up to the whole."""
    entries = dict(before.report.lines)
    reached = before.result if before.report.nil_reason else result_under(after, entries)
    for line in after.rulebook.lines:
        old, new = (side.report.lines.get(line.key, Entry()) for side in (before, after))
        if (old.amount, is_inside(line, old)) == (new.amount, is_inside(line, new)):
            continue
        entries[line.key] = new
        result = result_under(after, entries)
        yield LineChange(line, old, new, Effect.between(reached, result))
        reached = result
