"""Made-up lag triangles."""

import random
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from mlr.reserves.calculator.triangle import Triangle, month_number
from portal.reading.numbers import CENT

# Each category's size, the share paid in the month of service, and how fast the rest is paid.
CATEGORIES = {
    "Inpatient": (34, 0.04, 0.30),
    "Outpatient": (24, 0.14, 0.42),
    "Professional": (24, 0.27, 0.48),
    "Pharmacy": (18, 0.72, 0.85),
}


def made_up_triangle(start: date, through: date, seed: int = 1) -> Triangle:
    """By month, with about a million dollars of services in each."""
    count = month_number(through) - month_number(start) + 1
    categories = {}
    for name, (size, at_once, pace) in CATEGORIES.items():
        rows = []
        for month in range(count):
            chance = random.Random(f"{seed} {name} {month}")
            cost = size * 10_000 * 1.004**month * chance.uniform(0.94, 1.06)
            shares = [at_once] + [(1 - at_once) * pace * (1 - pace) ** lag for lag in range(17)]
            amounts = [cost * (s * chance.gauss(1, 0.07) + chance.gauss(0, 2e-4)) for s in shares]
            rows.append(tuple(Decimal(f"{amount:.2f}") for amount in amounts[: count - month]))
        categories[name] = tuple(rows)
    return Triangle(start=start, months=1, periods=count, categories=categories)


def scaled(triangle: Triangle, factor: Decimal) -> Triangle:
    categories = {
        name: tuple(tuple((amount * factor).quantize(CENT) for amount in row) for row in rows)
        for name, rows in triangle.categories.items()
    }
    return replace(triangle, categories=categories)
