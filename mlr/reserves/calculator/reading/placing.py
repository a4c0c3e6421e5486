"""Turns each amount's headings into a period of service and a lag."""

from collections.abc import Iterable
from math import gcd
from typing import NamedTuple

from mlr.reserves.calculator.reading.labels import (
    Axis,
    Label,
    axis_of,
    lag_in,
    period_in,
    why_no_period,
)
from mlr.reserves.calculator.reading.layouts import Amount, Found
from mlr.reserves.calculator.triangle import MOST_PERIODS, PERIOD_NAMES, period_label
from portal.reading.claim_lines import ClaimLines
from portal.reading.errors import Problems, Unreadable, quoted
from portal.reading.grid import Cell

MOST_REPEATS = 20


class Placed(NamedTuple):
    first_month: int
    months: int
    # By category and period of service, then by lag.
    rows: dict[tuple[str, int], dict[int, Amount]]

    def label(self, period: int) -> str:
        return period_label(self.first_month + period * self.months, self.months)


def periods_of(cells: Iterable[Cell], problems: Problems) -> tuple[int, dict[object, int]]:
    """The length of these cells' periods, and each value's first month."""
    labels: dict[object, Label] = {}
    places: dict[Label, str] = {}
    for cell in {(cell.row, cell.column): cell for cell in cells}.values():
        if cell.value in labels:
            continue
        if label := period_in(cell.value):
            labels[cell.value] = label
            places.setdefault(label, cell.address)
        elif cell.is_blank:
            problems.add(cell.address, "This cell is empty, and a period is needed.")
        else:
            problems.add(cell.address, why_no_period(cell.value))
    axis = axis_of(places) if places else Axis(1, {})
    return axis.months, {value: axis.starts[label] for value, label in labels.items()}


def place(found: Found) -> Placed:
    amounts, problems = found.amounts, found.problems
    months, starts = periods_of((each.service for each in amounts), problems)
    headings = [each.payment for each in amounts]
    values = {cell.value for cell in headings}
    if sum(lag_in(value) is not None for value in values) * 2 > len(values):
        steps = _lags(headings, months, problems)
        lags = [steps[cell.value] for cell in headings]
        if months == 1 and 0 not in map(lag_in, values):
            found.warnings.append("The lags start at 1, which is taken as the month of service.")
    else:
        paid_months, paid = periods_of(headings, problems)
        problems.raise_if_any()
        months = _common_length(amounts, months, starts, paid_months, paid)
        lags = [(paid[a.payment.value] - starts[a.service.value]) // months for a in amounts]
        if found.is_matrix and _is_transposed(amounts, lags):
            amounts = [
                each._replace(service=each.payment, payment=each.service) for each in amounts
            ]
            lags, starts = [-lag for lag in lags], paid
            found.warnings.append(
                "Read with periods of payment down the side, and periods of service across."
            )
    used = [starts[each.service.value] for each in amounts if each.value]
    if not used:
        raise Unreadable("The triangle holds no payments.")
    placed = Placed(min(used), months, {})
    repeats = 0
    for amount, lag in zip(amounts, lags, strict=True):
        period = (starts[amount.service.value] - placed.first_month) // months
        if amount.value and lag < 0:
            problems.add(
                amount.cell.address,
                f"This is paid in {placed.label(period + lag)}, before its service in "
                f"{placed.label(period)}. Correct the period, or move it to the period of service.",
            )
        elif amount.value and period + lag >= MOST_PERIODS:
            earliest = next(a for a in amounts if starts[a.service.value] == placed.first_month)
            raise Unreadable(
                f"{earliest.service.address} is for {placed.label(0)}, and {amount.cell.address} "
                f"is paid in {placed.label(period + lag)}. A triangle spans at most "
                f"{MOST_PERIODS} periods."
            )
        elif lag >= 0 and period >= 0:
            row = placed.rows.setdefault((amount.category, period), {})
            if (first := row.setdefault(lag, amount)) is not amount:
                repeats += 1
                problems.add(
                    amount.cell.address,
                    f"{first.cell.address} already has services of {placed.label(period)} paid in "
                    f"{placed.label(period + lag)}. Add the two, or give each a category.",
                )
    if not found.is_matrix and repeats > max(MOST_REPEATS, len(amounts) / 2):
        raise ClaimLines(
            "it has many rows for the same two periods, where a triangle has one, or one for "
            "each value of a column headed “category”"
        )
    problems.raise_if_any()
    return placed


def _lags(cells: list[Cell], months: int, problems: Problems) -> dict[object, int]:
    """Lags count periods from 0 or 1, or months of age: 12, 24, 36."""
    numbers: dict[object, int] = {}
    for cell in {(cell.row, cell.column): cell for cell in cells}.values():
        if (number := lag_in(cell.value)) is None:
            held = "An empty cell" if cell.is_blank else quoted(cell.text())
            problems.add(cell.address, f"{held} is not a lag, such as 0, 1 or 2.")
        else:
            numbers[cell.value] = number
    problems.raise_if_any()
    step, least = gcd(*numbers.values()) or 1, min(numbers.values())
    if step not in (1, months) or least > step:
        where = next(cell for cell in cells if numbers[cell.value] == (least or step))
        raise Unreadable(
            f"{where.address}: the lags start at {least} and go up by {step}, but the periods of "
            f"service are {PERIOD_NAMES[months]}s. Number the lags 0, 1, 2 in the same periods."
        )
    return {value: (number - least) // step for value, number in numbers.items()}


def _common_length(
    amounts: list[Amount],
    months: int,
    starts: dict[object, int],
    paid_months: int,
    paid: dict[object, int],
) -> int:
    cell = amounts[0].payment
    if months == paid_months:
        if (paid[cell.value] - starts[amounts[0].service.value]) % months:
            raise Unreadable(
                f"{cell.address}: {PERIOD_NAMES[months]}s of payment start in other months than "
                f"those of service ({amounts[0].service.address}). Use the same for both."
            )
        return months
    lengths = [period_in(each.value) for each in (amounts[0].service, cell)]
    named = [bool(label and label.months > 1) for label in lengths]
    # One date alone does not say how long its period is.
    if len(starts) == 1 and not named[0]:
        return paid_months
    if len(paid) == 1 and not named[1]:
        return months
    raise Unreadable(
        f"{cell.address}: payments are by {PERIOD_NAMES[paid_months]}, but services "
        f"({amounts[0].service.address}) are by {PERIOD_NAMES[months]}. "
        "Use one length of period for both."
    )


def _is_transposed(amounts: list[Amount], lags: list[int]) -> bool:
    off_diagonal = [lag for amount, lag in zip(amounts, lags, strict=True) if amount.value and lag]
    return len(off_diagonal) > 2 and max(off_diagonal) < 0
