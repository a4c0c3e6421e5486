"""A section's form fields, arranged in the rows of its grid."""

from dataclasses import dataclass

from django.forms import BoundField

from mlr.engine import Line
from mlr.engine.calculation import cap_in_words
from mlr.filings.drafts import LINE_COLUMNS, Draft
from mlr.filings.forms.sections import SectionForm
from reconciliation.comparison import Comparison, Item
from reconciliation.models import MOST_ITEMS

FEWEST_ITEMS_SHOWN = 3
ItemCells = tuple[BoundField, ...]  # description, kind and amount


@dataclass(frozen=True)
class LineRow:
    line: Line
    cells: dict[str, BoundField]
    parent_refs: str
    cap: str = ""
    computed_by: str = ""

    @property
    def in_error(self) -> list[BoundField]:
        return [cell for cell in self.cells.values() if cell.errors]


@dataclass(frozen=True)
class AuditedRow:
    comparison: Comparison
    amount: BoundField | None  # None where statements give it
    commentary: BoundField
    items: list[ItemCells]

    @property
    def items_shown(self) -> list[ItemCells]:
        """Those in use and one more. The rest are folded away."""
        used = [n for n, item in enumerate(self.items, 1) if any(part.value() for part in item)]
        return self.items[: max(FEWEST_ITEMS_SHOWN, max(used, default=0) + 1)]

    @property
    def items_folded(self) -> list[ItemCells]:
        return self.items[len(self.items_shown) :]

    @property
    def other_sides(self) -> list[Item]:
        """Of reclassifications that are entered in other rows."""
        own = sum(any(part.initial for part in item) for item in self.items)
        return list(self.comparison.items[own:])

    @property
    def is_open(self) -> bool:
        written = [self.commentary, *(part for item in self.items for part in item)]
        row = self.comparison
        return row.significant or bool(row.items) or any(part.value() for part in written)


def line_rows(form: SectionForm, draft: Draft, section: str) -> list[LineRow]:
    rows = []
    for line in draft.rulebook.lines:
        if line.part == section:
            names = {column: f"line.{line.key}.{column}" for column in LINE_COLUMNS}
            cells = {column: form[name] for column, name in names.items() if name in form.cells}
            refs = dict.fromkeys(parent.ref for parent in draft.rulebook.parent_lines(line))
            cap = cap_in_words(draft.rulebook, line.cap) if line.cap else ""
            computed_by = draft.rulebook.computed.get(line.key, "")
            rows.append(
                LineRow(line, cells, "" if computed_by else ", ".join(refs), cap, computed_by)
            )
    return rows


def audited_rows(form: SectionForm, draft: Draft) -> list[AuditedRow]:
    return [
        AuditedRow(
            row,
            None if draft.statements else form[f"audited.{row.key}.amount"],
            form[f"audited.{row.key}.commentary"],
            [
                tuple(
                    form[f"audited.{row.key}.item.{place}.{part}"]
                    for part in ("description", "kind", "amount")
                )
                for place in range(1, MOST_ITEMS + 1)
            ],
        )
        for row in draft.evaluation.reconciliation
        if not row.derived
    ]
