"""A triangle from a spreadsheet or CSV file, in rows or as a matrix."""

from mlr.reserves.calculator.reading.assembly import WrongKind
from mlr.reserves.calculator.reading.files import read_triangle, with_member_months

__all__ = ["WrongKind", "read_triangle", "with_member_months"]
