"""One contract's results over the periods, up to the one under review."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cached_property

from django.db.models import Q

from mlr.engine import Months, format_mlr
from mlr.filings.past_years import PastYear, past_years
from mlr.models import Determination, Filing, Version
from mlr.review.lists import latest_figures, with_details
from portal import charts

MOST_EARLIER_YEARS, MOST_INTERIM_PERIODS = 5, 4


@dataclass(frozen=True)
class PeriodFigures:
    name: str
    end: date
    is_interim: bool
    mlr: Decimal | None
    minimum: Decimal | None
    premium: Decimal | None
    incurred_claims: Decimal | None
    member_months: Months

    def per_member_month(self, total: str) -> Decimal | None:
        amount = getattr(self, total)
        return amount / self.member_months if amount is not None and self.member_months else None


class History:
    """Of a filing that has been submitted."""

    def __init__(self, filing: Filing) -> None:
        self.filing, period = filing, filing.period
        before = Q(period__end__lt=period.end)
        if not period.interim:
            before |= Q(period__end=period.end, period__interim=True)
        same = Filing.objects.filter(
            before,
            contract=filing.contract_id,
            population=filing.population,
            latest_version__isnull=False,
        )
        self._earlier = list(with_details(same).order_by("period__end", "-period__interim"))

    @property
    def last_period(self) -> tuple[str, Version | Determination | None]:
        """The last with members. A year is not measured against its own quarters."""
        for filing in reversed(self._earlier):
            figures = latest_figures(filing)
            is_alike = self.filing.period.interim or not filing.period.interim
            if figures and figures.member_months and is_alike:
                return _name(filing), figures
        return "", None

    @cached_property
    def _published(self) -> list[PeriodFigures]:
        """Those that no filing here covers, approved or not."""
        filed = [each.period for each in self._earlier if not each.period.interim]
        return [
            _as_published(year)
            for year in past_years(self.filing)
            if year.basis == "published"
            and not any(year.start <= each.end and each.start <= year.end for each in filed)
        ]

    @cached_property
    def periods(self) -> list[PeriodFigures]:
        earlier = sorted([*self._published, *_as_filed(self._earlier)], key=_in_time)
        years = [each for each in earlier if not each.is_interim][-MOST_EARLIER_YEARS:]
        interim = [each for each in earlier if each.is_interim][-MOST_INTERIM_PERIODS:]
        return [*sorted(years + interim, key=_in_time), *_as_filed([self.filing])]

    @property
    def has_published_years(self) -> bool:
        return any(each in self._published for each in self.periods)

    @property
    def trend_charts(self) -> list[charts.Chart]:
        periods = self.periods
        if len(periods) < 2 or all(each.mlr is None for each in periods):
            return []
        names = [each.name for each in periods]
        ratios = [charts.Series("Adjusted MLR", [each.mlr for each in periods])]
        if any(each.minimum for each in periods):
            ratios.append(charts.Series("Minimum", [each.minimum for each in periods]))
        mlr = charts.line_chart(
            "Adjusted MLR", names, ratios, unit=charts.Unit.FINE_PERCENT, x_label="Period"
        )
        exact = [format_mlr(each.mlr, each.minimum) for each in periods]
        return [with_exact_ratios(mlr, exact), *_rate_chart(periods)]


def _rate_chart(periods: list[PeriodFigures]) -> Iterator[charts.Chart]:
    known = [each for each in periods if each.per_member_month("premium") is not None]
    rates = [
        charts.Series(label, [each.per_member_month(total) for each in known])
        for label, total in [("Premium", "premium"), ("Incurred claims", "incurred_claims")]
    ]
    if len(known) > 1:
        title, names = "Dollars per member month", [each.name for each in known]
        yield charts.line_chart(title, names, rates, unit=charts.Unit.CENTS, x_label="Period")


def _in_time(period: PeriodFigures) -> tuple[date, bool]:
    return period.end, not period.is_interim


def _name(filing: Filing) -> str:
    figures = latest_figures(filing)
    marks = {
        "interim": filing.period.interim,
        "determined": isinstance(figures, Determination),
        "nil": figures and figures.adjusted_mlr is None,
    }
    said = ", ".join(mark for mark, applies in marks.items() if applies)
    return f"{filing.period.name} ({said})" if said else filing.period.name


def _as_filed(filings: list[Filing]) -> Iterator[PeriodFigures]:
    for filing in filings:
        if each := latest_figures(filing):
            yield PeriodFigures(
                name=_name(filing),
                end=filing.period.end,
                is_interim=filing.period.interim,
                mlr=each.adjusted_mlr,
                minimum=each.minimum_mlr,
                premium=each.premium,
                incurred_claims=each.incurred_claims,
                member_months=each.member_months,
            )


def _as_published(year: PastYear) -> PeriodFigures:
    figure = year.figures.get
    mlr, numerator, denominator = figure("adjusted_mlr"), figure("numerator"), figure("denominator")
    if mlr is None and numerator is not None and denominator:
        mlr = numerator * 100 / denominator
    return PeriodFigures(
        name=f"{year.name} (published)",
        end=year.end,
        is_interim=False,
        mlr=mlr,
        minimum=figure("minimum_mlr"),
        premium=figure("premium"),
        incurred_claims=figure("incurred_claims"),
        member_months=year.member_months,
    )


def with_exact_ratios(chart: charts.Chart, ratios: Sequence[str]) -> charts.Chart:
    """A chart's table rounds to two places, which would show 84.996 as meeting 85."""
    pairs = zip(chart.rows, ratios, strict=True)
    return replace(chart, rows=tuple((name, ratio, *rest) for (name, _, *rest), ratio in pairs))
