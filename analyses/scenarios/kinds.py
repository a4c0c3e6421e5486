"""The kinds of scenario. Each tool adds its own from its `hooks` module."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from analyses.calculation import Analysis
from analyses.scenarios.forms import InputsForm
from portal.exports import Table


@dataclass(frozen=True)
class Tool:
    """An item of the Analyses menu. Its name is its URL namespace."""

    name: str
    title: str
    intro: str


@dataclass(frozen=True)
class Kind:
    key: str
    tool: Tool
    title: str
    description: str
    analysis: Analysis
    form: type[InputsForm]
    # What a new scenario starts with, beyond the inputs' own defaults.
    example: Mapping[str, Any] = field(default_factory=dict)
    example_note: str = ""
    # Tables of the result that are too long for a page or a PDF.
    more_sheets: Callable[[Any], Sequence[Table]] = lambda result: ()


KINDS: dict[str, Kind] = {}


def add(*kinds: Kind) -> None:
    KINDS.update({kind.key: kind for kind in kinds})


def kinds_of(tool: Tool) -> list[Kind]:
    return [kind for kind in KINDS.values() if kind.tool is tool]
