"""Figures as accountants read them."""

from decimal import ROUND_HALF_UP, Context, Decimal

BLANK = "—"
_WIDE = Context(prec=60, rounding=ROUND_HALF_UP)

Number = Decimal | int | float | str | None


def number(value: Number, places: int = 0) -> str:
    """1,234.50, with a true minus sign; a dash for a blank."""
    if value is None or value == "":
        return BLANK
    rounded = Decimal(str(value)).quantize(Decimal(1).scaleb(-places), context=_WIDE)
    return f"{'−' if rounded < 0 else ''}{rounded.copy_abs():,f}"


def months(value: Number) -> str:
    """Member months, with decimals only for part months."""
    return number(value, 2).removesuffix(".00")


def money(value: Number) -> str:
    return number(value, 2)


def dollars(value: Number, places: int = 2) -> str:
    text = number(value, places)
    if text == BLANK:
        return text
    return f"−${text[1:]}" if text.startswith("−") else f"${text}"


def percent(value: Number, places: int = 2) -> str:
    text = number(value, places)
    return text if text == BLANK else f"{text}%"
