"""Whether a newly read file is another edition of one already loaded, and so replaces it."""

import re
from typing import NamedTuple

from analyses.prices.calculator.hospitals import identity
from analyses.prices.calculator.payers import words
from analyses.prices.reading.report import Report

# What differs between two downloads of one insurer's file: its date, a copy's number, its packing.
_INCIDENTAL = re.compile(
    r"(?<!\d)20\d\d[-_]?(0[1-9]|1[0-2])([-_]?[0-3]\d)?(?!\d)|\(\d+\)|\.(json|csv|txt|gz|zip)\b"
)


class Edition(NamedTuple):
    name: str
    report: Report
    contents: frozenset[str]  # the hashes of the file and of its table of rates


def is_same(one: Edition, other: Edition) -> bool:
    first, second = one.report.source, other.report.source
    if one.report.format.is_hospital != other.report.format.is_hospital:
        return False
    # An empty download must not wipe out a file that has rates.
    if other.report.rates and not one.report.rates:
        return False
    is_copy = bool(one.contents & other.contents) or _stem(one.name) == _stem(other.name)
    if not one.report.format.is_hospital:
        # An insurer posts thousands of files that only their names tell apart.
        return is_copy and _publisher(one.report) == _publisher(other.report)
    if identity(first) != identity(second):
        return False
    if not first.name:
        return is_copy
    # One licence may cover several campuses, each with a file of its own.
    places = [set(map(words, source.locations)) for source in (first, second)]
    return not all(places) or bool(places[0] & places[1])


def _publisher(report: Report) -> tuple[str, ...]:
    source = report.source
    return (report.format, *map(words, (source.name, source.issuer, source.plan, source.plan_id)))


def _stem(name: str) -> str:
    return words(_INCIDENTAL.sub(" ", name.lower()))
