"""Reported totals against audited statements."""

from collections.abc import Collection, Mapping
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from reconciliation.bridge import Bridge

# The rows that a filer enters; net gain is derived from them.
ROWS = {
    "premium": "Premium revenue",
    "incurred_claims": "Incurred claims",
    "quality": "Quality improvement",
    "taxes": "Taxes and fees",
    "admin_costs": "Administrative costs",
    "other_non_benefit_costs": "Other non-benefit costs",
}
NET_GAIN = "net_gain"


class Item(Struct, frozen=True):
    """An amount that explains part of reported − audited."""

    description: str
    amount: Decimal
    kind: str = ""  # see reconciliation.item_kinds
    # Of a reclassification: the row that takes the other side, with no item of its own.
    other_row: str = ""


class Audited(Struct, frozen=True):
    amount: Decimal | None = None
    commentary: str = ""
    items: tuple[Item, ...] = ()


_NOT_ENTERED = Audited()


class Comparison(Struct, frozen=True, kw_only=True):
    key: str
    label: str
    reported: Decimal
    audited: Decimal | None
    difference: Decimal | None
    percent: Decimal | None
    significant: bool
    unexplained: Decimal | None
    derived: bool = False
    commentary: str = ""
    # The row's own, then the other side of each reclassification that names it.
    items: tuple[Item, ...] = ()
    # Where there is one, `audited` is its comparable amount.
    bridge: Bridge | None = None


def is_significant(difference: Decimal, base: Decimal, threshold: Decimal) -> bool:
    """Is the difference more than `threshold` percent of `base`? Exact: nothing is divided."""
    return abs(difference) * 100 > threshold * abs(base)


def compare(
    reported: Mapping[str, Decimal],
    audited: Mapping[str, Audited],
    threshold: Decimal,
    labels: Mapping[str, str] = ROWS,
    bridges: Mapping[str, Bridge] | None = None,
    revenue: Collection[str] = ("premium",),
) -> tuple[Comparison, ...]:
    """Compare each row and, if they are the usual six, the net gain that they leave."""
    entered = _with_other_sides({key: audited.get(key, _NOT_ENTERED) for key in labels}, revenue)
    bridges = bridges or {}
    entered |= {key: replace(entered[key], amount=each.comparable) for key, each in bridges.items()}
    rows = [
        _compare_row(key, labels[key], reported[key], entered[key], threshold, bridges.get(key))
        for key in labels
    ]
    if list(labels) != list(ROWS):
        return tuple(rows)

    amounts = {key: row.amount for key, row in entered.items() if row.amount is not None}
    audited_gain = Audited(_net_gain(amounts) if len(amounts) == len(ROWS) else None)
    bridge = _net_bridge(bridges) if len(bridges) == len(ROWS) else None
    gain = _compare_row(NET_GAIN, "Net gain", _net_gain(reported), audited_gain, threshold, bridge)
    unexplained = {row.key: row.unexplained for row in rows if row.unexplained is not None}
    left = _net_gain(unexplained) if len(unexplained) == len(ROWS) else None
    return (*rows, replace(gain, derived=True, unexplained=left))


def _with_other_sides(entered: dict[str, Audited], revenue: Collection[str]) -> dict[str, Audited]:
    """A reclassification leaves the net gain as it is: revenue and a cost move the same way."""
    whole = dict(entered)
    for key, row in entered.items():
        for item in row.items:
            if other := whole.get(item.other_row):
                alike = (key in revenue) == (item.other_row in revenue)
                side = replace(item, amount=-item.amount if alike else item.amount, other_row=key)
                whole[item.other_row] = replace(other, items=(*other.items, side))
    return whole


def _net_bridge(bridges: Mapping[str, Bridge]) -> Bridge:
    return Bridge(
        **{
            part: _net_gain({key: getattr(bridge, part) for key, bridge in bridges.items()})
            for part in Bridge.__struct_fields__
        }
    )


def _net_gain(amounts: Mapping[str, Decimal]) -> Decimal:
    return amounts["premium"] - sum(amounts[key] for key in ROWS if key != "premium")


def _compare_row(
    key: str,
    label: str,
    reported: Decimal,
    audited: Audited,
    threshold: Decimal,
    bridge: Bridge | None,
) -> Comparison:
    difference = percent = unexplained = None
    significant = False
    if audited.amount is not None:
        difference = reported - audited.amount
        percent = difference * 100 / abs(audited.amount) if audited.amount else None
        significant = is_significant(difference, audited.amount, threshold)
        unexplained = difference - sum(item.amount for item in audited.items)
    return Comparison(
        key=key,
        label=label,
        reported=reported,
        audited=audited.amount,
        difference=difference,
        percent=percent,
        significant=significant,
        unexplained=unexplained,
        commentary=audited.commentary,
        items=audited.items,
        bridge=bridge,
    )
