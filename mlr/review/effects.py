"""What each changed line does to the MLR and the remittance."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from mlr.engine import Entry, Line, Result, Rulebook, Terms, compute
from mlr.engine.calculation import Entries, is_inside
from mlr.filings.presentation import show_amount


@dataclass(frozen=True)
class Effect:
    points: Decimal
    remittance: Decimal

    @classmethod
    def between(cls, before: Result, after: Result) -> "Effect":
        points = (after.adjusted_mlr or Decimal(0)) - (before.adjusted_mlr or Decimal(0))
        return cls(points, after.remittance - before.remittance)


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


def line_changes(
    rulebook: Rulebook, terms: Terms, before: Entries, after: Entries
) -> Iterator[LineChange]:
    """Changes are made one at a time in the form's order, so their effects add up to the whole."""
    entries = dict(before)
    reached = compute(rulebook, entries, terms)
    for line in rulebook.lines:
        old, new = before.get(line.key, Entry()), after.get(line.key, Entry())
        if (old.amount, is_inside(line, old)) == (new.amount, is_inside(line, new)):
            continue
        entries[line.key] = new
        result = compute(rulebook, entries, terms)
        yield LineChange(line, old, new, Effect.between(reached, result))
        reached = result
