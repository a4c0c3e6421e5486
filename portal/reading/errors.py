"""How a reader says that it cannot use what it was given."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

MOST_PROBLEMS_SHOWN = 100
DAMAGED = "The file is damaged or cut short. Save it again and upload the new copy."
PASSWORD = "The file is protected by a password. Save a copy without one and upload that."


class Unreadable(ValueError):
    """Input that was refused. The message is for the user and names the cause."""

    @property
    def problems(self) -> list[str]:
        """The message as a list, for pages that show one item per fault."""
        return [str(self)]


class ErrorText(str):
    """A cell that shows an error such as `#REF!`, or a formula saved without its result."""


class TooLarge(Unreadable):
    """Input past a stated limit."""


class PrintedReport(Unreadable):
    """Text whose columns are only lined up with spaces."""


class BadCells(Unreadable):
    """Every fault found in one file, so that the user can mend them in one go."""

    def __init__(self, problems: Iterable[str]) -> None:
        found = list(problems)
        self._shown = found[:MOST_PROBLEMS_SHOWN]
        if len(found) > len(self._shown):
            self._shown.append(f"… and {len(found) - len(self._shown):,} more.")
        super().__init__(self._shown)

    def __str__(self) -> str:
        return "\n".join(self._shown)

    @property
    def problems(self) -> list[str]:
        return list(self._shown)


class Problems:
    """Collects faults while a file is read to its end."""

    def __init__(self) -> None:
        self.found: list[str] = []

    def add(self, where: str, message: str) -> None:
        self.found.append(f"{where}: {message}" if where else message)

    @contextmanager
    def at(self, where: str) -> Iterator[None]:
        """Note an `Unreadable` raised in the block, and carry on after it."""
        try:
            yield
        except Unreadable as error:
            for problem in error.problems:
                self.add(where, problem)

    @property
    def is_full(self) -> bool:
        """True once reading on would only cost time: no more would be shown."""
        return len(self.found) > MOST_PROBLEMS_SHOWN

    def raise_if_any(self) -> None:
        if self.found:
            raise BadCells(self.found)


def quoted(value: object, width: int = 40) -> str:
    """A user's value as it appears in a message: short, and on one line."""
    text = " ".join(str(value)[: width * 4].split())
    text = "".join(character for character in text if character.isprintable())
    return f"“{text[:width]}…”" if len(text) > width else f"“{text}”"
