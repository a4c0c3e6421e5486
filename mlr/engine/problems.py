"""What is wrong with a rulebook, and where."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from decimal import Decimal

KEY = re.compile(r"[a-z][a-z0-9_]{0,49}")


class Problem(str):
    """A message that knows its place, so that an editor can show it at the field."""

    table: str
    key: str
    field: str

    def __new__(cls, message: str, table: str = "", key: str = "", field: str = "") -> "Problem":
        problem = super().__new__(cls, message)
        problem.table, problem.key, problem.field = table, key, field
        return problem


class RulebookError(ValueError):
    def __init__(self, *problems: str) -> None:
        super().__init__(" ".join(problems))
        self.problems = problems


def key_problems(noun: str, keys: Iterable[str]) -> Iterator[str]:
    for key, count in Counter(keys).items():
        if not KEY.fullmatch(key):
            yield f"{noun} “{key}”: a key is up to 50 lower-case letters, digits and underscores."
        if count > 1:
            yield f"{noun} “{key}” appears {count} times. Give each its own key."


def is_within(number: Decimal, highest: int, lowest: int = 0) -> bool:
    return number.is_finite() and lowest <= number <= highest and number == round(number, 4)
