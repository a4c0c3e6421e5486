"""Placing a file's months in the calendar, and taking year-to-date figures apart."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from reconciliation.trial_balance.model import NO_MONTH, Note, Options, Question, Slice
from reconciliation.trial_balance.months import (
    When,
    in_words,
    month_name,
    month_of,
    months_between,
    when_of,
)

GROWING = "the figures grow from month to month, as year-to-date ones do. Say whether they are."
PERIODS = 12  # those after it hold a year's closing adjustments


def place_months(
    whens: Sequence[When], where: str, titles: Sequence[str], options: Options, notes: list[Note]
) -> dict[When, int]:
    """`whens` are in the file's order, and `where` is the address of the first."""
    regular = [when for when in whens if when.number <= PERIODS] or list(whens)
    if all(when.span for when in regular):
        months = {when: when.year * 12 + when.month - 1 for when in regular}
    elif (first := _first_month(regular, where, titles, options)) is None:
        notes.append(Note("used", "The months have no dates, so all are taken as the period's."))
        return dict.fromkeys(whens, NO_MONTH)
    else:
        earliest = min((when.year for when in regular if when.year), default=0)
        months = {when: _counted_from(first, when, earliest) for when in regular}
        notes.append(Note("used", f"The months are taken to be {in_words({*months.values()})}."))
    for place, when in enumerate(whens):
        if when not in months:
            year = [m for each, m in months.items() if when.year and each.year == when.year]
            before = [months[each] for each in whens[:place] if each in months]
            months[when] = max(year or before or months.values())
            notes.append(Note("used", f"Closing adjustments count in {month_name(months[when])}."))
    return months


def _counted_from(first: int, when: When, earliest: int) -> int:
    if when.span:
        return when.span[0]
    if when.month:
        return first + (when.month - 1 - first) % 12
    return first + when.number - 1 + 12 * (when.year - earliest if when.year else 0)


def _first_month(
    whens: list[When], where: str, titles: Sequence[str], options: Options
) -> int | None:
    """For numbered periods, that of period 1."""
    if options.first_month:
        return month_of(options.first_month)
    are_named = all(when.month for when in whens)
    said = [when for title in titles if (when := when_of(title)[0]) and when.span]
    one_year = len({when.year for when in whens}) == 1
    for when in said if one_year else ():
        span = when.span or range(0)
        if when.since and (are_named or len(span) == max(each.number for each in whens)):
            return span[0]
    in_order = [when.month for when in whens] == sorted(when.month for when in whens)
    period = months_between(*options.period) if options.period else None
    for when in said if are_named else ():
        if when.month == whens[-1].month:
            return when.year * 12 + when.month - 12
        if not when.month and in_order:
            return when.year * 12
    if period is None and one_year:
        return None
    if period and are_named:
        for first in range(period[0] - 11, period[-1] + 1):
            months = {_counted_from(first, when, 0) for when in whens}
            fits = months <= {*period} or months >= {*period}
            if first % 12 == whens[0].month - 1 and fits:
                return first
    elif period and one_year and len(whens) == len(period):
        return None
    lack = "no year" if are_named else "numbers, and no dates"
    raise Question(f"{where}: the months have {lack}. Say which month is the first.", "first_month")


def _by_segment(slices: Sequence[Slice]) -> dict[str, dict[int, Counter[int]]]:
    found: dict[str, dict[int, Counter[int]]] = defaultdict(lambda: defaultdict(Counter))
    for each in slices:
        cents = found[each.segment][each.month]
        for account, amount in each.figures():
            cents[account] += amount
    return found


def _growth(slices: Sequence[Slice], most: int = 300) -> dict[int, float]:
    """For each month after the first, the middle account's figure over its last month's."""
    firsts = [
        Slice(s.segment, s.month, s.accounts[-8 * most :], s.cents[-8 * most :]) for s in slices
    ]
    ratios: dict[int, list[float]] = defaultdict(list)
    for months in _by_segment(firsts).values():
        for month, cents in months.items():
            before = months.get(month - 1, Counter())
            ratios[month] += [now / before[a] for a, now in cents.items() if before[a]]
    return {month: sorted(found)[len(found) // 2] for month, found in ratios.items() if found}


def looks_cumulative(slices: Sequence[Slice]) -> bool:
    """A running total grows by about a twelfth or more in every month but a year's first."""
    growth = list(_growth(slices).values())
    falls = sum(ratio < 0.6 for ratio in growth)
    rises = sum(ratio > 1.06 for ratio in growth)
    return rises >= 3 and rises + falls == len(growth) and falls <= 1 + len(growth) // 12


def differenced(slices: Sequence[Slice], options: Options, notes: list[Note]) -> list[Slice]:
    months = sorted({each.month for each in slices})
    if gaps := {*range(months[0], months[-1])} - {*months}:
        raise Question(
            f"The file lacks {in_words(gaps)}, so its year-to-date figures cannot be taken apart.",
            "year_to_date",
        )
    falls = [month for month, ratio in sorted(_growth(slices).items()) if ratio < 0.6]
    starts = options.year_starts - 1 if options.year_starts else (falls or months)[0] % 12
    kept = months if months[0] % 12 == starts else months[1:]
    if not kept:
        raise Question("One month of year-to-date figures cannot be taken apart.", "year_to_date")
    name = month_name(starts).split()[0]
    notes.append(Note("used", f"Year-to-date figures, differenced. The year starts in {name}."))
    if kept != months:
        notes.append(Note("left", f"{month_name(months[0])}: it holds earlier months too."))
    found = []
    for segment in dict.fromkeys(each.segment for each in slices):
        before: Counter[int] = Counter()
        for month in months:
            own = [each for each in slices if (each.segment, each.month) == (segment, month)]
            now = _by_segment(own)[segment][month]
            change = now.copy()
            if month % 12 != starts:
                change.subtract(before)
            if month in kept:
                found.append(Slice.of(segment, month, change))
            before = now
    return found
