"""The one query that totals claim lines, from columns named for their roles."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from mlr.reserves.calculator.reading.labels import YEARS

# Why a row is dropped. The query gives a reason's place in this list, from 1.
REASONS = (
    "no date of service",
    "date of service not readable",
    "no paid date",
    "paid date not readable",
    "no amount",
    "amount not readable",
    "date has its day first",
)
# By the look of a date: its layout. The file's usual one is tried first, which is far quicker.
_LAYOUTS = {
    r"\d{4}-\d\d-\d\d.*": "",
    r"\d\d?/\d\d?/\d{4}": "%m/%d/%Y",
    r"\d\d?/\d\d?/\d\d": "%m/%d/%y",
    r"\d\d?-\d\d?-\d{4}": "%m-%d-%Y",
    r"\d{8}": "%Y%m%d",
}
_OTHER_LAYOUTS = [
    *("%Y-%m-%d", "%Y/%m/%d", "%d.%m.%y", "%d.%m.%Y", "%d-%b-%y", "%d-%b-%Y", "%d%b%Y"),
    *("%b %d, %Y", "%B %d, %Y", "%d %b %Y", "%d %B %Y"),
]
_MONTH_FIRST = ["%m/%d/%y", "%m/%d/%Y", "%m-%d-%y", "%m-%d-%Y"]
_MONEY = "DECIMAL(18, 6)"


@dataclass(frozen=True)
class Spelling:
    """How one file writes its values."""

    # By role: DuckDB's type, where the file has types.
    types: Mapping[str, str] = field(default_factory=dict)
    # By role: the usual layout of its dates.
    layouts: Mapping[str, str] = field(default_factory=dict)
    day_first: bool = False
    decimal_comma: bool = False
    dollar_signs: bool = False


def usual_layout(samples: Iterable[object]) -> str:
    seen = Counter(
        layout
        for sample in samples
        for look, layout in _LAYOUTS.items()
        if re.fullmatch(look, str(sample))
    )
    return seen.most_common(1)[0][0] if seen else ""


def totals_query(source: str, spelling: Spelling, *, has_category: bool) -> str:
    """Rows of reason, month of service, month paid, category, count, paid early and amount."""
    category = "coalesce(trim(category::VARCHAR), '')" if has_category else "''"
    reason = f"""CASE
        WHEN served IS NULL THEN {_why_no_date("incurred", 1, spelling)}
        WHEN settled IS NULL THEN {_why_no_date("paid", 3, spelling)}
        WHEN money IS NULL THEN if({_text("amount")} = '', 5, 6)
        ELSE 0 END"""
    return f"""
        WITH quickly AS (
            SELECT *, {_quick_date("incurred", spelling)} AS quick_incurred,
                {_quick_date("paid", spelling)} AS quick_paid,
                {_quick_amount(spelling)} AS quick_amount
            FROM {source}
        ), wholly AS (
            SELECT *, {_date("incurred", spelling)} AS served, {_date("paid", spelling)} AS settled,
                {_amount(spelling)} AS money
            FROM quickly
        )
        SELECT {reason}, year(served) * 12 + month(served) - 1,
            year(settled) * 12 + month(settled) - 1, {category},
            count(*), count_if(settled < served), sum(money)
        FROM wholly GROUP BY 1, 2, 3, 4"""


def _text(role: str) -> str:
    """Without spaces around it, or the marks that stop a spreadsheet from changing it."""
    return f"""trim(coalesce({role}::VARCHAR, ''), e' \\t\u00a0="''')"""


def _is_plausible(day: str) -> str:
    """Systems write 1900-01-01 and 9999-12-31 for no date."""
    return f"{day} BETWEEN DATE '{YEARS[0]}-01-01' AND DATE '{YEARS[-1]}-12-31'"


def _swapped(layout: str) -> str:
    return re.sub(r"^%m(.)%d", r"%d\1%m", layout)


def _quick_date(role: str, spelling: Spelling) -> str:
    if spelling.types.get(role, "").startswith(("DATE", "TIMESTAMP")):
        return f"{role}::DATE"
    layout = spelling.layouts.get(role, "")
    if not layout:
        return f"try_cast({role}::VARCHAR AS DATE)"
    parsed = (
        f"try_strptime({role}::VARCHAR, '{_swapped(layout) if spelling.day_first else layout}')"
    )
    # 202411 would otherwise pass for the first of January.
    if layout == "%Y%m%d":
        return f"CASE WHEN strlen({role}::VARCHAR) = 8 THEN {parsed}::DATE END"
    return f"{parsed}::DATE"


def _any_date(role: str, *, day_first: bool) -> str:
    layouts = [*(map(_swapped, _MONTH_FIRST) if day_first else _MONTH_FIRST)]
    text = rf"regexp_replace({_text(role)}, '[T :]\d\d?:\d\d.*$|^(\d{{5,8}})\.0+$', '\1')"
    # A year of four digits is tried apart, since a layout would take 1/2/24 for the year 1.
    return rf"""CASE
        WHEN regexp_full_match({text}, '\d{{8}}') THEN try_strptime({text}, '%Y%m%d')
        WHEN regexp_full_match({text}, '\d{{4}}-?\d\d')
            THEN try_strptime(replace({text}, '-', '') || '01', '%Y%m%d')
        WHEN regexp_full_match({text}, '[2-7]\d{{4}}')
            THEN DATE '1899-12-30' + try_cast({text} AS INTEGER)
        WHEN regexp_matches({text}, '^\d{{4}}') THEN try_strptime({text}, {_OTHER_LAYOUTS[:2]})
        ELSE try_strptime({text}, {layouts + _OTHER_LAYOUTS[2:]})
        END::DATE"""


def _date(role: str, spelling: Spelling) -> str:
    slowly = _any_date(role, day_first=spelling.day_first)
    return f"""CASE WHEN {_is_plausible(f"quick_{role}")} THEN quick_{role}
        WHEN {_is_plausible(slowly)} THEN {slowly} END"""


def _why_no_date(role: str, blank: int, spelling: Spelling) -> str:
    otherwise = "false" if spelling.day_first else _is_plausible(_any_date(role, day_first=True))
    return f"CASE WHEN {_text(role)} = '' THEN {blank} WHEN {otherwise} THEN 7 ELSE {blank + 1} END"


def _amount(spelling: Spelling) -> str:
    """`$1,234.50`, `(12.00)` and `12.00-` are read, but not `12,50` among decimal points."""
    signs = "US[$]|USD|[$ \u00a0\u202f'']"
    text = f"regexp_replace(replace({_text('amount')}, '−', '-'), '{signs}', '', 'g')"
    if spelling.decimal_comma:
        text = f"translate({text}, ',.', '.,')"
    digits = r"(\d{1,3}(,\d{3})+|\d*)(\.\d*)?"
    number = f"try_cast(regexp_replace({text}, '[^0-9.]', '', 'g') AS {_MONEY})"
    slowly = rf"""CASE
        WHEN {text} = '-' THEN 0
        WHEN regexp_full_match({text}, '\+?{digits}') THEN {number}
        WHEN regexp_full_match({text}, '-{digits}|{digits}(-|CR)|\({digits}\)') THEN -{number}
        END"""
    # With coalesce, DuckDB would work out part of the slow way for every row.
    return f"CASE WHEN quick_amount IS NULL THEN {slowly} ELSE quick_amount END"


def _quick_amount(spelling: Spelling) -> str:
    if spelling.decimal_comma:
        return f"NULL::{_MONEY}"
    if spelling.dollar_signs:
        return f"try_cast(replace(amount, '$', '') AS {_MONEY})"
    # A 32-bit float's cents are right only as it prints.
    amount = "amount::VARCHAR" if spelling.types.get("amount") == "FLOAT" else "amount"
    return f"try_cast({amount} AS {_MONEY})"
