"""A reconciliation arranged for reading, in page, review and PDF."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from mlr.engine import Report, Rulebook
from mlr.engine.reconciling import reconciled_span
from portal import charts
from reconciliation.bridge import DEDUCTIONS, Statement, overlapping, uncovered
from reconciliation.comparison import Comparison, Item
from reconciliation.item_kinds import kind_in_words
from reconciliation.spans import in_words
from reconciliation.tie_out import main_rows
from reconciliation.waterfalls import difference_of, waterfall_of


@dataclass(frozen=True)
class ShownStatement:
    statement: Statement
    # A row's label, then its audited amount, the two deductions and what is drawn.
    rows: list[tuple[str, list[Decimal | None]]]

    @property
    def origin(self) -> str:
        computed = [DEDUCTIONS[name].lower() for name in self.statement.computed]
        return f"Worked out from the ledger: {'; '.join(computed)}." if computed else ""


@dataclass(frozen=True)
class ShownBridge:
    rulebook: Rulebook
    report: Report
    rows: tuple[Comparison, ...]

    @property
    def is_used(self) -> bool:
        return any(row.bridge for row in self.rows)

    @cached_property
    def statements(self) -> list[ShownStatement]:
        used = overlapping(self.report.statements, reconciled_span(self.rulebook))
        return [ShownStatement(each, _rows_of(each, self.rulebook.rows)) for each in used]

    @property
    def unaudited_months(self) -> str:
        statements = self.report.statements
        return in_words(uncovered(statements, reconciled_span(self.rulebook))) if statements else ""

    @property
    def explained(self) -> list[tuple[Comparison, list[tuple[Item, str]]]]:
        """The rows with commentary or items, and each item's kind in words."""
        labels = self.rulebook.rows
        return [
            (row, [(x, kind_in_words(x.kind, x.other_row, labels)) for x in row.items])
            for row in self.rows
            if row.commentary or row.items
        ]

    @cached_property
    def waterfalls(self) -> list[charts.Chart]:
        rows = [row for row in self.rows if not row.derived]
        return [c for row in rows for draw in (waterfall_of, difference_of) if (c := draw(row))]

    @cached_property
    def main_waterfalls(self) -> list[charts.Chart]:
        """For premium and claims, where a bridge leads to them."""
        bridged = {row.key: row for row in self.rows if row.bridge}
        keys = main_rows({key: row.reported for key, row in bridged.items()})[:2]
        return [chart for key in keys if (chart := waterfall_of(bridged[key]))]


def _rows_of(each: Statement, labels: Mapping[str, str]) -> list[tuple[str, list[Decimal | None]]]:
    return [
        (
            label,
            [
                *(getattr(each, part).get(row) for part in ("audited", *DEDUCTIONS)),
                each.drawn(row),
            ],
        )
        for row, label in labels.items()
    ]
