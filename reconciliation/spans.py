"""Runs of days: a period, a statement's year, and the parts that one leaves of another."""

from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple

_DAY = timedelta(days=1)


class Span(NamedTuple):
    """Both days are in it."""

    start: date
    end: date

    def __str__(self) -> str:
        start, end = self
        if not self.is_whole_months:
            return f"{day_in_words(start)} to {day_in_words(end)}"
        if start.year != end.year:
            return f"{start:%B %Y} to {end:%B %Y}"
        return f"{end:%B %Y}" if start.month == end.month else f"{start:%B} to {end:%B %Y}"

    @property
    def is_whole_months(self) -> bool:
        return self.start.day == 1 and (self.end == date.max or (self.end + _DAY).day == 1)

    def shared_with(self, other: "Span") -> "Span | None":
        start, end = max(self.start, other.start), min(self.end, other.end)
        return Span(start, end) if start <= end else None

    def without(self, others: Iterable["Span"]) -> list["Span"]:
        """What none of the others covers, in order."""
        left, start = [], self.start
        for other in sorted(filter(None, map(self.shared_with, others))):
            if other.start > start:
                left.append(Span(start, other.start - _DAY))
            if other.end == self.end:
                return left
            start = max(start, other.end + _DAY)
        return [*left, Span(start, self.end)]


def day_in_words(day: date) -> str:
    return f"{day:%B} {day.day}, {day.year}"


def in_words(spans: Iterable[Span]) -> str:
    return " and ".join(map(str, spans))
