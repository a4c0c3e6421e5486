"""Figures as people type, paste and save them. Blank is None; anything doubtful is refused."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal

from portal.reading.errors import ErrorText, Unreadable, quoted

CENT = Decimal("0.01")
CEILING = Decimal(10) ** 12
LONGEST_FIGURE = 60
SMALLEST_EXPONENT = -99

_SIGNS = str.maketrans(
    dict.fromkeys("−‐‑‒–—﹣－", "-")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u200b\u200e\u200f\u202a\u202c\u202d\u2060\ufeff", "")
    | {"’": "'", "＄": "$", "％": "%"}
)
_PLAIN = re.compile(r"-?[0-9]{1,12}(\.[0-9]{1,20})?")
_GROUPED = re.compile(r"(\(|-)?\$?([1-9][0-9]{0,2}(?:,[0-9]{3}){0,3}(?:\.[0-9]{1,20})?)(\))?")
_GUARD = re.compile(r"""="([^"]*)"|'(.*)""")
_TELLS_NO_NOTATION = re.compile(r"[^0-9.,]*[1-9][0-9]{0,2}[.,][0-9]{3}[^0-9.,]*|[^0-9]*")
_SIDE = re.compile(r"(?i) *(?:[CD]R|(?<![A-Z])[CD]) *$")
_CURRENCY = re.compile(r"US\$|\$|USD", re.IGNORECASE)
_EXCEL_ERROR = re.compile(r"#[A-Z][A-Z/0_]+[!?]?|Err:\d+")
_FLAGS = dict.fromkeys(("yes", "y", "true", "1", "1.0", "1.00", "x", "on"), True) | dict.fromkeys(
    ("no", "n", "false", "0", "0.0", "0.00", "off"), False
)
_DATE_FORMATS = ("%Y-%m-%d", "%m/%d/%Y", "%m/%d/%y", "%Y/%m/%d", "%d.%m.%Y", "%m-%d-%Y", "%Y%m%d")
_NAMED_DATE_FORMATS = ("%d-%b-%Y", "%d-%b-%y", "%B %d, %Y", "%b %d, %Y", "%d %B %Y", "%d %b %Y")


def _notation(point: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<mark>[{thousands} '])\d{{3}}(?:(?P=mark)\d{{3}})*"
    return re.compile(
        rf"(?=[{point}]?\d)(?P<whole>{grouped}|\d*)"
        rf"(?:[{point}](?P<fraction>\d*))?(?P<exponent>[eE][+-]?\d{{1,4}})?",
        re.ASCII,
    )


_WITH_POINT = _notation(".", ",")
_WITH_COMMA = _notation(",", ".")


def parse_decimal(value: object, *, decimal_comma: bool = False) -> Decimal | None:
    """Any number, unrounded. As in a spreadsheet, `25%` is 0.25."""
    number, is_percent = _read(value, decimal_comma)
    return number.scaleb(-2) if number is not None and is_percent else number


def parse_money(value: object, *, decimal_comma: bool = False) -> Decimal | None:
    """Dollars, rounded half up to cents."""
    number, is_percent = _read(value, decimal_comma)
    if number is None:
        return None
    if is_percent:
        raise Unreadable(f"{quoted(value)} is a percentage. Enter an amount in dollars.")
    cents = number.quantize(CENT, ROUND_HALF_UP)
    _require_in_range(cents, value)
    return cents if cents else abs(cents)


def parse_percent(value: object, *, decimal_comma: bool = False) -> Decimal | None:
    """A ratio in percent: `84.6` and `84.6%` are both 84.6. Percent cells arrive as `84.6%`."""
    if isinstance(value, str) and _CURRENCY.search(value):
        raise Unreadable(f"{quoted(value)} is in dollars. Enter a percentage, such as 3.5.")
    return _read(value, decimal_comma)[0]


def parse_count(value: object, *, decimal_comma: bool = False) -> int | None:
    """A whole number that is not negative."""
    number, is_percent = _read(value, decimal_comma)
    if number is None:
        return None
    # A sum of fractions in a spreadsheet may miss a whole number by a rounding error.
    if is_percent or abs(number - round(number)) > Decimal("1e-6"):
        raise Unreadable(f"{quoted(value)} is not a whole number.")
    if number < 0:
        raise Unreadable(f"{quoted(value)} is negative. Enter a count of zero or more.")
    return round(number)


def parse_member_months(value: object, *, decimal_comma: bool = False) -> Decimal | None:
    """Member months, with part months rounded half up to two places. A whole number has none."""
    number, is_percent = _read(value, decimal_comma)
    if number is None:
        return None
    if is_percent:
        raise Unreadable(f"{quoted(value)} is a percentage. Enter a number of member months.")
    months = number.quantize(CENT, ROUND_HALF_UP)
    if months < 0:
        raise Unreadable(f"{quoted(value)} is negative. Enter a count of zero or more.")
    _require_in_range(months, value)
    return Decimal(int(months)) if months == int(months) else months


def parse_flag(value: object) -> bool | None:
    text = _unguarded(parse_text(value)).casefold()
    if not text:
        return None
    if text not in _FLAGS:
        raise Unreadable(f"{quoted(value)} is not an answer. Enter Yes or No.")
    return _FLAGS[text]


def parse_identifier(value: object, width: int) -> str | None:
    """A code such as a CCN or a DRG, with the leading zeros that a spreadsheet drops."""
    text = _unguarded(parse_text(value))
    if not text:
        return None
    if digits := re.fullmatch(r"([0-9]+)(?:[.,]0{1,2})?", text):
        return digits[1].zfill(width)
    if re.fullmatch(r"[0-9][.,][0-9]+E\+?[0-9]+", text, re.IGNORECASE):
        raise Unreadable(
            f"{quoted(value)} is an identifier that a spreadsheet has shortened. "
            "Format the column as text and enter it again."
        )
    if isinstance(value, bool | date) or not re.fullmatch(r"[0-9A-Za-z][0-9A-Za-z-]*", text):
        raise Unreadable(f"{quoted(value)} is not an identifier. Use letters and digits only.")
    return text.upper()


def whole_if_all_shown(digits: str, exponent: int) -> str | None:
    """2.024E+03 is 2024. None for a fraction, or for 2.0241E+05, which may be 202409 rounded."""
    size = exponent + 1
    return digits[:size] if len(digits) >= size >= len(digits.rstrip("0")) else None


def parse_text(value: object) -> str:
    """A cell as text, trimmed, with Unix line ends and no control characters."""
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.15g}"
    text = str(value)
    if not text.isprintable():
        text = re.sub(r"\r\n?|[\x0b\x0c]", "\n", text).replace("\xa0", " ")
        text = re.sub(r"[\x00-\x08\x0e-\x1f\x7f\ud800-\udfff\ufeff\ufffe\uffff]", "", text)
    return unicodedata.normalize("NFC", text).strip()


def parse_date(value: object) -> date | None:
    """A date cell, a spreadsheet's day number, or text. Slashes put the month first."""
    if isinstance(value, datetime):
        return value.date()
    if isinstance(value, date):
        return value
    text = re.sub(r"[T ]\d{1,2}:\d\d.*$", "", _unguarded(parse_text(value)))
    if not text:
        return None
    if re.fullmatch(r"[2-7][0-9]{4}", text):
        return date(1899, 12, 30) + timedelta(days=int(text))
    for layout in _DATE_FORMATS + _NAMED_DATE_FORMATS:
        try:
            return datetime.strptime(text, layout).date()  # noqa: DTZ007
        except ValueError:
            continue
    raise Unreadable(f"{quoted(value)} is not a date. Write it as 2024-12-31 or 12/31/2024.")


def decimal_comma_lead(texts: Iterable[str]) -> int:
    """How many figures can only be read with a decimal comma, less those that need a point."""
    lead = 0
    for text in texts:
        if ("," in text or "." in text) and len(text) <= LONGEST_FIGURE:
            if _TELLS_NO_NOTATION.fullmatch(text):
                continue
            digits = _unwrap(_unguarded(_SIDE.sub("", text)))[0]
            lead += (_digits(digits, True) is not None) - (_digits(digits, False) is not None)
            if abs(lead) > 200:
                break
    return lead


def plain_signs(text: str) -> str:
    """Text with the keyboard's own hyphen, space and apostrophe in place of their look-alikes."""
    return text if text.isascii() else text.translate(_SIGNS)


def _unguarded(text: str) -> str:
    """`'0012` and `="0012"` are how an export stops a spreadsheet from changing a figure."""
    text = plain_signs(text).strip()
    guard = _GUARD.fullmatch(text)
    return (guard[1] or guard[2] or "").strip() if guard else text


def _read(value: object, decimal_comma: bool) -> tuple[Decimal | None, bool]:
    """The number as written, and whether a percent sign followed it."""
    if value is None:
        return None, False
    is_percent = False
    if isinstance(value, str):
        if not decimal_comma and (usual := _read_usual(value)) is not None:
            return usual, False
        text = _unguarded(value)
        if not text:
            return None, False
        if isinstance(value, ErrorText) and text.startswith("="):
            raise Unreadable(
                f"{quoted(text)} is a formula with no saved result. Enter the figure, "
                "or open the file in a spreadsheet and save it again."
            )
        number, is_percent = _read_text(text, decimal_comma)
    elif isinstance(value, float):
        # Spreadsheets keep 15 significant digits; what follows them is binary noise.
        number = Decimal(f"{value:.15g}")
    elif isinstance(value, int | Decimal) and not isinstance(value, bool):
        number = Decimal(value)
    elif isinstance(value, date):
        raise Unreadable(f"{quoted(value)} is a date. Format the cell as a number.")
    else:
        raise Unreadable(f"{quoted(value)} is not a number.")
    if not number.is_finite():
        raise Unreadable(f"{quoted(value)} is not a number.")
    _require_in_range(number, number if isinstance(value, int) else value)
    if not number or number.adjusted() < SMALLEST_EXPONENT:
        return Decimal(0), is_percent
    return Decimal(f"{number:f}"), is_percent


def _read_usual(text: str) -> Decimal | None:
    """A short cut for `1200.5`, `$1,200.50` and `(1,200.50)`, of which a ledger has millions."""
    if _PLAIN.fullmatch(text):
        return Decimal(text)
    match = _GROUPED.fullmatch(text)
    if match is None or (match[1] == "(") != (match[3] == ")"):
        return None
    number = Decimal(match[2].replace(",", ""))
    return number.copy_negate() if match[1] else number


def _read_text(text: str, decimal_comma: bool) -> tuple[Decimal, bool]:
    if len(text) > LONGEST_FIGURE:
        raise Unreadable(f"{quoted(text)} is too long to be a number.")
    digits, negative, is_percent = _unwrap(text)
    if digits in ("-", "--", "-??"):  # Excel's accounting formats show zero as a dash
        return Decimal(0), is_percent
    number = _digits(digits, decimal_comma)
    if number is None:
        raise Unreadable(_why_not(text, digits, decimal_comma))
    return number.copy_negate() if negative else number, is_percent


def _unwrap(text: str) -> tuple[str, bool, bool]:
    """Take off one currency sign, one percent sign and one way of saying "negative"."""
    if currency := _CURRENCY.search(text):
        before, after = text[: currency.start()], text[currency.end() :]
        if not before.strip("(<+- ") or not after.strip(")>- "):
            text = (before + after).strip()
    is_percent = text.endswith(("%", "%)"))
    if is_percent:
        text = text.replace("%", "", 1).strip()
    if not any(character.isdigit() for character in text):
        return text.replace(" ", ""), False, is_percent
    if text[0] + text[-1] in ("()", "<>"):
        return text[1:-1].strip(), True, is_percent
    if text.startswith(("-", "+")):
        return text[1:].strip(), text[0] == "-", is_percent
    return text.removesuffix("-").strip(), text.endswith("-"), is_percent


def _digits(text: str, decimal_comma: bool) -> Decimal | None:
    match = (_WITH_COMMA if decimal_comma else _WITH_POINT).fullmatch(text)
    if match is None or (decimal_comma and re.match(r"0\d+,", text)):
        return None
    whole = re.sub(r"\D", "", match["whole"]) or "0"
    return Decimal(f"{whole}.{match['fraction'] or ''}{match['exponent'] or ''}")


def _why_not(text: str, digits: str, decimal_comma: bool) -> str:
    shown = quoted(text)
    if _EXCEL_ERROR.fullmatch(text) or set(text) == {"#"}:
        return f"{shown} is a spreadsheet error. Mend the formula, or enter the figure."
    if text.startswith("="):
        return f"{shown} is a formula. Enter the figure that it comes to."
    if text.casefold() in ("n/a", "na", "n.a.", "none"):
        return f"{shown} is not a number. Enter 0 if there is nothing to report."
    if _digits(digits, not decimal_comma) is not None:
        if decimal_comma:
            return f"{shown} has a decimal point, but the rest of this file has decimal commas."
        return f"{shown} seems to have a decimal comma. Use a point, as in 1,234.56."
    if re.fullmatch(r"[0-9,. ]+", digits):
        return f"{shown} has separators in the wrong places. Write it like 1,234.56."
    return f"{shown} is not a number. Write it like 1,234.56."


def _require_in_range(number: Decimal, value: object) -> None:
    if number.copy_abs() >= CEILING:
        raise Unreadable(f"{quoted(value)} is too large. Figures must be below one trillion.")
