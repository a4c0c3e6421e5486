"""A determination for reading: each line as reported, its adjustment, and as determined."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from mlr.engine import TOTALS, Line, format_mlr
from mlr.filings.past_years import PastYear, earlier_filings
from mlr.filings.presentation import EnteredLine, Presentation, show_amount
from mlr.models import Determination, Filing
from mlr.models.determinations import DeterminedLine
from mlr.review import adjusted
from mlr.review.restatement import replaced_by
from portal import figures

ANSWERS = {"agreed": "Agreed", "disputed": "Disputed", "unanswered": "Not answered"}


@dataclass(frozen=True)
class Row:
    label: str
    reported: str
    # Blank where nothing changes.
    adjustment: str
    determined: str
    ref: str = ""
    note: str = ""
    is_total: bool = False


@dataclass(frozen=True)
class Columns:
    reported: Presentation
    determined: Presentation

    @property
    def groups(self) -> Iterator[tuple[str, list[Row]]]:
        """By part, every line that has an amount on either side."""
        before, after = self.reported, self.determined
        for (label, old_lines), (_, new_lines) in zip(before.entered, after.entered, strict=True):
            rows = [
                self._line(old, new)
                for old, new in zip(old_lines, new_lines, strict=True)
                if old.line.kind in ("money", "count") and (old.entry.amount or new.entry.amount)
            ]
            if rows and (total := TOTALS.get(old_lines[0].line.part)):
                rows += [*self._rules(total), self._total(f"{label}, as counted", total)]
            if rows:
                yield label, rows

    @property
    def results(self) -> Iterator[Row]:
        before, after = self.reported.result, self.determined.result
        yield self._total("Numerator", "numerator", is_total=False)
        yield self._total("Denominator", "denominator", is_total=False)
        minimum = after.minimum_mlr
        yield _ratio("Unadjusted MLR", before.unadjusted_mlr, after.unadjusted_mlr, minimum)
        yield _ratio("Credibility adjustment", before.credibility, after.credibility, None)
        yield _ratio("Adjusted MLR", before.adjusted_mlr, after.adjusted_mlr, minimum, True)
        if self.determined.terms.interim:
            return
        if self.determined.has_remittance_term:
            yield self._total("Remittance", "remittance")
        for old, new in zip(before.settlements, after.settlements, strict=True):
            note = "Negative: the state pays" if min(old.owed, new.owed) < 0 else ""
            yield _money(new.label, old.owed, new.owed, True, note)

    def _total(self, label: str, name: str, is_total: bool = True) -> Row:
        old, new = (getattr(side.result, name) for side in (self.reported, self.determined))
        return _money(label, old, new, is_total)

    def _rules(self, total: str) -> Iterator[Row]:
        """What counts in a total and is no line, such as the offset for fraud recoveries."""
        old, new = (
            {
                s.label: s.contribution
                for s in side.result.trace[total]
                if s.key not in side.rulebook
            }
            for side in (self.reported, self.determined)
        )
        for label in old | new:
            was, now = old.get(label, Decimal(0)), new.get(label, Decimal(0))
            if was or now:
                yield _money(label, was, now, False, "Computed")

    def _line(self, old: EnteredLine, new: EnteredLine) -> Row:
        line, result = new.line, self.determined.result
        change = (new.entry.amount or 0) - (old.entry.amount or Decimal(0))
        steps = result.trace.get(TOTALS.get(line.part, ""), ())
        step = next((each for each in steps if each.key == line.key), None)
        if line.key in self.determined.rulebook.computed:
            note = new.entry.note
        elif step and step.cut:
            note = f"{figures.dollars(step.cut)} of it is over its cap"
        else:
            # Without this, the lines would seem not to add up to their total.
            note = step.reason if step and step.reason != "Added" else ""
        adjustment = _signed(show_amount(line, change), change)
        return Row(line.label, old.amount, adjustment, new.amount, line.ref, note)


def _signed(text: str, change: Decimal) -> str:
    return f"+{text}" if change > 0 else text if change else ""


def _money(label: str, old: Decimal, new: Decimal, is_total: bool, note: str = "") -> Row:
    change = _signed(figures.money(new - old), new - old)
    return Row(label, figures.money(old), change, figures.money(new), "", note, is_total)


def _ratio(
    label: str,
    old: Decimal | None,
    new: Decimal | None,
    minimum: Decimal | None,
    is_total: bool = False,
) -> Row:
    change = Decimal(0) if old is None or new is None else new - old
    points = _signed(f"{figures.number(change, 3)} points", change)
    return Row(label, format_mlr(old, minimum), points, format_mlr(new, minimum), is_total=is_total)


@dataclass(frozen=True)
class Reasons:
    """What each side said about one adjustment of a final determination."""

    line: Line
    said: DeterminedLine

    @property
    def proposal(self) -> str:
        reported, proposed = self.said.reported, self.said.proposed
        return f"{show_amount(self.line, proposed)} in place of {show_amount(self.line, reported)}"

    @property
    def answer(self) -> str:
        return ANSWERS[self.said.answer]

    @property
    def ruling(self) -> str:
        amount = show_amount(self.line, self.said.determined)
        return {
            "kept": f"Kept at {amount}",
            "changed": f"Changed to {amount}",
            "dropped": "Dropped: the line stands as reported",
        }[self.said.ruling]


def context_of(determination: Determination) -> dict[str, Any]:
    """For its page and its letter."""
    version, record = determination.version, determination.record
    shown = adjusted.as_determined(determination)
    return {
        "determination": determination,
        "record": record,
        "version": version,
        "snapshot": version.snapshot,
        "identity": version.snapshot.content.identity,
        "shown": shown,
        "columns": Columns(adjusted.as_filed(version), shown),
        "reasons": [Reasons(shown.rulebook.line(each.key), each) for each in record.lines],
        "restatement": replaced_by(determination),
    }


def years_before(filing: Filing) -> Iterator[PastYear]:
    """For pooling: these take the place of the same years as they were signed."""
    for earlier in earlier_filings(filing):
        if earlier.determination:
            yield PastYear.of(earlier, "determined", earlier.determination.record.evaluation.result)
