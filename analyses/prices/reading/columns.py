"""Text columns. They repeat a few values many times, so each value is cleaned only once."""

from collections.abc import Callable, Sequence
from typing import Any

import msgspec
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from portal.reading.numbers import parse_text

TEXT = pa.dictionary(pa.int32(), pa.string())

Columns = dict[str, pa.Array]


def as_text(value: Any) -> str:
    """Any value as clean text. Publishers put numbers and lists where text belongs.

    A hard space would make two payers of one, and PostgreSQL cannot store a NUL.
    """
    if isinstance(value, str):
        return value.strip() if value.isascii() and value.isprintable() else parse_text(value)
    if value is None:
        return ""
    if isinstance(value, list):
        return "|".join(filter(None, map(as_text, value)))
    return msgspec.json.encode(value).decode()


def as_list(value: Any) -> list[str]:
    """A JSON list, or CSV's values between bars."""
    return [part for part in map(str.strip, as_text(value).split("|")) if part]


def as_objects(value: Any) -> list[dict[str, Any]]:
    """The objects in a JSON list, or a lone object."""
    entries = value if isinstance(value, list) else [value]
    return [entry for entry in entries if isinstance(entry, dict)]


def strings(values: Sequence[Any]) -> pa.Array:
    try:
        return pa.array(values, pa.string())
    except (pa.ArrowTypeError, pa.ArrowInvalid):
        return pa.array([as_text(value) or None for value in values], pa.string())


def json_texts(values: Sequence[bytes | msgspec.Raw]) -> pa.Array:
    """Undecoded JSON values, copied once."""
    bounds = np.zeros(len(values) + 1, np.int32)
    np.cumsum(np.fromiter(map(len, values), np.int32, len(values)), out=bounds[1:])
    return pa.StringArray.from_buffers(
        len(values), pa.py_buffer(bounds), pa.py_buffer(b"".join(values))
    )


def trimmed(column: pa.Array) -> pa.Array:
    """`as_text` of each value, as a text column. Blank becomes null."""
    coded = column.dictionary_encode()
    values = as_texts(coded.dictionary)
    if values.equals(coded.dictionary):
        return coded
    return values.dictionary_encode().take(coded.indices)


def as_texts(values: pa.Array) -> pa.Array:
    """`as_text` of each value, which for printable ASCII is only to trim it. Blank becomes null."""
    is_odd = pc.invert(pc.ascii_is_printable(values)).fill_null(False)
    if is_odd.true_count:
        mended = pa.array(map(as_text, values.filter(is_odd).to_pylist()), pa.string())
        values = pc.replace_with_mask(values, is_odd, mended)
    values = pc.ascii_trim_whitespace(values)
    is_blank = pc.equal(values, "")
    return pc.if_else(is_blank, None, values) if is_blank.true_count else values


def by_value(column: pa.Array, clean: Callable[[Any], str | None]) -> pa.Array:
    coded = column.dictionary_encode()
    values = [clean(as_text(value)) or None for value in coded.dictionary.to_pylist()]
    return spread(values, coded.indices)


def spread(values: Sequence[str | None], indices: Any) -> pa.Array:
    """A text column with `values[i]` for each index."""
    return pa.array(values, pa.string()).dictionary_encode().take(indices)


def present(column: pa.Array) -> np.ndarray:
    return column.is_valid().to_numpy(zero_copy_only=False)


def filled(column: pa.Array) -> np.ndarray:
    """Which cells of a column of figures hold more than white space."""
    text = np.frombuffer(column.buffers()[2] or b"", np.int8)  # past ASCII is below zero
    return present(column if (text > ord(" ")).all() else trimmed(column))


def equals(column: pa.Array, text: str) -> np.ndarray:
    position = pc.index(column.dictionary, text).as_py()
    if position < 0:
        return np.zeros(len(column), bool)
    return column.indices.fill_null(-1).to_numpy() == position


def owners(counts: Sequence[int]) -> np.ndarray:
    """For each child, its parent's position, given how many children each parent has."""
    return np.repeat(np.arange(len(counts), dtype=np.int32), counts)


def take(columns: Columns, rows: np.ndarray) -> Columns:
    indices = pa.array(rows)
    return {name: column.take(indices) for name, column in columns.items()}


def describe(columns: Columns, row: int, *names: str) -> str:
    return ", ".join(
        filter(None, (columns[name][row].as_py() for name in names if name in columns))
    )
