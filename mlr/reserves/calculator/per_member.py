"""A trended cost per member month, for periods too recent for the chain ladder."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from mlr.reserves.calculator.triangle import ZERO

LEAST_COMPLETION = Decimal("0.5")
MONTHS_AVERAGED = 12
MONTHS_FITTED = 24
FEWEST_FITTED = 4


def trended_costs(
    incurred: Sequence[Decimal],
    completions: Sequence[Decimal | None],
    member_months: Mapping[int, Decimal],
    months: int,
    yearly_percent: Decimal | None,
) -> dict[int, Decimal]:
    """By period, the claims expected of each that is under half complete and has member months."""
    known = {p: share for p, share in enumerate(completions) if share and member_months.get(p)}
    base = [p for p, share in known.items() if share >= LEAST_COMPLETION and incurred[p] > 0]
    if not base:
        return {}
    if yearly_percent is None:
        fitted = base[-max(MONTHS_FITTED // months, FEWEST_FITTED) :]
        growth = _fitted_growth({p: incurred[p] / member_months[p] for p in fitted})
    else:
        growth = (1 + yearly_percent / 100) ** (Decimal(months) / 12)
    averaged = base[-(MONTHS_AVERAGED // months) :]
    members = sum(member_months[p] for p in averaged)
    return {
        period: member_months[period]
        * sum((incurred[p] * growth ** (period - p) for p in averaged), ZERO)
        / members
        for period, share in known.items()
        if 0 < share < LEAST_COMPLETION
    }


def _fitted_growth(costs: Mapping[int, Decimal]) -> Decimal:
    """From one period to the next, by least squares on the logarithms."""
    if len(costs) < FEWEST_FITTED:
        return Decimal(1)
    middle = Decimal(sum(costs)) / len(costs)
    rise = sum(((period - middle) * cost.ln() for period, cost in costs.items()), ZERO)
    return (rise / sum((period - middle) ** 2 for period in costs)).exp()
