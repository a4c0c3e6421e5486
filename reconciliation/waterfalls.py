"""One row's way from the audited amount to the reported one."""

from decimal import Decimal

from portal import charts
from reconciliation.bridge import DEDUCTIONS, UNAUDITED
from reconciliation.comparison import Comparison
from reconciliation.item_kinds import KINDS

_ITEMIZED = "Itemized"
# More bars than this leave no room for their labels.
_MOST_BARS = 8


def waterfall_of(row: Comparison) -> charts.Chart | None:
    if row.audited is None or row.unexplained is None:
        return None
    steps = [charts.Step("Audited", row.bridge.audited if row.bridge else row.audited, total=True)]
    if bridge := row.bridge:
        parts = [(label, -getattr(bridge, name)) for name, label in DEDUCTIONS.items()]
        parts.append((UNAUDITED, bridge.unaudited))
        if changes := [charts.Step(label, amount) for label, amount in parts if amount]:
            steps += [*changes, charts.Step("Comparable", row.audited, total=True)]
    ending = [
        charts.Step("Unexplained", row.unexplained),
        charts.Step("Reported", row.reported, total=True),
    ]
    by_kind = _by_kind(row)
    if len(steps) + len(by_kind) + len(ending) > _MOST_BARS:
        by_kind = {_ITEMIZED: sum(by_kind.values(), Decimal(0))}
    steps += [*(charts.Step(*each) for each in by_kind.items()), *ending]
    if not any(step.amount for step in steps):
        return None
    return charts.waterfall(f"{row.label}: from audited to reported", steps)


def difference_of(row: Comparison) -> charts.Chart | None:
    """The items by themselves, since beside the totals they are too small to see."""
    if row.difference is None or row.unexplained is None or not row.items:
        return None
    steps = [
        charts.Step("Difference", row.difference, total=True),
        *(charts.Step(label, -amount) for label, amount in _by_kind(row).items()),
        charts.Step("Unexplained", row.unexplained, total=True),
    ]
    return charts.waterfall(f"{row.label}: the difference, less what explains it", steps)


def _by_kind(row: Comparison) -> dict[str, Decimal]:
    by_kind: dict[str, Decimal] = {}
    for item in row.items:
        label = KINDS.get(item.kind, _ITEMIZED)
        by_kind[label] = by_kind.get(label, 0) + item.amount
    return by_kind
