"""What a table says of each plan. What it leaves unsaid stays as it is."""

from typing import Any

from msgspec import Struct

# In place of a term or a date: take it off, so that the contract or the period decides.
INHERIT = "inherit"


class ContractEntry(Struct, kw_only=True):
    where: str  # its first row
    program: str
    program_types: list[str] = []
    # starts_on and ends_on, in ISO form.
    days: dict[str, str] = {}
    terms: dict[str, Any] = {}
    # Each with its own terms.
    populations: dict[str, dict[str, Any]] = {}


class PlanEntry(Struct, kw_only=True):
    where: str
    name: str
    code: str = ""
    kind: str = ""
    # Each address, and where it is given.
    officers: dict[str, str] = {}
    contracts: list[ContractEntry] = []
