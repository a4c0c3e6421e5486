"""Periods and lags, as people head them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date
from functools import lru_cache
from math import gcd
from typing import NamedTuple

from mlr.reserves.calculator.triangle import PERIOD_NAMES, first_day, last_day, month_number
from portal.reading.claim_lines import ClaimLines
from portal.reading.errors import Unreadable, quoted
from portal.reading.numbers import parse_date, parse_text, plain_signs, whole_if_all_shown

YEARS = range(1950, 2100)
_MONTHS = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
]
_YEAR, _SHORT = r"(?P<year>\d{4})", r"'?(?P<year>\d{4}|\d\d)"
_FORMS = [
    (months, re.compile(form, re.ASCII))
    for months, form in (
        (12, r"(?:[ac]y ?)?(?P<year>\d[,. ]?\d{3})(?:[.,]0+)?"),
        (3, rf"(?:cy ?)?{_YEAR}[-/ ]*q(?:tr)? ?(?P<part>[1-4])"),
        (3, rf"q(?:tr)? ?(?P<part>[1-4])[-/ ]*{_SHORT}"),
        (3, rf"(?P<part>[1-4])q[-/ ]*{_SHORT}"),
        (6, rf"{_YEAR}[-/ ]*h(?P<part>[12])"),
        (1, rf"{_YEAR}(?P<part>\d\d)(?:\.0+)?"),
        (1, rf"{_YEAR}[-/_ m](?P<part>\d\d?)"),
        (1, rf"(?P<part>\d\d?)[-/.]{_YEAR}"),
        (1, rf"(?P<name>[a-z]{{3,9}})[-/., ]*{_SHORT}"),
        (1, rf"{_YEAR}[-/ ]*(?P<name>[a-z]{{3,9}})"),
        (1, r"(?P<year>[12]\d)-(?P<name>[a-z]{3})"),
    )
]
_UNIT = r"(?:lag|dev(?:elopment)?|age|duration|months?|mos?|quarters?|qtrs?|years?|yrs?|[lmqd])"
_OR_MORE = r"(?:\+| ?(?:and|or|&) (?:over|more|later|up))?"
_LAG = re.compile(
    rf"(?:{_UNIT}[-_. ]*){{0,2}}\+?(\d{{1,3}})(?:[.,]0+)?\+? ?{_UNIT}?{_OR_MORE}", re.ASCII
)
_TOTAL = re.compile(r"(grand |sub ?)?totals?\b.*|.*\btotals?:?|sum|all")


class Label(NamedTuple):
    month: int  # the first that it covers
    months: int  # 0 for a date, which does not say how long its period is
    day: int = 0


def _words(value: object) -> str:
    text = unicodedata.normalize("NFKC", plain_signs(parse_text(value)[:60]))
    text = " ".join(text.casefold().split()).removeprefix("=").strip("'\"")
    if short := re.fullmatch(r"(\d)[.,]?(\d*)e\+?0?(\d)", text):
        return whole_if_all_shown(short[1] + short[2], int(short[3])) or text
    return text


def is_total(value: object) -> bool:
    return isinstance(value, str) and bool(_TOTAL.fullmatch(_words(value)))


def lag_in(value: object) -> int | None:
    found = _LAG.fullmatch(_words(value))
    return int(found[1]) if found else None


@lru_cache(maxsize=4096)
def period_in(value: object) -> Label | None:
    text = _words(value)
    if span := re.fullmatch(r"(\d{4}-\d\d) to (\d{4}-\d\d)", text):
        first, last = period_in(span[1]), period_in(span[2])
        if first and last and (length := last.month - first.month + 1) in PERIOD_NAMES:
            return Label(first.month, length)
    for months, form in _FORMS:
        if found := form.fullmatch(text):
            parts = found.groupdict()
            year = int(re.sub(r"\D", "", parts["year"]))
            year += 0 if len(parts["year"]) > 2 else 2000 if year < 70 else 1900
            part = int(parts.get("part", 1))
            if name := parts.get("name"):
                part = next((n for n, full in enumerate(_MONTHS, 1) if full.startswith(name)), 0)
            if year in YEARS and 1 <= part <= 12:
                return Label(year * 12 + (part - 1) * months, months)
    day = _date_in(value, text)
    return Label(month_number(day), 0, day.day) if day and day.year in YEARS else None


def _date_in(value: object, text: str) -> date | None:
    with suppress(Unreadable):
        return parse_date(value)
    # 31/01/2024 can only have its day first.
    with suppress(Unreadable):
        return parse_date(re.sub(r"^(\d\d)([-/])(\d\d?)(?=[-/])", r"\3\2\1", text))
    return None


def why_no_period(value: object) -> str:
    if re.match(r"s?fy", _words(value)):
        return f"{quoted(value)} does not say when it starts. Give its first day, as 2023-07-01."
    return f"{quoted(value)} is not a period. Write it as 2024-01, 2024-Q1 or 2024."


def day_in(text: str, *, last: bool) -> date:
    """A date, or the first or last day of a period."""
    label = period_in(text)
    if label is None:
        raise Unreadable(f"{quoted(text)} is not a date. Write it as 2024-12-31 or 2024-12.")
    if label.day:
        return first_day(label.month).replace(day=label.day)
    return last_day(label.month + label.months - 1) if last else first_day(label.month)


class Axis(NamedTuple):
    """The periods along one side of a table."""

    months: int  # in each
    starts: dict[Label, int]


def axis_of(places: Mapping[Label, str]) -> Axis:
    """`places` holds where each label is first seen."""
    if len({label.day for label in places if 1 < label.day < 28}) > 1 and not _day_first(places):
        raise ClaimLines("it has dates of single days, where a triangle has months or longer")
    lengths = Counter(label.months or 1 for label in places)
    usual = lengths.most_common(1)[0][0]
    for label, where in places.items():
        if (label.months or 1) != usual:
            raise Unreadable(
                f"{where}: this is a {PERIOD_NAMES[label.months or 1]}, among "
                f"{PERIOD_NAMES[usual]}s. Use one length of period throughout."
            )
    months = {label: label.month for label in places}
    if _day_first(places):
        months = {label: label.month + label.day - 1 for label in places}
    if usual > 1:
        return Axis(usual, months)
    first = min(months.values())
    step = gcd(*(month - first for month in months.values()))
    is_dated = all(label.day for label in places)
    if step not in PERIOD_NAMES or len(set(months.values())) < (2 if is_dated else 3):
        return Axis(1, months)
    # Quarters and years go by their first month or day, or by their last.
    by_end = all(label.day >= 28 for label in places) if is_dated else first % 3 == 2
    return Axis(step, {label: month - (step - 1) * by_end for label, month in months.items()})


def _day_first(labels: Iterable[Label]) -> bool:
    """01/02/2024, 01/03/2024 and so on are the firsts of months, though they read as January."""
    days = {label.day if label.month % 12 == 0 else 0 for label in labels}
    return len(days) > 2 and days <= set(range(1, 13))
