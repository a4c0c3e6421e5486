"""From what a workbook stores in a cell to what its owner sees there."""

import datetime as dt
import re

from portal.reading.errors import ErrorText, TooLarge
from portal.reading.grid import PercentText, Value

MOST_STYLES = 200_000  # Excel itself stops at 65,490
# Excel's own formats, which a file does not spell out. Those from 27 are East Asian dates.
BUILT_IN_FORMATS = {9: "percent", 10: "percent"} | dict.fromkeys(
    (14, 15, 16, 17, 22, 27, 28, 29, 30, 31, 36, 50, 51, 54, 57, 58), "date"
)


def formatted(number: float, number_format: str, epoch: dt.date) -> Value:
    """A stored number as its format presents it: a percentage, a date or itself."""
    if number_format == "percent":
        return PercentText.of(number)
    if number_format == "date" and 1 <= number < 2_900_000:
        return epoch + dt.timedelta(days=int(number))
    return number


def classify_format(code: str) -> str:
    """`percent`, `date` or nothing, for one of Excel's number format codes."""
    bare = re.sub(r'"[^"]*"|\[[^\]]*\]|[\\_*].', "", code[:255]).lower()
    if "%" in bare:
        return "percent"
    is_number = re.search(r"[0#]|standard", re.sub(r"s\.0+", "s", bare))  # ss.000 is a time
    return "date" if re.search(r"[dy]|mmm", bare) and not is_number else ""


def excel_epoch(starts_in_1904: bool) -> dt.date:
    return dt.date(1904, 1, 1) if starts_in_1904 else dt.date(1899, 12, 30)


def iso_date(text: str) -> Value:
    """The day of `2024-12-31T00:00:00`. Anything else, such as a time alone, stays text."""
    try:
        return dt.date.fromisoformat(text.strip()[:10])
    except ValueError:
        return text


def unsaved_formula(formula: str) -> Value:
    """A formula that was never calculated. Only `="0012"` needs no calculating."""
    formula = formula.removeprefix("=")
    if literal := re.fullmatch(r'"([^"]*)"', formula):
        return literal[1]
    return ErrorText(f"={formula}")


def require_few_styles(count: int) -> None:
    if count > MOST_STYLES:
        raise TooLarge(f"The file has more than the limit of {MOST_STYLES:,} cell styles.")
