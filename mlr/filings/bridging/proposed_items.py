"""The reconciling items that a draft itself shows, and where each would go."""

from dataclasses import dataclass
from decimal import Decimal

from mlr.engine.books import shown_items
from mlr.filings.drafts import Draft
from reconciliation.comparison import Comparison, Item
from reconciliation.item_kinds import KINDS
from reconciliation.models import MOST_ITEMS

_ITEM_PARTS = ("description", "amount", "kind")
COMMENTARY = "The report counts some amounts otherwise than the books do. They are itemized here."


@dataclass(frozen=True)
class Proposed:
    row: str
    item: Item
    # The amount that it was entered with, if the line behind it has changed since.
    was: Decimal | None
    place: int
    # Whether the row's proposals, taken together, leave less unexplained.
    helps: bool

    @property
    def token(self) -> str:
        """What the page posts: an item that has changed since then is not added."""
        return f"{self.row}:{self.item.amount}:{self.item.description}"

    @property
    def kind(self) -> str:
        return KINDS[self.item.kind]

    @property
    def change(self) -> Decimal:
        return self.item.amount - (self.was or 0)

    @property
    def values(self) -> dict[str, str]:
        texts = (self.item.description, f"{self.item.amount:f}", self.kind)
        name = f"audited.{self.row}.item.{self.place}"
        return {f"{name}.{part}": text for part, text in zip(_ITEM_PARTS, texts, strict=True)}


def proposed_for(draft: Draft) -> dict[str, list[Proposed]]:
    """By row. One with nothing unexplained has none."""
    evaluation = draft.evaluation
    results = [evaluation.result, *filter(None, [evaluation.other_months])]
    shown = shown_items(draft.rulebook, results)
    adjusted = draft.bridge.ledger.adjustments if draft.bridge.ledger else {}
    found = {
        row.key: _for_row(draft, row, [*shown[row.key], *adjusted.get(row.key, ())])
        for row in evaluation.reconciliation
        if row.unexplained != 0 and not row.derived
    }
    return {row: proposed for row, proposed in found.items() if proposed}


def _for_row(draft: Draft, row: Comparison, items: list[Item]) -> list[Proposed]:
    entered = {
        place: [draft.value(f"audited.{row.key}.item.{place}.{part}") for part in _ITEM_PARTS]
        for place in range(1, MOST_ITEMS + 1)
    }
    free = [place for place, texts in entered.items() if not any(texts)]
    described = {texts[0]: place for place, texts in entered.items()}
    new = [item for item in items if item.description not in described]
    placed: list[tuple[Item, Decimal | None, int]] = [
        (item, None, place) for item, place in zip(_within(new, len(free)), free, strict=False)
    ]
    for item in items:
        if place := described.get(item.description):
            was = Decimal(entered[place][1] or 0)
            placed += [(item, was, place)] * (was != item.amount)
    left = row.unexplained or Decimal(0)
    helps = abs(left - sum(item.amount - (was or 0) for item, was, _ in placed)) < abs(left)
    return [Proposed(row.key, *each, helps) for each in placed]


def _within(items: list[Item], room: int) -> list[Item]:
    """Where there are more than places, the smallest become one."""
    if len(items) <= room or not room:
        return items
    by_size = sorted(items, key=lambda item: -abs(item.amount))
    rest = by_size[room - 1 :]
    total = sum((item.amount for item in rest), Decimal(0))
    return [*by_size[: room - 1], Item(f"{len(rest)} smaller items in the filing", total, "other")]
