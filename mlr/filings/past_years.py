"""A contract's earlier years, for settlements that pool them and for trends."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Literal

from mlr.engine import Earlier, Months, Result, Settled
from mlr.engine.schema import Settlement
from mlr.engine.settlements import weigh
from mlr.models import Filing

Basis = Literal["determined", "signed", "published"]
_PRECEDENCE = ("determined", "signed", "published")


@dataclass(frozen=True)
class PastYear:
    name: str
    start: date
    end: date
    basis: Basis
    # By total, and by line after its cap. A published year has only some totals.
    figures: Mapping[str, Decimal]
    member_months: Months
    # What the year itself owed, by settlement.
    owed: Mapping[str, Decimal] = field(default_factory=dict)
    settlements: tuple[Settled, ...] = ()

    @classmethod
    def of(cls, filing: Filing, basis: Basis, result: Result) -> "PastYear":
        period, settled = filing.period, result.settlements
        owed = {each.key: each.owed for each in settled}
        about = (period.name, period.start, period.end, basis)
        return cls(*about, result.figures, result.member_months, owed, settled)

    def pooled_by(self, rule: Settlement) -> Earlier | None:
        """As the year itself reported it, or else by today's rule. None if figures are lacking."""
        if own := next((each for each in self.settlements if each.key == rule.key), None):
            amount, base = own.own_amount, own.own_base
        elif self.basis == "published" and not self.figures.keys() >= {*rule.amount, *rule.base}:
            return None
        else:
            amount, base = weigh(rule.amount, self.figures), weigh(rule.base, self.figures)
        return Earlier(
            amount=amount,
            base=base,
            owed=self.owed.get(rule.key, Decimal("0.00")),
            member_months=self.member_months,
            label=self.name if self.basis == "signed" else f"{self.name}, as {self.basis}",
        )


def earlier_filings(filing: Filing) -> list[Filing]:
    """The approved annual filings of the same contract and population."""
    earlier = Filing.objects.filter(
        contract_id=filing.contract_id,
        population=filing.population,
        period__end__lt=filing.period.start,
        period__interim=False,
        approved_version__isnull=False,
    )
    return list(earlier.select_related("period", "approved_version"))


def _signed(filing: Filing) -> Iterator[PastYear]:
    for earlier in earlier_filings(filing):
        assert earlier.approved_version is not None
        yield PastYear.of(earlier, "signed", earlier.approved_version.snapshot.evaluation.result)


_sources: list[Callable[[Filing], Iterable[PastYear]]] = [_signed]


def add_source(source: Callable[[Filing], Iterable[PastYear]]) -> None:
    """Call this from an app's `hooks` module."""
    _sources.append(source)


def past_years(filing: Filing) -> list[PastYear]:
    """Oldest first. Where two overlap, the one with the firmer basis stands."""
    found = [y for source in _sources for y in source(filing) if y.end < filing.period.start]
    kept: list[PastYear] = []
    for year in sorted(found, key=lambda y: (_PRECEDENCE.index(y.basis), -y.end.toordinal())):
        if not any(year.start <= other.end and other.start <= year.end for other in kept):
            kept.append(year)
    return sorted(kept, key=lambda year: year.start)


def earlier_of(filing: Filing) -> dict[str, tuple[Earlier, ...]]:
    """The years that each of the filing's settlements pools with it."""
    pooling = [rule for rule in filing.rulebook.settlements if rule.years > 1]
    years = past_years(filing) if pooling and not filing.period.interim else []
    found = {
        rule.key: tuple(filter(None, (year.pooled_by(rule) for year in years[1 - rule.years :])))
        for rule in pooling
    }
    return {key: pooled for key, pooled in found.items() if pooled}
