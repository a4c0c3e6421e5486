"""Reading a rulebook from TOML, and finding the ones that ship with the product."""

import re
import tomllib
from collections.abc import Callable, Sequence
from decimal import Decimal
from difflib import get_close_matches
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import msgspec
from msgspec.structs import replace

from mlr.engine.inheritance import Tables, laid_over, tables_of
from mlr.engine.problems import Problem
from mlr.engine.problems import RulebookError as RulebookError
from mlr.engine.rulebook import Rulebook
from mlr.engine.schema import LISTS, Form
from mlr.engine.validation import find_problems

DEFAULT_RULEBOOK = "federal-2024"
BUILTIN = Path(__file__).parent.parent / "rulebooks"
MAX_SOURCE_LENGTH = 500_000

# msgspec's words for types, in those of someone who edits TOML.
_PLAIN_WORDS = {
    "Object missing required field": "missing the key",
    "Object contains unknown field": "unknown key",
    "Invalid enum value": "cannot be",
    "Expected": "expected",
    "`str`": "text in quotes",
    "`bool`": "true or false",
    "`int`": "a whole number",
    "`decimal`": "a number",
    "`object`": "a table",
    "`array`": "a list",
}


@cache
def builtin_names() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in BUILTIN.glob("*.toml")))


@cache
def load_rulebook(name: str) -> Rulebook:
    if name not in builtin_names():
        raise RulebookError(
            f"There is no rulebook “{name}”. The built-in ones are {', '.join(builtin_names())}."
        )
    return parse_rulebook((BUILTIN / f"{name}.toml").read_text(encoding="utf-8"))


@lru_cache(maxsize=64)
def parse_rulebook(toml_text: str) -> Rulebook:
    """It may extend a built-in rulebook. To extend any other, use `resolve_rulebook`."""
    return resolve_rulebook(toml_text, load_rulebook)


def resolve_rulebook(toml_text: str, find: Callable[[str], Rulebook]) -> Rulebook:
    """`find` gives the rulebook that this one extends, or raises RulebookError."""
    toml_text = re.sub(r"\r(?!\n)", "\n", toml_text.removeprefix("\ufeff"))
    tables = read_tables(toml_text)
    if tables.get("format") == 1 and (used := _format_2_keys(tables)):
        raise RulebookError(f"To use {', '.join(used)}, set format = 2 at the top of the file.")
    if "extends" not in tables:
        form = checked_form(tables)
        return Rulebook(toml_text, form, form.dates)
    problems: list[str] = []
    if not isinstance(tables["extends"], str):
        raise RulebookError("extends must be the name of one rulebook, in quotes.")
    if tables["extends"] == tables.get("name"):
        raise RulebookError("A rulebook cannot extend itself. Give this one a name of its own.")
    if "format" not in tables:
        problems.append("Set format = 2 at the top of the file.")
    whole = laid_over(tables_of(find(tables["extends"]).form), tables, problems)
    return rulebook_of(whole, problems)


def rulebook_of(whole: Tables, problems: Sequence[str] = ()) -> Rulebook:
    """From tables that extend nothing. Its source has the earliest format that can hold it."""
    form = checked_form(whole, problems)
    form = replace(form, format=2 if _format_2_keys(tables_of(form)) else 1)
    source = as_toml(tables_of(form))
    _require_length(source)
    return Rulebook(source, form, form.dates)


def as_toml(tables: Tables) -> str:
    import tomli_w

    return tomli_w.dumps(tables)


def read_tables(toml_text: str) -> Tables:
    _require_length(toml_text)
    try:
        return tomllib.loads(toml_text, parse_float=Decimal)
    except (ValueError, ArithmeticError) as error:
        raise RulebookError(f"This is not valid TOML: {error}.") from None
    except RecursionError:
        raise RulebookError("This is not a rulebook: its lists are nested too deeply.") from None


def _require_length(toml_text: str) -> None:
    if len(toml_text) > MAX_SOURCE_LENGTH:
        raise RulebookError(f"A rulebook may have at most {MAX_SOURCE_LENGTH:,} characters.")


def _format_2_keys(tables: Tables) -> list[str]:
    used = [
        key for key in ("extends", "drop", "settlement", "reconcile", "schedule") if key in tables
    ]
    lines = tables["line"] if isinstance(tables.get("line"), list) else []
    return used + [
        key for key in ("cap", "words") if any(isinstance(x, dict) and key in x for x in lines)
    ]


def checked_form(tables: Tables, earlier_problems: Sequence[str] = ()) -> Form:
    """Each entry and table is read by itself, so that every fault is named at once."""
    problems, read, unread = list(earlier_problems), dict(tables), set()
    for name, (shape, by) in LISTS.items():
        if isinstance(tables.get(name), list):
            read[name] = []
            for number, entry in enumerate(tables[name], 1):
                key = entry.get(by) if isinstance(entry, dict) else None
                subject = f"{name.capitalize()} {f'“{key}”' if key else number}"
                faults = _faults(subject, entry, shape)
                problems += [Problem(fault, name, str(key or "")) for fault in faults]
                if faults:
                    unread.add(f"“{key}”")
                else:
                    read[name].append(msgspec.convert(entry, shape))
    if faults := _faults("The rulebook", read, Form):
        raise RulebookError(*faults, *problems)
    form = msgspec.convert(read, Form)
    # An entry that could not be read is not missing too.
    problems += [p for p in find_problems(form) if not any(key in p for key in unread)]
    if problems:
        raise RulebookError(*problems)
    return form


def _faults(subject: str, table: Any, shape: type[msgspec.Struct]) -> list[str]:
    """msgspec stops at the first fault, so a table that has one is read again key by key."""
    try:
        msgspec.convert(table, shape)
        return []
    except msgspec.ValidationError as error:
        first = _explain(subject, error)
    if not isinstance(table, dict):
        return [first]
    fields = {field.encode_name: field for field in msgspec.structs.fields(shape)}
    faults = []
    for key, value in table.items():
        if key not in fields:
            near = get_close_matches(key[:80], fields, 1)
            advice = f" Did you mean “{near[0]}”?" if near else ""
            faults.append(f"{subject}: unknown key “{key}”.{advice}")
            continue
        try:
            msgspec.convert(value, fields[key].type)
        except msgspec.ValidationError as error:
            faults.append(_explain(subject, error, key))
    absent = [key for key, field in fields.items() if field.required and key not in table]
    return [*faults, *(f"{subject}: missing the key “{key}”." for key in absent)] or [first]


def _explain(subject: str, error: msgspec.ValidationError, key: str = "") -> str:
    message, _, path = str(error).partition(" - at `$")
    path = (key + path).lstrip(".").replace("[...]", "")
    for jargon, plain in _PLAIN_WORDS.items():
        message = message.replace(jargon, plain)
    message = re.sub(r"`([^`]*)`", r"“\1”", message)
    path = re.sub(r"\[(\d+)\]", lambda match: f" {int(match[1]) + 1}", path.rstrip("`"))
    return f"{subject}, {path}: {message}." if path else f"{subject}: {message}."
