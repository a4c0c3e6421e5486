"""Every editable cell of a filing, by name, and the one text form that its value takes.

Pages, uploads and the API all edit through these names:

    line.<key>.amount | other_months | in_parent | estimate | note
    audited.<row>.amount | commentary        audited.<row>.item.<n>.description | amount
    narrative.<topic>     preparer.name | title | email | phone     audited_source

A value is "" when blank, "1234.50" for money, and "yes" or "no" for an answer.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import Literal

from mlr.engine import Rulebook
from mlr.engine.model import Line, Section
from portal.reading import numbers
from portal.reading.errors import Unreadable
from reconciliation.comparison import ROWS
from reconciliation.models import MOST_ITEMS

Kind = Literal["money", "count", "percent", "flag", "text"]
YES, NO = "yes", "no"
LONGEST_NAME, LONGEST_NOTE, LONGEST_TEXT = 200, 2_000, 20_000
PREPARER_LABELS = {
    "name": "Preparer's name",
    "title": "Job title",
    "email": "Email address",
    "phone": "Phone number",
}


@dataclass(frozen=True, slots=True)
class Field:
    name: str
    label: str
    section: Section
    kind: Kind = "text"
    longest: int = LONGEST_NAME
    default: str = ""

    def read(self, value: object) -> str:
        """The stored form of what was typed, pasted or uploaded. Raises Unreadable."""
        if self.kind == "text":
            text = numbers.parse_text(value)
            if len(text) > self.longest:
                raise Unreadable(
                    f"This has {len(text):,} characters and the limit is {self.longest:,}. "
                    "Shorten it, or attach the rest as a file."
                )
            return text
        if self.kind == "flag":
            return self.write(numbers.parse_flag(value))
        if self.kind == "money":
            return self.write(numbers.parse_money(value))
        if self.kind == "count":
            return self.write(numbers.parse_count(value))
        rate = numbers.parse_percent(value)
        if rate is not None and not (0 <= rate <= 100 and rate == round(rate, 4)):
            raise Unreadable("Enter a rate from 0 to 100 percent, with at most four decimals.")
        return self.write(rate)

    def write(self, stored: Decimal | int | bool | str | None) -> str:
        if stored is None:
            return self.default
        if isinstance(stored, str):
            return stored
        if self.kind == "flag":
            return YES if stored else NO
        number = Decimal(stored) or Decimal(0)  # never -0
        return f"{number:.2f}" if self.kind == "money" else f"{number.normalize():f}"

    def number(self, value: str) -> Decimal | None:
        if not value:
            return None
        return Decimal(value == YES) if self.kind == "flag" else Decimal(value)

    def show(self, value: str) -> str:
        """As it stands in an input; `read` takes it back unchanged."""
        return f"{Decimal(value):,f}" if value and self.kind in ("money", "count") else value


@lru_cache(maxsize=64)
def fields_of(rulebook: Rulebook) -> dict[str, Field]:
    """In the order of the form."""
    return {field.name: field for field in _all_fields(rulebook)}


def _all_fields(rulebook: Rulebook) -> Iterator[Field]:
    for part, label in PREPARER_LABELS.items():
        yield Field(f"preparer.{part}", label, "preparer")
    for line in rulebook.lines:
        yield from _line_fields(rulebook, line)
    for topic in rulebook.topics:
        yield Field(f"narrative.{topic.key}", topic.label, "narrative", longest=LONGEST_TEXT)
    section: Section = "reconciliation"
    yield Field("audited_source", "Audited source", section)
    for row, label in ROWS.items():
        name = f"audited.{row}"
        yield Field(f"{name}.amount", f"{label}: audited amount", section, "money")
        yield Field(f"{name}.commentary", f"{label}: commentary", section, longest=LONGEST_TEXT)
        for place in range(1, MOST_ITEMS + 1):
            item, about = f"{name}.item.{place}", f"{label}: reconciling item {place}"
            yield Field(f"{item}.description", f"{about}, description", section)
            yield Field(f"{item}.amount", f"{about}, amount", section, "money")


def _line_fields(rulebook: Rulebook, line: Line) -> Iterator[Field]:
    name, label, section = f"line.{line.key}", line.label, line.part
    yield Field(f"{name}.amount", label, section, line.kind)
    if rulebook.in_other_months(line):
        column = rulebook.column_label("other_months")
        yield Field(f"{name}.other_months", f"{label}, {column}", section, line.kind)
    if line.parent:
        question = f"{label}: already inside {rulebook.parent_label(line)}?"
        yield Field(
            f"{name}.in_parent", question, section, "flag", default=YES if line.in_parent else NO
        )
    yield Field(f"{name}.estimate", f"{label}: estimate", section, "flag", default=NO)
    yield Field(f"{name}.note", f"{label}: note", section, longest=LONGEST_NOTE)
