"""Reading a line's amount, toggles and note from spreadsheet cells."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from mlr.engine import Entry, Line
from mlr.engine.model import Earlier, as_months
from portal.exports import inert
from portal.reading.errors import Problems, Unreadable, quoted
from portal.reading.grid import Cell, ErrorText

NOT_APPLICABLE = ("n/a", "na")


def read_amount(line: Line, cell: Cell) -> Decimal | None:
    """In the line's own kind: dollars, a count, a percentage, or 1 and 0 for yes and no."""
    if not line.applicable and cell.text().casefold() in NOT_APPLICABLE:
        return None
    if line.kind == "money":
        return cell.money()
    if line.kind == "percent":
        rate = cell.percent()
        if rate is not None and not (0 <= rate <= 100 and rate == round(rate, 4)):
            raise Unreadable(
                f"{quoted(cell.value)} is not a rate from 0 to 100 percent with at most four "
                "decimals."
            )
        return rate
    if line.kind == "count":
        return cell.member_months()
    answer = cell.flag()
    return None if answer is None else Decimal(int(answer))


def read_entry(line: Line, cells: Mapping[str, Cell], problems: Problems) -> Entry:
    """`cells` holds some of an Entry's fields, by name. Bad ones are noted in `problems`."""
    values: dict[str, Any] = {}
    for name, cell in cells.items():
        with problems.at(f"{cell.address} ({line.label})"):
            values[name] = read_entry_field(line, name, cell)
    return Entry(**values)


def read_entry_field(line: Line, name: str, cell: Cell) -> Any:
    if name == "amount":
        return read_amount(line, cell)
    if name == "note":
        return read_words(cell)
    if name == "estimate":
        return bool(cell.flag())
    if line.parent:
        return cell.flag()
    if cell.text().casefold() not in NOT_APPLICABLE and cell.flag():
        raise Unreadable("This line cannot be inside another. Leave the answer empty.")
    return None


def read_words(cell: Cell) -> str:
    """Text that a spreadsheet has turned into an error is lost, so it is asked for again."""
    if isinstance(cell.value, ErrorText) and not cell.value.startswith("="):
        raise Unreadable(
            f"The text has become the error {cell.value}. Retype it after an apostrophe."
        )
    text = cell.text()
    # The portal's own CSV files guard text that looks like a formula.
    return text[1:] if inert(text[1:]) == text else text


def read_earlier(cells: Mapping[str, Cell]) -> Earlier:
    amount, base, owed = (cells[name].money() for name in ("amount", "base", "owed"))
    if amount is None or base is None:
        raise Unreadable("An earlier year needs its amount and its base.")
    return Earlier(
        amount=amount,
        base=base,
        owed=owed or Decimal("0.00"),
        member_months=as_months(cells["member_months"].member_months() or 0),
        label=cells["label"].text(),
    )
