"""A sum typed in place of a figure, such as `=1200+350`. It is worked out exactly, never run."""

import re
from decimal import Decimal
from fractions import Fraction

from portal.reading.errors import Unreadable, quoted
from portal.reading.numbers import CEILING, parse_decimal, plain_signs

LONGEST_SUM = 500
DEEPEST_BRACKETS = 20
PLACES = 15

_OPERATORS = str.maketrans("×xX÷＋＝", "***/+=")
_SUM = re.compile(r'=(?!\s*"[^"]*"$)|\+.*[\d)]\s*[-+*/]\s*[-+$(.\d]', re.DOTALL)
_ONLY = "A sum can hold only numbers, + − × ÷ and brackets, as in =1200+350."


def is_sum(value: object) -> bool:
    """Whether it starts with `=`, or is `+1200+350` as typed on a number pad. `="12"` is not."""
    return isinstance(value, str) and bool(_SUM.match(_plain(value[: LONGEST_SUM + 1])))


def parse_sum(text: str) -> Decimal:
    """What a sum comes to, unrounded. As in a spreadsheet, brackets group and do not negate."""
    if len(text) > LONGEST_SUM:
        raise Unreadable(f"This sum is longer than the limit of {LONGEST_SUM} characters.")
    result = _Sum(text).result()
    if abs(result) >= CEILING:
        raise Unreadable(f"{quoted(text)} is too large. Figures must be below one trillion.")
    # Cut and not rounded, so that rounding to cents afterwards rounds only once.
    return Decimal(f"{Decimal(int(result * 10**PLACES)).scaleb(-PLACES).normalize():f}")


def _plain(text: str) -> str:
    return plain_signs(text).strip().translate(_OPERATORS)


class _Sum:
    def __init__(self, text: str) -> None:
        self._shown = quoted(text)
        pieces = re.split(r"([-+*/()])", _plain(text).removeprefix("="))
        self._ahead = [piece.strip() for piece in reversed(pieces) if piece.strip()]
        if "%" in text:
            raise Unreadable(f"{self._shown} holds a percent sign. Write 5% of 80 as =80*0.05.")
        if not all(re.fullmatch(r"[-+*/()]|\$?[0-9.,' ]+", piece) for piece in self._ahead):
            raise Unreadable(f"{self._shown} cannot be worked out. {_ONLY}")

    def result(self) -> Fraction:
        total = self._terms(0)
        if self._take(")"):
            raise Unreadable(f"{self._shown} closes a bracket that was never opened.")
        return total

    def _take(self, *signs: str) -> str:
        return self._ahead.pop() if self._ahead and self._ahead[-1] in signs else ""

    def _terms(self, depth: int) -> Fraction:
        total = self._product(depth)
        while sign := self._take("+", "-"):
            total += self._product(depth) * (1 if sign == "+" else -1)
        if self._ahead and self._ahead[-1] != ")":
            raise Unreadable(f"{self._shown} lacks + − × or ÷ before {quoted(self._ahead[-1])}.")
        return total

    def _product(self, depth: int) -> Fraction:
        product = self._signed(depth)
        while sign := self._take("*", "/"):
            factor = self._signed(depth)
            if sign == "/" and not factor:
                raise Unreadable(f"{self._shown} divides by zero.")
            product = product * factor if sign == "*" else product / factor
        return product

    def _signed(self, depth: int) -> Fraction:
        negative = False
        while sign := self._take("+", "-"):
            negative ^= sign == "-"
        number = self._bracket(depth + 1) if self._take("(") else self._number()
        return -number if negative else number

    def _bracket(self, depth: int) -> Fraction:
        if depth > DEEPEST_BRACKETS:
            raise Unreadable(f"{self._shown} has brackets more than {DEEPEST_BRACKETS} deep.")
        inside = self._terms(depth)
        if not self._take(")"):
            raise Unreadable(f"{self._shown} opens a bracket that is never closed.")
        return inside

    def _number(self) -> Fraction:
        if not self._ahead or self._ahead[-1] in ("*", "/", ")"):
            place = f"before {quoted(self._ahead[-1])}" if self._ahead else "at its end"
            raise Unreadable(f"{self._shown} lacks a number {place}.")
        number = parse_decimal(self._ahead.pop())
        if number is None:
            raise Unreadable(f"{self._shown} cannot be worked out. {_ONLY}")
        return Fraction(number)
