"""The stored form of a version: everything needed to read it, whatever changes later.

To add a field, here or to any struct that these hold, give it a default that means "not used".
Stored versions then still open, and a signature that waits for submission still holds.
"""

import hashlib
from datetime import date, datetime
from decimal import Decimal, InvalidOperation
from functools import cache
from typing import Any

import msgspec
from msgspec import NODEFAULT, Struct

from mlr.engine import Rulebook, parse_rulebook
from mlr.engine.model import Dates, Evaluation, Report, Terms

FORMAT = 1
# What a signature has always covered, even at its default. Never add to this table: any other
# field is hashed only when it is not at its default.
_ALWAYS_SIGNED = {
    "Terms": {
        "minimum_mlr",
        "remittance",
        "credibility_table",
        "round_credibility",
        "round_mlr",
        "reconciliation_threshold",
    },
    "Report": {"lines", "other_months", "audited", "audited_source", "narrative", "preparer"},
    "Entry": {"amount", "in_parent", "estimate", "note"},
    "Preparer": {"name", "title", "email", "phone"},
    "Audited": {"amount", "commentary", "items"},
    "Item": {"description", "amount"},
}
# A release may reword these without changing a figure.
_WORDING = {"label", "ref", "cite", "reason"}


class Identity(Struct, frozen=True, kw_only=True):
    filing_id: int
    agency: str
    state: str
    time_zone: str
    plan: str
    plan_code: str
    plan_kind: str
    program: str
    program_types: tuple[str, ...]
    population: str
    period: str
    dates: Dates


class AttachedFile(Struct, frozen=True, kw_only=True):
    id: int
    kind: str
    name: str
    size: int
    sha256: str


class Content(Struct, frozen=True, kw_only=True):
    """What an officer reads and signs."""

    identity: Identity
    rulebook_source: str
    terms: Terms
    report: Report
    attachments: tuple[AttachedFile, ...]
    wording: str
    # By name: see mlr.filings.exhibits.
    exhibits: dict[str, Any] = {}

    @property
    def rulebook(self) -> Rulebook:
        return parse_rulebook(self.rulebook_source).dated(self.identity.dates)

    @property
    def digest(self) -> str:
        return digest_of(msgspec.json.encode(signed_form(self), order="sorted").decode())


class Attestation(Struct, frozen=True, kw_only=True):
    name: str
    title: str
    email: str
    signed_at: datetime
    content_digest: str


class Snapshot(Struct, frozen=True, kw_only=True):
    format: int = FORMAT
    number: int
    receipt: str
    submitted_at: datetime
    submitted_by: str
    due: date
    restatement_reason: str
    attestation: Attestation
    content: Content
    evaluation: Evaluation


def digest_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def signed_form(value: object) -> object:
    if isinstance(value, Struct):
        return {
            encoded: signed_form(held)
            for name, encoded, default in _fields_of(type(value))
            if (held := getattr(value, name)) != default
        }
    if isinstance(value, dict):
        return {key: signed_form(held) for key, held in value.items()}
    if isinstance(value, tuple | list):
        return [signed_form(held) for held in value]
    return value


@cache
def _fields_of(struct: type[Struct]) -> list[tuple[str, str, object]]:
    """Each field's name, its name in JSON, and the value at which it is left out of the hash."""
    always = _ALWAYS_SIGNED.get(struct.__name__, set())
    found = []
    for field in msgspec.structs.fields(struct):
        default = field.default
        if field.default_factory is not NODEFAULT:
            default = field.default_factory()
        found.append(
            (field.name, field.encode_name, NODEFAULT if field.name in always else default)
        )
    return found


def as_stored(value: object) -> Any:
    return msgspec.json.decode(msgspec.json.encode(value))


def signed_evaluation(frozen: str) -> dict[str, Any]:
    """As it was stored, without the defaults of fields that came later."""
    return msgspec.json.decode(frozen)["evaluation"]


def agrees(signed: Any, computed: Any) -> bool:
    """Whether every figure that was signed is in `computed`. Both are as JSON holds them.

    A later engine may give more: new fields, and new rows or steps in a list that has keys.
    """
    if isinstance(signed, dict):
        return isinstance(computed, dict) and all(
            name in computed and agrees(held, computed[name])
            for name, held in signed.items()
            if not (name in _WORDING and isinstance(held, str))
        )
    if isinstance(signed, list):
        if not isinstance(computed, list):
            return False
        if all(isinstance(row, dict) and "key" in row for row in (*signed, *computed)):
            keys = {row["key"] for row in signed}
            computed = [row for row in computed if row["key"] in keys]
        return len(signed) == len(computed) and all(map(agrees, signed, computed))
    try:
        return bool(signed == computed or Decimal(str(signed)) == Decimal(str(computed)))
    except InvalidOperation:
        return False


def freeze(snapshot: Snapshot) -> str:
    return msgspec.json.encode(snapshot).decode()


def thaw(frozen: str) -> Snapshot:
    return msgspec.json.decode(frozen, type=Snapshot)
