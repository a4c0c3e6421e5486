"""The interim periods of a year: its quarters, halves or months."""

from datetime import timedelta
from typing import Any

from mlr.models import Period
from mlr.periods.dates import months_after, months_spanned

LENGTHS = {3: "Quarters", 6: "Half-years", 1: "Months"}
_LETTERS = {3: "Q", 6: "H"}
DAY = timedelta(days=1)


def parts_of(
    year: Period, *, months: int, to_date: bool, with_last: bool, run_out_days: int, due_days: int
) -> list[dict[str, Any]]:
    """The values of each, under the year's rulebook and terms."""
    count = -(-months_spanned(year.start, year.end) // months)
    parts = []
    start = year.start
    for number in range(1, count + with_last):
        end = min(months_after(year.start - DAY, number * months), year.end)
        label = f"{_LETTERS[months]}{number}" if months in _LETTERS else f"{end:%b %Y}"
        parts.append(
            {
                "name": f"{year.name[:80]} {label}{' to date' * to_date}",
                "start": year.start if to_date else start,
                "end": end,
                "run_out": end + run_out_days * DAY,
                "due": end + due_days * DAY,
                "rulebook_source": year.rulebook_source,
                "term_overrides": year.term_overrides,
                "interim": True,
            }
        )
        start = end + DAY
    return parts
