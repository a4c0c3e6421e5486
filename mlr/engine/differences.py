"""What a rulebook changes in the one that it extends: the reverse of `inheritance`."""

from collections.abc import Iterator
from difflib import SequenceMatcher
from typing import Any

import msgspec
from msgspec import Struct

from mlr.engine.inheritance import Tables, drop, tables_of
from mlr.engine.model import Terms
from mlr.engine.schema import LISTS, Form
from mlr.engine.terms import merge_terms


def differences(parent: Form, child: Form) -> Tables:
    """The tables that, laid over the parent, give the child."""
    old, new = tables_of(parent), tables_of(child)
    dropped = [
        entry[by] if name == "line" else f"{name}.{entry[by]}"
        for name, (_, by) in LISTS.items()
        for entry in old.get(name, [])
        if entry[by] not in {each[by] for each in new.get(name, [])}
    ]
    gone = set(dropped)
    implied = {f"pair.{p.code}" for p in parent.pairs if gone & {p.line, p.other}}
    dropped = [name for name in dropped if name not in implied]
    drop(old, dropped, [])
    tables: Tables = {"format": 2, "extends": parent.name, "name": child.name, "title": child.title}
    if dropped:
        tables["drop"] = dropped
    for name in old.get("parents", {}).keys() - new.get("parents", {}).keys():
        new.setdefault("parents", {})[name] = old["parents"][name] | {"lines": []}
    for field in msgspec.structs.fields(Form):
        name = field.encode_name
        if name in LISTS:
            if entries := list(_changed_entries(name, old.get(name, []), new.get(name, []))):
                tables[name] = entries
        elif name == "terms":
            if terms := _changed_terms(parent, child):
                tables[name] = terms
        elif name not in tables and old.get(name) != new.get(name):
            held = getattr(child, field.name)
            tables[name] = _changed(old.get(name), new.get(name), held)
    return tables


def _changed_terms(parent: Form, child: Form) -> Tables:
    old, new = (msgspec.structs.asdict(merge_terms(Terms(), f.terms)) for f in (parent, child))
    changed = {name for name in new if new[name] != old[name]}
    if "tiers" in changed and new["tiers"]:
        changed |= {"remittance", "minimum_mlr"}
    return {n: "none" if new[n] is None else tables_of(new[n]) for n in new if n in changed}


def _changed(old: Any, new: Any, held: Any) -> Any:
    """`held` is the child's own value, which has the defaults that `new` leaves out."""
    if new is None:
        return False if held is None else tables_of(held)
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return new
    return {
        key: _changed(old.get(key), new.get(key), _member(held, key))
        for key in {**new, **old}
        if old.get(key) != new.get(key)
    }


def _member(held: Any, key: str) -> Any:
    if not isinstance(held, Struct):
        return held.get(key) if held else None
    names = dict(zip(held.__struct_encode_fields__, held.__struct_fields__, strict=True))
    return getattr(held, names[key])


def _changed_entries(name: str, old: list[Tables], new: list[Tables]) -> Iterator[Tables]:
    shape, by = LISTS[name]
    inherited, order = {entry[by]: entry for entry in old}, [entry[by] for entry in new]
    matches = SequenceMatcher(None, list(inherited), order, autojunk=False).get_matching_blocks()
    in_place = {key for _, start, size in matches for key in order[start : start + size]}
    for before, entry in zip(["", *order], new, strict=False):
        key, held = entry[by], msgspec.convert(entry, shape)
        changes = {by: key} | ({} if key in in_place else {"after": before})
        if (was := inherited.get(key)) is None:
            yield changes | entry
            continue
        for field in {**entry, **was}:
            if entry.get(field) != was.get(field):
                changes[field] = _changed(None, entry.get(field), _member(held, field))
        if entry.get("parent") is None:
            changes.pop("in_parent", None)
        if len(changes) > 1:
            yield changes
