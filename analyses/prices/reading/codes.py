"""Billing codes and the other short terms that publishers spell in many ways."""

import re
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from analyses.prices.reading import schema
from analyses.prices.reading.columns import Columns, as_text, as_texts, present

# Joins an item's types and codes into one text, so that equal items are worked out once.
SEPARATOR = "\x1f"
UNSPECIFIED_DRG = "DRG"
MISSHAPEN = "OTHER"

_TYPES = {
    "CPT": schema.HCPCS,
    "CPT4": schema.HCPCS,
    "HCPC": schema.HCPCS,
    "HCPCS": schema.HCPCS,
    "CPTHCPCS": schema.HCPCS,
    "HCPCSCPT": schema.HCPCS,
    "MSDRG": schema.MS_DRG,
    "APRDRG": "APR-DRG",
    "REV": "RC",
    "REVCODE": "RC",
    "REVENUECODE": "RC",
    "CSTMALL": schema.ANY_TYPE,
}
_SHAPES = {
    schema.MS_DRG: (r"(?:MS[- ]?)?(?:DRG[- ]?)?0*(?P<code>[1-9][0-9]{0,2})(?:\.0+)?", 3),
    # Three or four digits are an anaesthesia code whose zeros a spreadsheet dropped.
    schema.HCPCS: (r"(?P<code>[0-9A-Z][0-9]{3}[0-9A-Z]|[1-9][0-9]{2,3})(?:\.0+)?", 5),
    "RC": (r"(?P<code>[0-9]{1,4})(?:\.0+)?", 4),
}
_RANKS = {schema.MS_DRG: 0, schema.HCPCS: 1, "RC": 3, "CDM": 4, "LOCAL": 4, MISSHAPEN: 5}
_OTHER_RANK = 2
_SETTINGS = {"ip": "inpatient", "op": "outpatient", "facility": "institutional"}


def joined(pairs: Iterable[tuple[str, str]]) -> str:
    """Types and codes in the form that `code_columns` takes."""
    return SEPARATOR.join([part.replace(SEPARATOR, "") for pair in pairs for part in pair])


def code_columns(column: pa.Array) -> Columns:
    """Chooses the code to price by: the one that Medicare is likeliest to have a rate for.

    A hospital may give each of a million rows a code of its own, so no step goes item by item.
    """
    coded = column.dictionary_encode()
    count = len(coded.dictionary)
    item_of, posted_types, posted = _pairs(coded.dictionary)
    kinds = [_code_type(as_text(text)) for text in posted_types.dictionary.to_pylist()]
    kind_of = posted_types.indices.to_numpy()
    named = dict.fromkeys([MISSHAPEN, "RC", *(code_type for _, code_type in kinds)])
    types = {code_type: number for number, code_type in enumerate(named)}
    type_of = np.array([types[code_type] for _, code_type in kinds], np.int32)[kind_of]
    found, is_misshapen, is_any = _in_shape(posted, types, type_of)
    type_of[is_misshapen] = types[MISSHAPEN]

    def first_of_each_item(pairs: np.ndarray) -> pa.Array:
        first = np.full(count, -1, np.int32)
        items, at = np.unique(item_of[pairs], return_index=True)
        first[items] = pairs[at]
        return pa.array(first, mask=first < 0)

    ranks = np.array([_RANKS.get(code_type, _OTHER_RANK) for code_type in types], np.int8)
    best = first_of_each_item(np.argsort(ranks[type_of], kind="stable"))
    revenue = first_of_each_item(np.flatnonzero((type_of == types["RC"]) & ~is_any))
    labels = pa.array([label for label, _ in kinds], pa.string()).take(kind_of)
    starts = np.searchsorted(item_of, np.arange(count + 1)).astype(np.int32)
    lists = pa.ListArray.from_arrays(
        starts,
        pc.binary_join_element_wise(labels, posted, ":"),
        mask=pa.array(starts[1:] == starts[:-1]),
    )
    by_item = {
        "code_type": pa.array(list(types), pa.string()).take(pa.array(type_of).take(best)),
        "code": found.take(best),
        "revenue_code": found.take(revenue),
        "codes": pc.binary_join(lists, "|"),
    }
    return {name: each.dictionary_encode().take(coded.indices) for name, each in by_item.items()}


def _pairs(items: pa.Array) -> tuple[np.ndarray, pa.Array, pa.Array]:
    """For each code that is not blank: its item's position, its type and itself."""
    parts = pc.split_pattern(items, SEPARATOR)
    starts, texts = parts.offsets.to_numpy(), parts.flatten()
    item_of = pc.list_parent_indices(parts).to_numpy()
    is_code = (np.arange(len(texts)) - starts[item_of]) % 2 == 1
    at = np.flatnonzero(is_code & (pc.binary_length(texts).to_numpy() > 0))
    posted = as_texts(texts.take(at))
    if posted.null_count:
        at, posted = at[present(posted)], posted.drop_null()
    return item_of[at], texts.take(at - 1).dictionary_encode(), posted


def _in_shape(
    posted: pa.Array, types: dict[str, int], type_of: np.ndarray
) -> tuple[pa.Array, np.ndarray, np.ndarray]:
    """Each code as it is stored, which lack the shape of their type, and which are catch-alls."""
    found = pc.utf8_upper(posted)
    is_any = pc.equal(found, "CSTM-00").to_numpy(zero_copy_only=False)
    is_misshapen = np.zeros(len(found), bool)
    for code_type in _SHAPES.keys() & types:
        shape, width = _SHAPES[code_type]
        chosen = (type_of == types[code_type]) & ~is_any
        coded = found.filter(chosen).dictionary_encode()
        digits = pc.struct_field(pc.extract_regex(coded.dictionary, f"^{shape}$"), 0)
        is_misshapen[chosen] = ~present(digits)[coded.indices.to_numpy()]
        stored = pc.coalesce(pc.ascii_lpad(digits, width, "0"), coded.dictionary)
        found = pc.replace_with_mask(found, pa.array(chosen), stored.take(coded.indices))
    if is_any.any():
        found = pc.if_else(is_any, schema.ANY_CODE, found)
    return found, is_misshapen, is_any


@lru_cache(maxsize=256)
def _code_type(posted: str) -> tuple[str, str]:
    label = posted.upper()
    return label, _TYPES.get(re.sub(r"[^A-Z0-9]", "", label), label or MISSHAPEN)


def term(text: str) -> str:
    """A methodology, a setting or a billing class."""
    words = " ".join(text.replace("_", " ").replace("-", " ").lower().split())
    return _SETTINGS.get(words, words)


def code_list(text: str) -> str:
    """Modifiers or places of service, from CSV's `50|62` or JSON's `["50", "62"]`."""
    found = re.findall(r'[^\s|,;"\[\]]+', text.upper())
    return "|".join(
        sorted({code.zfill(2) if code.isdigit() else code for code in found} - {"NULL"})
    )
