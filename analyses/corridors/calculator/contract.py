"""A contract's corridor, settled from an MLR filing by the contract's own definitions."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from analyses.corridors.calculator.bands import Corridor, Settlement, settle
from analyses.figures import (
    HUNDRED,
    ZERO,
    Invalid,
    Money,
    Percent,
    cents,
    require_between,
    require_positive,
)
from mlr.engine import (
    PART_LABELS,
    TOTALS,
    Earlier,
    Entry,
    Line,
    Months,
    Result,
    Rulebook,
    Terms,
    compute,
    format_money,
)
from mlr.engine.calculation import amount_of, is_inside
from portal.reading.errors import Unreadable

SETTLEMENT_LINE = "risk_share_settlement"
MOST_ITEMS = 20
# Line keys hold no dot, so these cannot be taken for one.
TOTAL_ITEMS = {f"total.{TOTALS[part]}": f"{PART_LABELS[part]}, MLR total" for part in TOTALS}

Entries = Mapping[str, Entry]


class Item(Struct, frozen=True):
    """One part of a definition: a total of the MLR calculation, or a line of the filing."""

    sign: Literal[1, -1]
    key: str


class CorridorTerms(Corridor, frozen=True, kw_only=True):
    expense: tuple[Item, ...] = (Item(1, "total.incurred_claims"),)
    revenue: tuple[Item, ...] = (Item(1, "total.premium"), Item(-1, "total.taxes"))
    target_percent: Percent | None = None  # of revenue
    target_pmpm: Money | None = None  # per member month
    thresholds_of: Literal["target", "revenue"] = "target"

    def __post_init__(self) -> None:
        _require_definition("expense", self.expense)
        _require_definition("revenue", self.revenue)
        if (self.target_percent is None) == (self.target_pmpm is None):
            raise Invalid(
                "target_percent",
                "Enter the target either as a percent of revenue or per member month.",
            )
        require_positive("target_percent", self.target_percent)
        require_between("target_percent", self.target_percent, 1, 200)
        require_positive("target_pmpm", self.target_pmpm)
        super().__post_init__()


class Adjustments(Struct, frozen=True, kw_only=True):
    """What the contract counts and the filing does not show."""

    expense: Money = ZERO
    revenue: Money = ZERO
    other_settlements: Money = ZERO  # they share the settlement's line
    reason: str = ""

    def __post_init__(self) -> None:
        if (self.expense or self.revenue or self.other_settlements) and not self.reason:
            raise Invalid("reason", "Say what these amounts are. The state will read it.")


class Part(Struct, frozen=True):
    label: str
    treatment: str
    amount: Decimal


class ContractSettlement(Struct, frozen=True, kw_only=True):
    expense_parts: tuple[Part, ...]
    revenue_parts: tuple[Part, ...]
    revenue: Decimal
    settlement: Settlement
    due: Decimal  # what belongs on the line: the corridor and any other settlements
    filed: Decimal | None  # what is on it
    unsettled: Result  # with nothing on the line
    before: Result
    after: Result | None  # None where the rulebook has no place for the settlement
    cautions: tuple[str, ...]


def takes_settlement(rulebook: Rulebook) -> bool:
    """A line that the rulebook's own settlement computes has no room for another."""
    return SETTLEMENT_LINE in rulebook and SETTLEMENT_LINE not in rulebook.computed


def settlement_is_inside(rulebook: Rulebook, entries: Entries) -> bool:
    """Whether the plan says that its capitation already holds the settlement."""
    return SETTLEMENT_LINE in rulebook and is_inside(
        rulebook.line(SETTLEMENT_LINE), entries.get(SETTLEMENT_LINE, Entry())
    )


def settle_filing(
    terms: CorridorTerms,
    adjustments: Adjustments,
    rulebook: Rulebook,
    entries: Entries,
    mlr_terms: Terms,
    earlier: Mapping[str, Sequence[Earlier]] | None = None,
) -> ContractSettlement:
    """Revenue never includes the settlement, so posting one does not change the next."""
    unsettled = _without_settlement(rulebook, entries)
    totals = compute(rulebook, unsettled, mlr_terms, earlier)
    expense_parts, revenue_parts = (
        (
            *_parts(items, rulebook, unsettled, totals),
            *([Part("The plan's adjustment", adjustments.reason, extra)] if extra else []),
        )
        for items, extra in (
            (terms.expense, adjustments.expense),
            (terms.revenue, adjustments.revenue),
        )
    )
    expense = sum((part.amount for part in expense_parts), ZERO)
    revenue = sum((part.amount for part in revenue_parts), ZERO)
    target = _target(terms, revenue, totals.member_months)
    if expense <= 0:
        raise Unreadable(
            f"Expense comes to {format_money(expense)} by the contract's definition. "
            "The filing's claims must be entered first."
        )
    base = revenue if terms.thresholds_of == "revenue" else target
    settlement = settle(terms, actual=expense, target=target, base=base)
    sign = rulebook.line(SETTLEMENT_LINE).sign if SETTLEMENT_LINE in rulebook else 1
    due = sign * (settlement.corridor + adjustments.other_settlements)
    settled = {**unsettled, SETTLEMENT_LINE: Entry(due, in_parent=False)}
    return ContractSettlement(
        expense_parts=expense_parts,
        revenue_parts=revenue_parts,
        revenue=revenue,
        settlement=settlement,
        due=due,
        filed=entries.get(SETTLEMENT_LINE, Entry()).amount,
        unsettled=totals,
        before=compute(rulebook, entries, mlr_terms, earlier),
        after=compute(rulebook, settled, mlr_terms, earlier)
        if takes_settlement(rulebook)
        else None,
        cautions=tuple(_cautions(terms, rulebook, unsettled)),
    )


def _require_definition(field: str, items: Sequence[Item]) -> None:
    keys = [item.key for item in items]
    if not any(item.sign > 0 for item in items):
        raise Invalid(field, "Add at least one total or line.")
    for number, key in enumerate(keys, 1):
        if key == SETTLEMENT_LINE:
            raise Invalid(field, f"Row {number} is the settlement, which cannot depend on itself.")
        if (first := keys.index(key) + 1) != number:
            raise Invalid(field, f"Row {number} repeats row {first}.")


def _without_settlement(rulebook: Rulebook, entries: Entries) -> dict[str, Entry]:
    rest = {key: entry for key, entry in entries.items() if key != SETTLEMENT_LINE}
    if settlement_is_inside(rulebook, entries):
        line = rulebook.line(SETTLEMENT_LINE)
        parent = rulebook.parent_lines(line)[0].key
        amount = amount_of(entries, parent) - line.sign * amount_of(entries, SETTLEMENT_LINE)
        rest[parent] = replace(rest.get(parent, Entry()), amount=amount)
    return rest


def _target(terms: CorridorTerms, revenue: Decimal, member_months: Months) -> Decimal:
    if terms.target_pmpm is not None and member_months <= 0:
        raise Unreadable("The target is set per member month, and the filing has none entered.")
    if terms.target_pmpm is None:
        target = cents(revenue * (terms.target_percent or ZERO) / HUNDRED)
    else:
        target = cents(terms.target_pmpm * member_months)
    if revenue <= 0 or target <= 0:
        raise Unreadable(
            f"Revenue comes to {format_money(revenue)} by the contract's definition. "
            "The filing's premium revenue must be entered first."
        )
    return target


def _parts(
    items: Sequence[Item], rulebook: Rulebook, entries: Entries, totals: Result
) -> Iterator[Part]:
    """A line counts for itself alone, however the plan answered “already inside?”."""
    for item in items:
        treatment = "Added" if item.sign > 0 else "Subtracted"
        if item.key in TOTAL_ITEMS:
            amount = getattr(totals, item.key.removeprefix("total."))
            if item.key == "total.premium":
                treatment += ", without this settlement"
            yield Part(TOTAL_ITEMS[item.key], treatment, item.sign * amount)
        elif item.key in rulebook:
            line = rulebook.line(item.key)
            amount = amount_of(entries, item.key)
            yield Part(f"{line.ref} {line.label}", treatment, item.sign * amount)
        else:
            raise Unreadable(
                f"The contract's definitions use the line {item.key}, which this period's "
                "rulebook does not have. The state's admin can change them."
            )
    for line, signs in _lines_inside(items, rulebook, entries):
        if len(signs) == 1 and (sign := signs.pop()):
            treatment = f"Reversed: it is inside line {rulebook.parent_label(line)}"
            amount = -sign * line.sign * amount_of(entries, line.key)
            yield Part(f"{line.ref} {line.label}", treatment, amount)


def _lines_inside(
    items: Sequence[Item], rulebook: Rulebook, entries: Entries
) -> Iterator[tuple[Line, set[int]]]:
    """Each amount held inside other lines, with the signs that the definition gives those."""
    signs = {item.key: item.sign for item in items}
    for line in rulebook.lines:
        if amount_of(entries, line.key) and is_inside(line, entries[line.key]):
            yield line, {signs.get(parent.key, 0) for parent in rulebook.parent_lines(line)}


def _cautions(terms: CorridorTerms, rulebook: Rulebook, entries: Entries) -> Iterator[str]:
    for name, items in (("expense", terms.expense), ("revenue", terms.revenue)):
        for line, signs in _lines_inside(items, rulebook, entries):
            if len(signs) > 1:
                yield (
                    f"{line.ref} {line.label} is inside line {rulebook.parent_label(line)}, and "
                    f"the contract's {name} uses only some of those lines. They count as entered."
                )
