"""Which dates a period may have, and which the admin must confirm."""

import calendar
from datetime import date

from mlr.models import Contract, Period
from portal.errors import Refused
from portal.templatetags.figures import day

USUAL_MONTHS = 12
MOST_MONTHS = 24
MOST_MONTHS_TO_FILE = 12  # 42 CFR 438.8(k)(2)
USUAL_YEARS_AHEAD = 2
MOST_OVERLAPS_NAMED = 5


def months_after(start: date, months: int) -> date:
    """A month's last day stays the last of its month."""
    year, month = divmod(start.year * 12 + start.month - 1 + months, 12)
    last = calendar.monthrange(year, month + 1)[1]
    is_last = start.day == calendar.monthrange(start.year, start.month)[1]
    return date(year, month + 1, last if is_last else min(start.day, last))


def months_spanned(start: date, end: date) -> int:
    """A month that is begun counts as one."""
    return (end.year - start.year) * 12 + end.month - start.month + (end.day >= start.day)


def require_possible(period: Period) -> None:
    if not period.start < period.end <= period.run_out <= period.due:
        raise Refused("The dates must run in this order: first day, last day, run-out, due.")
    if (months := months_spanned(period.start, period.end)) > MOST_MONTHS:
        raise Refused(
            f"{day(period.start)} to {day(period.end)} is {months:,} months, and a period can be "
            f"{MOST_MONTHS} at most. Check the years."
        )


def concerns_about(period: Period) -> list[str]:
    """What is allowed, but is more often a slip."""
    found = []
    if (months := months_spanned(period.start, period.end)) > USUAL_MONTHS:
        found.append(
            f"It runs from {day(period.start)} to {day(period.end)}, which is longer than 12 "
            f"months ({months}). An MLR reporting year is 12 months (42 CFR 438.8(b))."
        )
    if period.end > months_after(period.agency.today(), 12 * USUAL_YEARS_AHEAD):
        found.append(f"It ends on {day(period.end)}, more than {USUAL_YEARS_AHEAD} years from now.")
    if period.due > (latest := months_after(period.end, MOST_MONTHS_TO_FILE)):
        found.append(
            f"It is due on {day(period.due)}, more than 12 months after it ends. "
            f"42 CFR 438.8(k)(2) wants reports by {day(latest)}."
        )
    return found + [
        f"It overlaps {other} ({day(other.start)} to {day(other.end)}), so the same contracts "
        "would report those days twice."
        for other in _overlapping(period)[:MOST_OVERLAPS_NAMED]
    ]


def _overlapping(period: Period) -> list[Period]:
    """An interim period is meant to lie inside a year, or to run on from the start of one."""
    others = period.agency.periods.filter(
        start__lte=period.end, end__gte=period.start, interim=period.interim
    ).exclude(pk=period.pk)
    if period.interim:
        others = others.exclude(start=period.start) | others.filter(end=period.end)
    contracts = list(Contract.objects.filter(plan__agency=period.agency_id))
    running = [contract for contract in contracts if contract.runs_in(period)]
    return [
        other
        for other in others.defer("rulebook_source")
        # Until there are contracts, any that is added could run in both.
        if not running or any(contract.runs_in(other) for contract in running)
    ]
