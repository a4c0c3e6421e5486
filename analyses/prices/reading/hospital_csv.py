"""A hospital's standard charges as CSV: tall (a row for each payer) or wide (columns for each)."""

import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from analyses.prices.reading import amounts, codes, columns, csv_blocks, hospital_rates, sources
from analyses.prices.reading.columns import Columns
from analyses.prices.reading.csv_blocks import Block
from analyses.prices.reading.csv_header import Header, read_header
from analyses.prices.reading.errors import UnreadableFile
from analyses.prices.reading.hospital_rates import AMOUNTS, PRICE_AMOUNTS, Entries
from analyses.prices.reading.output import Output
from analyses.prices.reading.reasons import Reason
from analyses.prices.reading.report import Format, Report
from portal.reading.errors import quoted
from portal.reading.numbers import decimal_comma_lead

HEADER_BYTES = 2 << 20
_UNCLEAR = re.compile(r"\D*[1-9]\d{0,2}\.\d{3}\D*")


def read(chunks: Iterator[bytes], out: Output) -> Report:
    start = b""
    for chunk in chunks:
        start += chunk
        if len(start) >= HEADER_BYTES:
            break
    header = read_header(start)
    if header.unread:
        shown = ", ".join(quoted(heading, 80) for heading in header.unread[:5])
        out.warn(f"Columns that were not read ({len(header.unread):,}): {shown}.")
    decimal_comma = None
    for block in _parsed(chain([start[header.length :]], chunks), header):
        if decimal_comma is None:
            decimal_comma = _has_decimal_commas(block, header)
        _note_broken_rows(block, header, out)
        if block.rows:
            _write(block, header, bool(decimal_comma), out)
    file_format = Format.HPT_TALL if header.is_tall else Format.HPT_WIDE
    return out.finish(file_format, sources.hospital(header.facts, out))


def _parsed(chunks: Iterator[bytes], header: Header) -> Iterator[Block]:
    """The next block is parsed on another core while this one is cleaned."""
    with ThreadPoolExecutor(1, "csv") as thread:
        ahead = None
        for data in csv_blocks.blocks(chunks, header):
            ready, ahead = ahead, thread.submit(csv_blocks.parse, data, header)
            if ready:
                yield ready.result()
        if ahead:
            yield ahead.result()


def _has_decimal_commas(block: Block, header: Header) -> bool | None:
    """None until a block has a figure that settles it."""
    texts = [
        (name, text)
        for group in (header.items, header.tall, *header.wide.values())
        for name, position in group.items()
        if name in AMOUNTS
        for text in block.cells[position].drop_null()[:500].to_pylist()
    ]
    if lead := decimal_comma_lead(text for _, text in texts):
        return lead > 0
    for name, text in texts if header.delimiter == ";" else ():
        if name not in ("drug_quantity", "percentage") and _UNCLEAR.fullmatch(text):
            raise UnreadableFile(
                f"{quoted(text)} could hold a decimal point or a thousands mark, and no other "
                "figure tells which. Save the file without thousands marks."
            )
    return False if header.delimiter == "," else None


def _note_broken_rows(block: Block, header: Header, out: Output) -> None:
    out.tally("Rows with blank cells missing or added at the end, which were kept", block.mended)
    for text in block.malformed:
        out.drop(Reason.MALFORMED, text)
    # A quotation mark that is never closed makes one cell of all the rows up to the next mark.
    for position in (header.items["description"], header.items.get("notes")):
        cells = None if position is None else block.cells[position]
        if cells is None or b"\n" not in bytes(cells.dictionary.buffers()[2] or b""):
            continue
        cells = cells.dictionary_decode()
        suspects = pc.greater_equal(pc.count_substring(cells, header.delimiter), header.width - 1)
        for text in cells.filter(suspects).to_pylist():
            if lines := text.count("\n"):
                out.drop(Reason.MALFORMED, text, lines)


def _write(block: Block, header: Header, decimal_comma: bool, out: Output) -> None:
    def entries(count: int, cells: Columns) -> Entries:
        return Entries(
            count,
            {name: column for name, column in cells.items() if name not in AMOUNTS},
            {
                name: amounts.from_text(
                    column, percent=name == "percentage", decimal_comma=decimal_comma
                )
                for name, column in cells.items()
                if name in AMOUNTS and column.null_count < count
            },
        )

    items = {name: block.cells[position] for name, position in header.items.items()}
    items["codes"] = _joined_codes(block, header)
    if header.wide:
        prices, item_of = _melt(block, header)
    else:
        prices = {name: block.cells[position] for name, position in header.tall.items()}
        item_of = np.arange(block.rows)
    hospital_rates.write(out, entries(block.rows, items), entries(len(item_of), prices), item_of)


def _joined_codes(block: Block, header: Header) -> pa.Array:
    blank = pa.nulls(block.rows, pa.string())
    parts = [
        block.cells[pair[part]] if part in pair else blank
        for pair in header.codes.values()
        for part in ("type", "code")
    ]
    return pc.binary_join_element_wise(*parts or [blank], codes.SEPARATOR, null_handling="replace")


def _melt(block: Block, header: Header) -> tuple[Columns, np.ndarray]:
    """A wide block's prices in tall form, and the row that each came from."""
    blank = pa.nulls(block.rows, pa.string())
    contracts = list(header.wide.values())
    stacked: Columns = {}
    filled = np.zeros(block.rows * len(contracts), bool)
    for name in {name for contract in contracts for name in contract}:
        parts = [
            block.cells[contract[name]] if name in contract else blank for contract in contracts
        ]
        if all(part.null_count == block.rows for part in parts):
            continue
        column = pa.concat_arrays(parts)
        stacked[name] = column if name in AMOUNTS else columns.trimmed(column)
        if name in PRICE_AMOUNTS:
            filled |= columns.filled(column)
        elif name in ("algorithm", "payer_notes"):
            filled |= columns.present(stacked[name])
    item_of, contract_of = np.nonzero(filled.reshape(len(contracts), block.rows).T)
    prices = columns.take(stacked, contract_of * block.rows + item_of)
    for name, names in zip(("payer", "plan"), zip(*header.wide, strict=True), strict=True):
        prices[name] = columns.spread(names, contract_of)
    return prices, item_of
