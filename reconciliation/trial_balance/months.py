"""Months, as ledgers write them. A month is a number: twelve times its year, plus 0 to 11."""

import calendar
import re
from collections.abc import Collection
from datetime import date
from itertools import groupby
from typing import NamedTuple

from portal.reading.numbers import parse_text, plain_signs

_NAMES = [name.lower() for name in calendar.month_abbr[1:]]
_NAME = (
    r"jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?"
)
_YEAR = r"(?:19|20)\d\d"
_MONTH = r"1[0-2]|0?[1-9]"
_DATES = re.compile(
    rf"""(?<![a-z\d])(?:
      (?P<y1>{_YEAR})(?:[-/._]|[- ]?m)(?P<m1>{_MONTH})(?P<d1>[-/.]\d\d?(?:[t ]\d\d?:[\d:.]+z?)?)?
    | (?P<y2>{_YEAR})(?P<m2>1[0-2]|0[1-9])(?P<d2>[0-3]\d)?
    | (?P<first>\d\d?)(?P<mark>[-/.])(?P<second>\d\d?)(?P=mark)(?P<y3>{_YEAR}|\d\d)
      (?:\ \d\d?:[\d:]+(?:\ ?[ap]m)?)?
    | (?P<m4>{_MONTH})(?:[-/.](?={_YEAR})|/)(?P<y4>{_YEAR}|\d\d)
    | (?:(?P<before>{_YEAR}|\d\d?)[- ]?)?(?P<name>{_NAME})(?![a-z])\.?
      (?:[- ](?P<day>\d\d?)(?:st|nd|rd|th)?(?=,?\ '?\d|,\d))?
      (?:(?P<gap>[-,'/_ ]{{0,3}})(?P<after>{_YEAR}|\d\d))?
    )(?![\d])""",
    re.VERBOSE,
)
_NUMBERED = re.compile(
    rf"\b(?:(?:fy ?)?(?P<y1>{_YEAR})[-/ .]*)?(?:period|per|pd|p|month|mth|m)[ .]?0?(?P<n1>\d\d?)\b"
    rf"(?:[-/ ,]*(?:fy ?)?(?P<y2>{_YEAR}))?"
    rf"|\b0(?P<n2>\d\d)[/.](?P<y3>{_YEAR})\b|\b(?P<y4>{_YEAR})[/.]?0(?P<n3>[01]\d)\b"
)
_QUARTER = re.compile(r"\b(?:q|qtr ?|quarter )([1-4])\b")
_ANY_YEAR = re.compile(rf"\b(?:(s?fy|cy) ?'?({_YEAR}|\d\d)|({_YEAR}))\b")


class When(NamedTuple):
    """What a heading or a cell says of time. Whatever it does not say is 0."""

    year: int = 0
    month: int = 0  # from 1
    number: int = 0  # of an accounting period, from 1
    quarter: int = 0
    is_day: bool = False
    is_fiscal: bool = False
    since: tuple[int, int] | None = None  # the year and month in which a longer span starts

    @property
    def is_monthly(self) -> bool:
        return bool(self.month or self.number) and self.since is None

    @property
    def span(self) -> range | None:
        """Its months, where it is sure of them."""
        if not self.year or self.is_fiscal or self.number:
            return None
        if self.month:
            last = self.year * 12 + self.month - 1
            year, month = self.since or (self.year, self.month)
            first = year * 12 + month - 1 if year else last - (self.month - month) % 12
            return range(first, last + 1)
        first = self.year * 12 + 3 * max(self.quarter - 1, 0)
        return range(first, first + (3 if self.quarter else 12))


def month_of(day: date) -> int:
    return day.year * 12 + day.month - 1


def first_day(month: int) -> date:
    return date(month // 12, month % 12 + 1, 1)


def months_between(start: date, end: date) -> range:
    return range(month_of(start), month_of(end) + 1)


def is_whole_months(start: date, end: date) -> bool:
    return start.day == 1 and end.day == calendar.monthrange(end.year, end.month)[1]


def month_name(month: int) -> str:
    return f"{calendar.month_abbr[month % 12 + 1]} {month // 12}"


def in_words(months: Collection[int]) -> str:
    """“Jan 2025 to Mar 2025, Jun 2025”."""
    runs = groupby(enumerate(sorted(months)), key=lambda pair: pair[1] - pair[0])
    spans = [[month for _, month in run] for _, run in runs]
    return ", ".join(" to ".join(map(month_name, sorted({s[0], s[-1]}))) for s in spans)


def when_of(value: object) -> tuple[When | None, str]:
    """The time that a cell names, and the rest of its text in lower case."""
    if isinstance(value, date):
        return When(value.year, value.month, is_day=True), ""
    text = " ".join(plain_signs(parse_text(value)[:200]).lower().split())
    if dates := [when for match in _DATES.finditer(text) if (when := _dated(match))]:
        first, last = dates[0], dates[-1]
        if (first.year or last.year, first.month) != (last.year, last.month):
            last = last._replace(since=(first.year, first.month))
        rest = _NUMBERED.sub(" ", _QUARTER.sub(" ", _DATES.sub(" ", text)))
        return last, _ANY_YEAR.sub(" ", rest)
    if numbered := _NUMBERED.search(text):
        year = numbered["y1"] or numbered["y2"] or numbered["y3"] or numbered["y4"] or 0
        number = int(numbered["n1"] or numbered["n2"] or numbered["n3"])
        rest = _ANY_YEAR.sub(" ", text.replace(numbered[0], " "))
        # Period 0 holds the opening balances.
        return (When(int(year), number=number), rest) if number else (None, f"opening {rest}")
    quarter, named = _QUARTER.search(text), _ANY_YEAR.search(text)
    if not (quarter or named):
        return None, text
    when = When(
        year=_full(named[2] or named[3]) if named else 0,
        quarter=int(quarter[1]) if quarter else 0,
        is_fiscal=bool(named and named[1] and named[1] != "cy"),
    )
    return when, _ANY_YEAR.sub(" ", _QUARTER.sub(" ", text))


def _dated(match: re.Match[str]) -> When | None:
    if name := match["name"]:
        month, before, after = _NAMES.index(name[:3]) + 1, match["before"], match["after"]
        if after in ("30", "31") and match["gap"] == " " and len(name) > 3 and not match["day"]:
            return When(0, month, is_day=True)
        year = after or (before if before and len(before) > 1 else "")
        return When(_full(year), month, is_day=bool(match["day"] or (before and after)))
    if match["first"]:
        month, day = int(match["first"]), int(match["second"])
        if month > 12 or (match["mark"] == "." and day <= 12):
            month, day = day, month
        return When(_full(match["y3"]), month, is_day=True) if 1 <= month <= 12 else None
    year, month_text = (
        next(filter(None, match.group(*names)))
        for names in (("y1", "y2", "y4"), ("m1", "m2", "m4"))
    )
    return When(_full(year), int(month_text), is_day=bool(match["d1"] or match["d2"]))


def _full(year: str) -> int:
    return 2000 + int(year) if len(year) == 2 else int(year or 0)
