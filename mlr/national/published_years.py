"""Published years as a contract's past, and what a settlement that pools them must do without."""

from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal
from itertools import groupby

from mlr.filings.past_years import PastYear, earlier_of, past_years
from mlr.models import Filing
from mlr.national.models import PublishedYear
from portal.templatetags.figures import day

LONGEST_UNREMARKED_GAP = timedelta(days=31)


def years_before(filing: Filing) -> Iterator[PastYear]:
    rows = PublishedYear.objects.filter(contract=filing.contract_id, population=filing.population)
    for (start, end), group in groupby(rows.order_by("start", "end"), lambda r: (r.start, r.end)):
        parts = list(group)
        figures = {}
        for name in ("numerator", "denominator", "remittance"):
            if given := [value for part in parts if (value := getattr(part, name)) is not None]:
                figures[name] = sum(given, Decimal(0))
        if len(parts) == 1 and parts[0].published_mlr is not None:
            figures["adjusted_mlr"] = parts[0].published_mlr
        months = sum(part.member_months for part in parts)
        yield PastYear(parts[0].name, start, end, "published", figures, months)


def pooling_notes(filing: Filing) -> list[str]:
    rulebook = filing.rulebook
    pooling = [rule for rule in rulebook.settlements if rule.years > 1]
    years = past_years(filing) if pooling and not filing.period.interim else []
    version = filing.latest_version if years and not filing.is_editable else None
    if version and version.snapshot.content.report.earlier != earlier_of(filing):
        return []  # it was signed on other years than these, and its own trace names them
    notes = []
    for rule in pooling:
        reached = years[1 - rule.years :]
        published = [year for year in reached if year.basis == "published"]
        for year in published:
            lacking = [key for key in {**rule.amount, **rule.base} if key not in year.figures]
            if lacking:
                labels = ", ".join(f"“{rulebook.label_of(key)}”" for key in lacking)
                notes.append(f"{rule.label} leaves out {year.name}: CMS does not publish {labels}.")
        pooled = [year for year in published if year.pooled_by(rule)]
        if not pooled:
            continue
        notes.append(
            f"{rule.label} pools {' and '.join(year.name for year in pooled)}, as CMS published "
            "and not as signed here. CMS does not publish what this settlement took then, so "
            "nothing is deducted for it."
        )
        if filing.period.start - reached[-1].end > LONGEST_UNREMARKED_GAP:
            notes.append(
                f"The last year that {rule.label} pools ended on {day(reached[-1].end)}, and the "
                "time since is missing. If that is too old, an admin can remove the published "
                "years on the contract's page."
            )
    return notes
