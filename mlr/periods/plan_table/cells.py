"""The table's columns, and how each kind of cell is read."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from mlr.engine.terms import CREDIBILITY_TABLES, REMITTANCE_FORMULAS, read_term
from mlr.filings.presentation import plain
from mlr.models.periods import PROGRAM_TYPES
from mlr.periods.plan_table.entries import INHERIT
from mlr.periods.terms import LABELS, tier_overrides
from portal.models import Plan
from portal.reading.errors import quoted
from portal.reading.tables import Column, Row, plain_words

_OPTIONAL = {
    "code": ("Plan ID", "State's ID for the plan", "State ID", "Plan code", "Plan number", "ID"),
    "kind": ("Kind", "Plan type", "Plan kind"),
    "program_types": ("Program type", "Contract type"),
    "population": ("Population", "Populations", "Eligibility group"),
    "starts_on": ("First day", "Contract start", "Start date", "Start", "Effective date"),
    "ends_on": ("Last day", "Contract end", "End date", "End", "Termination date"),
    "minimum_mlr": ("Minimum MLR", "Minimum", "Min MLR", "MLR minimum", "MLR floor"),
    "remittance": ("Remittance", "Remittance formula"),
    "tiers": ("Tiers", "Remittance tiers"),
    "round_mlr": ("Round the MLR",),
    "mlr_places": ("MLR decimals", "Decimals"),
    "credibility_table": ("Credibility table",),
    "round_credibility": ("Round credibility",),
    "reconciliation_threshold": ("Reconciliation threshold",),
    "officers": (
        "Officer's email",
        "Officer email",
        "Officer emails",
        "Officer email address",
        "Officer",
        "Email",
        "Email address",
    ),
}
COLUMNS = (
    Column("plan", "Plan", "Plan name", "MCO, PIHP, or PAHP name", "Health plan", "MCO name"),
    Column("program", "Program", "Program name", "Contract", "Contract name"),
    *(Column(key, *aliases, required=False) for key, aliases in _OPTIONAL.items()),
)
HEADINGS = {column.key: column.label for column in COLUMNS}
_CHOICES = {
    "remittance": {key: key for key in REMITTANCE_FORMULAS} | {"No remittance": "none"},
    "credibility_table": {key: key for key in CREDIBILITY_TABLES}
    | {label: key for key, label in CREDIBILITY_TABLES.items()},
}
_NOTHING = ("", "n a", "na")
_PERCENT = r"(\d{1,3}(?:[.,]\d{1,6})?) ?%?"
_TIER = re.compile(rf"(?:{_PERCENT}|(all))(?: of the shortfall)? (?:below|under) {_PERCENT}")


def name(row: Row, key: str, longest: int, *, required: bool = False) -> str:
    text = " ".join(row.text(key, required=required).split())
    if len(text) > longest:
        row.refuse(key, f"Use at most {longest} characters.")
    return text[:longest]


def listed(text: str, marks: str = ";") -> list[str]:
    return [" ".join(part.split()) for part in re.split(rf"[{marks}\r\n]", text) if part.strip()]


def kind(row: Row) -> str:
    text = row.text("kind")
    return text and _one_of(row, "kind", text, {each: each for each in Plan.Kind.values})


def program_types(row: Row) -> list[str]:
    choices = {each: each for each in PROGRAM_TYPES}
    choices |= {each.removesuffix(" only"): each for each in PROGRAM_TYPES}
    parts = listed(row.text("program_types"), ";,")
    found = {_one_of(row, "program_types", part, choices) for part in parts}
    return [each for each in PROGRAM_TYPES if each in found]


def officers(row: Row) -> list[str]:
    found = []
    for part in listed(row.text("officers"), ";,"):
        # Mail programs copy an address as Name <address>.
        address = re.sub(r"^.*<(.*)>$|^mailto:(.*)", r"\1\2", part[:500].lower()).strip()
        try:
            validate_email(address if len(address) <= 254 else "")
            found.append(address)
        except ValidationError:
            row.refuse("officers", f"{quoted(part)} is not an email address.")
    return found


def days(row: Row) -> dict[str, str]:
    found = {}
    for key in ("starts_on", "ends_on"):
        if plain_words(row.cell(key).value) in (INHERIT, "none"):
            found[key] = INHERIT
        elif (day := row.date(key)) and 1990 <= day.year <= 2100:
            found[key] = day.isoformat()
        elif day:
            row.refuse(key, "Enter a year from 1990 to 2100, or leave the cell blank.")
    return found


def terms(row: Row) -> dict[str, Any]:
    """As a form would store them, or INHERIT."""
    found: dict[str, Any] = {}
    for key in LABELS:
        words = plain_words(row.cell(key).value)
        if words == INHERIT:
            found[key] = INHERIT
        elif key == "minimum_mlr" and words in ("none", "no minimum"):
            found[key] = None
        elif words in _NOTHING and row.text(key):
            # It could mean “none”, or “as the period has it”.
            row.refuse(key, f"{quoted(row.text(key))} is not a term. Give one, or leave it blank.")
        elif not row.cell(key).is_blank and (value := _term(row, key)) not in (None, ""):
            try:
                read_term(key, value)
                found[key] = value
            except ValueError as error:
                row.refuse(key, str(error).replace(key, "This", 1))
    if found.get("tiers", INHERIT) != INHERIT:
        implied = tier_overrides(read_term("tiers", found["tiers"]))
        for key in ("remittance", "minimum_mlr"):
            if found.get(key, implied[key]) != implied[key]:
                row.refuse(key, f"The tiers make this {quoted(implied[key])}. Leave it blank.")
        found |= implied
    return found


def _term(row: Row, key: str) -> Any:
    if key in _CHOICES:
        return _one_of(row, key, row.text(key), _CHOICES[key])
    if key == "tiers":
        return _tiers(row)
    if key == "mlr_places":
        return row.count(key)
    if key.startswith("round_"):
        return row.flag(key)
    percent = row.percent(key)
    return None if percent is None else plain(percent)


def _tiers(row: Row) -> list[dict[str, str]] | None:
    tiers = []
    for part in listed(re.sub(r",? and |, ", ";", row.text("tiers")[:1000].lower())):
        if not (match := _TIER.fullmatch(part)):
            example = "75% below 90%; 100% below 86%"
            row.refuse("tiers", f"{quoted(part)} is not a tier. Write them like “{example}”.")
            return None
        share, below = (Decimal(text.replace(",", ".")) for text in (match[1] or "100", match[3]))
        tiers.append({"below": plain(below), "share": plain(share)})
    return tiers or None


def _one_of(row: Row, key: str, text: str, choices: Mapping[str, str]) -> str:
    for words, value in choices.items():
        if plain_words(words) == plain_words(text):
            return value
    names = ", ".join(dict.fromkeys(value.replace("_", " ") for value in choices.values()))
    row.refuse(key, f"{quoted(text)} is not one of these: {names}.")
    return ""
