"""A contract's earlier years, for settlements that pool them and for trends."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Literal

from mlr.engine import TOTALS, Entry, Result
from mlr.models import Filing

Basis = Literal["determined", "signed", "published"]
_PRECEDENCE = ("determined", "signed", "published")


@dataclass(frozen=True)
class PastYear:
    name: str
    start: date
    end: date
    basis: Basis
    # By total or line. A year that lacks one counts it as 0.
    figures: Mapping[str, Decimal]
    member_months: int | Decimal
    # What the year itself owed, by settlement.
    owed: Mapping[str, Decimal] = field(default_factory=dict)

    @classmethod
    def of(
        cls, filing: Filing, basis: Basis, lines: Mapping[str, Entry], result: Result
    ) -> "PastYear":
        figures = {key: entry.amount for key, entry in lines.items() if entry.amount is not None}
        for total in (*TOTALS.values(), "numerator", "denominator", "remittance"):
            figures[total] = getattr(result, total)
        period = filing.period
        return cls(period.name, period.start, period.end, basis, figures, result.member_months)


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
        snapshot = earlier.approved_version.snapshot
        lines = snapshot.content.report.lines
        yield PastYear.of(earlier, "signed", lines, snapshot.evaluation.result)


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
