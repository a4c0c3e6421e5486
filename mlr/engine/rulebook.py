"""A state's form and rules, ready to use for one period."""

from decimal import Decimal
from functools import lru_cache

from msgspec.structs import replace

from mlr.engine.model import PART_LABELS, TOTAL_LABELS, Column, Dates, Line, Part, Terms
from mlr.engine.schema import Form
from mlr.engine.terms import merge_terms
from mlr.engine.wording import date_words, fill, rest_of_calendar_year
from reconciliation.comparison import ROWS


class Rulebook:
    """Instances are cached and shared between threads: treat them as read-only."""

    def __init__(self, source: str, form: Form, dates: Dates) -> None:
        words = date_words(dates)
        self.source = source  # whole: it extends no other
        self.form = form
        self.name = form.name
        self.title = form.title
        self.description = form.description
        self.dates = dates
        self.terms = merge_terms(Terms(), form.terms)
        self.has_other_months = form.other_months and bool(rest_of_calendar_year(dates))
        self.officer_titles = form.attestation.titles
        self.attestation = fill(form.attestation.wording, words)
        self.lines = tuple(
            replace(
                line,
                label=fill(line.label, words),
                help=fill(line.help, words),
                group=fill(line.group, words),
            )
            for line in form.lines
        )
        self.topics = tuple(
            replace(topic, label=fill(topic.label, words), help=fill(topic.help, words))
            for topic in form.topics
        )
        self.settlements = form.settlements
        self.schedules = {schedule.key: schedule for schedule in form.schedules}
        # The lines that a settlement fills in, with that settlement's label.
        self.computed = {each.feeds: each.label for each in form.settlements if each.feeds}
        self.caps = {line.key: line.cap for line in form.lines if line.cap}
        # The reconciliation's rows: each one's label, and the weighted sum that it reports.
        own = form.reconciliation_rows
        self.rows = {row.key: row.label for row in own} or ROWS
        self.row_weights = {row.key: row.reported for row in own} or {
            key: {key: Decimal(1)} for key in ROWS
        }
        self._words = words
        self._by_key = {line.key: line for line in self.lines}
        self._parent_labels = {
            name: f"{' or '.join(dict.fromkeys(self._by_key[key].ref for key in parent.lines))}, "
            f"{parent.label}"
            for name, parent in form.parents.items()
        }
        self._by_part = {
            part: tuple(line for line in self.lines if line.part == part) for part in PART_LABELS
        }

    def __repr__(self) -> str:
        return f"<Rulebook {self.name}, {self._words['period']}>"

    def __contains__(self, key: object) -> bool:
        return key in self._by_key

    def line(self, key: str) -> Line:
        """Raises KeyError if the rulebook has no such line."""
        return self._by_key[key]

    def lines_in(self, part: Part) -> tuple[Line, ...]:
        return self._by_part[part]

    def label_of(self, name: str) -> str:
        """Of a total, the remittance or a line, as a cap or a weighted sum names them."""
        if name in self._by_key and name not in TOTAL_LABELS:
            return self._by_key[name].label
        return TOTAL_LABELS.get(name, "Remittance")

    def parent_lines(self, line: Line) -> tuple[Line, ...]:
        if line.parent is None:
            return ()
        return tuple(self._by_key[key] for key in self.form.parents[line.parent].lines)

    def parent_label(self, line: Line) -> str:
        """The X of “Is this already inside line X?”, such as “I.1 or I.2, paid claims”."""
        return self._parent_labels[line.parent] if line.parent else ""

    def in_other_months(self, line: Line) -> bool:
        """Only dollar amounts are reconciled, so only they have a second column."""
        return self.has_other_months and line.kind == "money" and line.key not in self.computed

    def column_label(self, column: Column) -> str:
        return self._words[column]

    def dated(self, dates: Dates) -> "Rulebook":
        """The same rules, worded for another period."""
        return self if dates == self.dates else _dated(self, dates)


@lru_cache(maxsize=256)
def _dated(rulebook: Rulebook, dates: Dates) -> Rulebook:
    return Rulebook(rulebook.source, rulebook.form, dates)
