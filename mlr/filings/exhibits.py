"""Evidence that is signed with a filing, such as a lag triangle. Each app adds its own in `hooks`.

An exhibit keeps its own rows. `Filing.exhibits` holds a few figures from them, so that checking a
draft on each save reads nothing more. Change both under `edits.editable` and `edits.set_exhibit`.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import msgspec

from mlr.engine import Evaluation, Finding, Report, Rulebook
from mlr.models import Filing, snapshots
from portal.exports import Table


@dataclass(frozen=True)
class Exhibit:
    name: str
    title: str
    # What is signed: a Struct, or a tuple or dict of them. Later fields need defaults.
    type: Any
    read: Callable[[Filing, Report], Any]
    # Its part of the report, in page and PDF. It is given `exhibit`, the value, and `shown`.
    template: str
    # For the workbook, the record package and the comparison of versions.
    tables: Callable[[Any, Rulebook], Sequence[Table]]
    # Takes the filing, its entry in `Filing.exhibits` (None if unused) and the draft's figures.
    check: Callable[[Filing, Any, Report, Evaluation], Iterable[Finding]] = lambda *_: ()


EXHIBITS: dict[str, Exhibit] = {}


def add(exhibit: Exhibit) -> None:
    EXHIBITS[exhibit.name] = exhibit


def findings(filing: Filing, report: Report, evaluation: Evaluation) -> Iterator[Finding]:
    for name, exhibit in EXHIBITS.items():
        yield from exhibit.check(filing, filing.exhibits.get(name), report, evaluation)


def to_sign(filing: Filing, report: Report) -> dict[str, Any]:
    """The exhibits in use, as `Content.exhibits` holds them."""
    return {
        name: snapshots.as_stored(snapshots.signed_form(EXHIBITS[name].read(filing, report)))
        for name in sorted(filing.exhibits)
    }


def value_of(name: str, signed: Mapping[str, Any]) -> Any:
    """One exhibit out of `Content.exhibits`, or None."""
    return msgspec.convert(signed[name], EXHIBITS[name].type) if name in signed else None


def opened(signed: Mapping[str, Any]) -> list[tuple[Exhibit, Any]]:
    return [(each, value_of(name, signed)) for name, each in EXHIBITS.items() if name in signed]


def tables(signed: Mapping[str, Any], rulebook: Rulebook) -> list[Table]:
    return [table for each, value in opened(signed) for table in each.tables(value, rulebook)]
