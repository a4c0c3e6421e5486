"""A contract's terms, as overrides laid on a rulebook's defaults."""

from collections.abc import Callable, Mapping
from decimal import Decimal, InvalidOperation
from typing import Any

from msgspec.structs import asdict, replace

from mlr.engine.model import Terms, Tier

LOWEST_MINIMUM = Decimal(85)  # 42 CFR 438.8(c)
REMITTANCE_FORMULAS = {
    "none": "No remittance",
    "shortfall": "Shortfall: (minimum − adjusted MLR) × denominator",
    "revenue_reset": "Revenue reset: denominator − numerator ÷ (minimum − credibility)",
    "tiers": "Tiers: a share of the shortfall in each tier",
}
MOST_TIERS = 10
CREDIBILITY_TABLES = {"standard": "Standard plans", "ltss": "LTSS-only plans"}


def merge_terms(terms: Terms, *overrides: Mapping[str, Any]) -> Terms:
    """Apply overrides in order. An absent key inherits; `minimum_mlr: None` means no minimum."""
    for override in overrides:
        if override:
            terms = _laid_over(terms, {name: read_term(name, v) for name, v in override.items()})
    if terms.remittance == "tiers" and not terms.tiers:
        raise ValueError("remittance is “tiers”, so give at least one tier.")
    return replace(terms, remittance="none") if terms.interim else terms


def read_term(name: str, value: Any) -> Any:
    if name not in _READERS:
        raise ValueError(f"There is no term “{name}”. The terms are {', '.join(_READERS)}.")
    try:
        return _READERS[name](value)
    except ValueError as error:
        given = "" if isinstance(value, list | tuple | dict) else f", not “{value}”"
        raise ValueError(f"{name} must be {error}{given}.") from None


def _laid_over(terms: Terms, changes: dict[str, Any]) -> Terms:
    """The highest tier starts at the minimum, so whichever is set later moves the other."""
    if tiers := changes.get("tiers"):
        highest = tiers[0].below
        if changes.setdefault("remittance", "tiers") == "tiers" and (
            changes.setdefault("minimum_mlr", highest) != highest
        ):
            raise ValueError(
                f"The highest tier starts below {highest}, so minimum_mlr must be {highest} too."
            )
    terms = replace(terms, **changes)
    minimum = terms.minimum_mlr
    if terms.remittance != "tiers" or not terms.tiers or minimum is None:
        return terms
    reached = [tier for tier in terms.tiers if tier.below >= minimum] or terms.tiers[:1]
    lower = terms.tiers[len(reached) :]
    return replace(terms, tiers=(Tier(minimum, reached[-1].share), *lower))


def _tiers(value: Any) -> tuple[Tier, ...]:
    shape = f"a list of at most {MOST_TIERS} tiers, each with “below” and “share”"
    if not isinstance(value, list | tuple) or len(value) > MOST_TIERS:
        raise ValueError(shape)
    tiers = []
    for number, given in enumerate(value, 1):
        table = asdict(given) if isinstance(given, Tier) else given
        if not isinstance(table, Mapping) or set(table) != {"below", "share"}:
            raise ValueError(shape)
        try:
            tiers.append(Tier(*(_percent(table[key], Decimal(0)) for key in ("below", "share"))))
        except ValueError as error:
            raise ValueError(f"percentages: in tier {number}, each of the two is {error}") from None
    tiers.sort(key=lambda tier: -tier.below)
    if len({tier.below for tier in tiers}) < len(tiers):
        raise ValueError("tiers that each start at a different MLR")
    if tiers and tiers[0].below < LOWEST_MINIMUM:
        raise ValueError(f"tiers whose highest, which is the minimum, is {LOWEST_MINIMUM} or more")
    return tuple(tiers)


def _places(value: Any) -> int:
    if str(value) in ("1", "2"):
        return int(value)
    raise ValueError("1 or 2")


def _percent(value: Any, lowest: Decimal) -> Decimal:
    expected = f"a percentage from {lowest} to 100 with at most four decimals"
    try:
        number = Decimal(str(value).strip().removesuffix("%"))
        if lowest <= number <= 100 and number == round(number, 4):
            return number
    except InvalidOperation:
        pass
    raise ValueError(expected)


def _minimum(value: Any) -> Decimal | None:
    # TOML has no null, so a rulebook writes "none".
    return None if value is None or value == "none" else _percent(value, LOWEST_MINIMUM)


def _one_of(choices: Mapping[str, str]) -> Callable[[Any], str]:
    def read(value: Any) -> str:
        if isinstance(value, str) and value in choices:
            return value
        raise ValueError(f"one of {', '.join(choices)}")

    return read


def _switch(value: Any) -> bool:
    if isinstance(value, bool):
        return value
    raise ValueError("true or false")


_READERS: dict[str, Callable[[Any], Any]] = {
    "minimum_mlr": _minimum,
    "remittance": _one_of(REMITTANCE_FORMULAS),
    "credibility_table": _one_of(CREDIBILITY_TABLES),
    "round_credibility": _switch,
    "round_mlr": _switch,
    "reconciliation_threshold": lambda value: _percent(value, Decimal(0)),
    "mlr_places": _places,
    "tiers": _tiers,
    "interim": _switch,
}
