"""A rulebook that gives only its differences from another, laid over that other."""

from collections.abc import Iterator
from copy import deepcopy
from datetime import date
from decimal import Decimal
from difflib import get_close_matches
from typing import Any

import msgspec
from msgspec import NODEFAULT, Struct

from mlr.engine.model import Terms
from mlr.engine.problems import Problem
from mlr.engine.schema import LISTS
from mlr.engine.terms import merge_terms

Tables = dict[str, Any]
# TOML has no null, so `false` takes away one of these that was inherited.
_REMOVABLE = {"cap", "parent", "feeds", "replaces", "fraud_offset", "community_benefit"}
_REMOVABLE |= {"part", "result"}


def tables_of(value: Any) -> Any:
    """A form, or a part of one, as TOML holds it: without what is at its default."""
    if isinstance(value, Struct):
        return {
            field.encode_name: tables_of(held)
            for field in msgspec.structs.fields(value)
            if (held := getattr(value, field.name)) != _default(field)
        }
    if isinstance(value, dict):
        return {key: tables_of(held) for key, held in value.items()}
    if isinstance(value, tuple | list):
        return [tables_of(held) for held in value]
    if isinstance(value, Decimal) and value.is_finite() and abs(value) < 10**9:
        return int(value) if value == int(value) else value
    assert isinstance(value, str | int | Decimal | date)
    return value


def _default(field: msgspec.structs.FieldInfo) -> Any:
    return field.default if field.default_factory is NODEFAULT else field.default_factory()


def laid_over(parent: Tables, child: Tables, problems: list[str]) -> Tables:
    """The whole rulebook. What cannot be merged is left for the reader of forms to name."""
    whole = deepcopy(parent)
    whole.pop("name", None)
    drop(whole, child.get("drop", []), problems)
    for name, value in child.items():
        if name in LISTS and _is_list_of_tables(value):
            whole[name] = _merged_list(name, whole.get(name, []), value, problems)
        elif name not in ("extends", "drop"):
            _merge(whole, name, value)
    terms = child.get("terms")
    if isinstance(terms, dict) and terms.get("tiers") and isinstance(whole["terms"], dict):
        # As in a period's terms, new tiers bring their own minimum and formula.
        for implied in {"minimum_mlr", "remittance"} - terms.keys():
            whole["terms"].pop(implied, None)
    elif isinstance(terms, dict) and "minimum_mlr" in terms and whole["terms"].get("tiers"):
        problems += _retier(whole["terms"], parent["terms"], terms)
    tidy_parents(whole)
    return whole


def _retier(whole: Tables, inherited: Tables, given: Tables) -> list[str]:
    try:
        merged = merge_terms(Terms(), inherited, given)
    except ValueError as error:
        return [Problem(f"[terms]: {error}", "terms")]
    whole["tiers"] = tables_of(merged.tiers) if merged.minimum_mlr else []
    if not whole["tiers"]:
        whole["remittance"] = "none"
    return []


def _is_list_of_tables(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(each, dict) for each in value)


def _merge(table: Tables, name: str, value: Any) -> None:
    if value is False and name in _REMOVABLE:
        table.pop(name, None)
    elif isinstance(value, dict) and isinstance(table.get(name), dict):
        for key, held in value.items():
            _merge(table[name], key, held)
    else:
        table[name] = deepcopy(value)


def drop(whole: Tables, names: Any, problems: list[str]) -> None:
    """Take out lines, or other entries named like “settlement.profit_share”."""
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        problems.append("drop must be a list of keys, each in quotes.")
        return
    lines = set()
    for name in dict.fromkeys(names):
        table, _, key = name.partition(".") if "." in name else ("line", "", name)
        known = (
            {entry[LISTS[table][1]]: entry for entry in whole.get(table, [])}
            if table in LISTS
            else {}
        )
        if key not in known:
            problems.append(f"drop names “{name}”, which is not inherited.{_nearest(key, known)}")
            continue
        whole[table].remove(known[key])
        if table == "line":
            lines.add(key)
    # A rule about a line that is gone goes with it.
    whole["pair"] = [p for p in whole.get("pair", []) if not lines & {p["line"], p["other"]}]
    for rule, keys in (
        ("fraud_offset", ("recoveries", "expense")),
        ("community_benefit", ("line",)),
    ):
        if rule in whole and lines & {whole[rule][key] for key in keys}:
            del whole[rule]
    if whole.get("community_benefit", {}).get("replaces") in lines:
        del whole["community_benefit"]["replaces"]
    for column in (c for schedule in whole.get("schedule", []) for c in schedule.get("column", [])):
        for entry in (column, *column.get("choices", [])):
            if entry.get("line") in lines:
                del entry["line"]
    for parent in whole.get("parents", {}).values():
        parent["lines"] = [key for key in parent["lines"] if key not in lines]


def tidy_parents(whole: Tables) -> None:
    """Nothing can be inside a parent that has no lines left."""
    parents, lines = whole.get("parents"), whole.get("line")
    if not isinstance(parents, dict) or not _is_list_of_tables(lines):
        return
    for name in [n for n, p in parents.items() if isinstance(p, dict) and p.get("lines") == []]:
        del parents[name]
        for line in lines or []:
            if line.get("parent") == name:
                del line["parent"]
                line.pop("in_parent", None)


def _nearest(key: str, known: Any) -> str:
    near = get_close_matches(key[:80], [each for each in known if isinstance(each, str)], 1)
    return f" Did you mean “{near[0]}”?" if near else ""


def _merged_list(
    name: str, inherited: list[Tables], given: list[Tables], problems: list[str]
) -> list[Tables]:
    by = LISTS[name][1]
    merged, known = list(inherited), {entry[by]: entry for entry in inherited}
    moves: dict[str, Any] = {}
    for entry in given:
        key = entry.get(by)
        target = known.pop(key, None) if isinstance(key, str) else None
        if target is None:  # new, or given twice, which validation names
            part = entry.get("part")
            last = [at for at, each in enumerate(merged, 1) if each.get("part") == part]
            merged.insert(last[-1] if last and name == "line" else len(merged), target := {})
        for field, value in entry.items():
            if field == "after" and isinstance(key, str):
                moves[key] = value
            elif field == "cap" or value is False:
                _merge(target, field, value)
            else:
                target[field] = deepcopy(value)
        if entry.get("parent") is False and "in_parent" not in entry:
            target.pop("in_parent", None)
    problems += _move(name, merged, moves)
    return merged


def _move(name: str, entries: list[Tables], moves: dict[str, Any]) -> Iterator[str]:
    """`after = ""` is the first place. Entries after the same one keep the file's order."""
    by = LISTS[name][1]
    keyed = {entry[by]: entry for entry in entries if isinstance(entry.get(by), str)}
    followers: dict[str, list[str]] = {}
    for key, after in moves.items():
        if after == "" or (isinstance(after, str) and after in keyed):
            followers.setdefault(after, []).append(key)
        else:
            fault = f"after names “{after}”, which is not here.{_nearest(str(after), keyed)}"
            yield Problem(f"{name.capitalize()} “{key}”: {fault}", name, key, "after")
    moved = {id(keyed[key]) for keys in followers.values() for key in keys}
    waiting = [keyed[key] for key in followers.get("", [])]
    waiting = [*waiting, *(entry for entry in entries if id(entry) not in moved)][::-1]
    placed = []
    while waiting:
        placed.append(entry := waiting.pop())
        if isinstance(leader := entry.get(by), str) and leader:
            waiting += [keyed[each] for each in reversed(followers.pop(leader, []))]
    if circle := [key for after, keys in followers.items() if after for key in keys]:
        yield f"Each of {', '.join(circle)} comes after another of them. Remove one “after”."
    else:
        entries[:] = placed
