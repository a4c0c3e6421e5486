"""One row's way from the audited amount to the reported one."""

from decimal import Decimal

from portal import charts
from reconciliation.bridge import DEDUCTIONS, UNAUDITED
from reconciliation.comparison import Comparison
from reconciliation.item_kinds import KINDS


def waterfall_of(row: Comparison) -> charts.Chart | None:
    """Items are summed by kind, so that there are never more bars than can be read."""
    if row.audited is None or row.unexplained is None:
        return None
    steps = [charts.Step("Audited", row.bridge.audited if row.bridge else row.audited, total=True)]
    if bridge := row.bridge:
        parts = [(label, -getattr(bridge, name)) for name, label in DEDUCTIONS.items()]
        parts.append((UNAUDITED, bridge.unaudited))
        if changes := [charts.Step(label, amount) for label, amount in parts if amount]:
            steps += [*changes, charts.Step("Comparable", row.audited, total=True)]
    by_kind: dict[str, Decimal] = {}
    for item in row.items:
        label = KINDS.get(item.kind, "Itemized")
        by_kind[label] = by_kind.get(label, 0) + item.amount
    steps += [charts.Step(label, amount) for label, amount in by_kind.items()]
    steps.append(charts.Step("Unexplained", row.unexplained))
    steps.append(charts.Step("Reported", row.reported, total=True))
    return charts.waterfall(f"{row.label}: from audited to reported", steps)
