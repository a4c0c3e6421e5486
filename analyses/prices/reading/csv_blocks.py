"""Cuts CSV text between rows, and parses each block with Arrow."""

import csv
import io
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import pyarrow as pa
import pyarrow.csv as arrow_csv

from analyses.prices.reading import codes, columns
from analyses.prices.reading.csv_header import Header
from analyses.prices.reading.errors import UnreadableFile, cut_short
from analyses.prices.reading.hospital_rates import AMOUNTS

BLOCK = 4 << 20
LONGEST_ROW = 16 << 20

_QUOTE = ord('"')
_SETTINGS = ("inpatient", "outpatient", "both")
_METHODOLOGIES = (
    "case rate",
    "fee schedule",
    "percent of total billed charges",
    "per diem",
    "other",
)


@dataclass
class Block:
    rows: int = 0
    cells: dict[int, pa.Array] = field(default_factory=dict)  # by column
    mended: int = 0
    malformed: list[str] = field(default_factory=list)


def blocks(chunks: Iterable[bytes], header: Header) -> Iterator[bytes | memoryview]:
    delimiter = header.delimiter.encode()
    pending: list[bytes] = []
    for chunk in chunks:
        pending.append(chunk)
        if sum(map(len, pending)) >= BLOCK:
            data = b"".join(pending)
            end = end_of_last_row(data, delimiter)
            if len(data) - end > LONGEST_ROW:
                raise UnreadableFile(
                    f"A row is longer than {LONGEST_ROW >> 20} MB. Look for a quotation mark "
                    f"that is never closed, in the row that starts {_start(data[end:])}."
                )
            pending = [data[end:]]
            if end:
                yield memoryview(data)[:end]
    data = b"".join(pending).rstrip(b"\x1a")  # DOS's end-of-file mark
    last = data[end_of_last_row(data, delimiter) :]
    if _opening_quote(last, len(last), delimiter) is not None:
        raise cut_short(f"inside quotation marks, in the row that starts {_start(last)}")
    if last.strip(delimiter + b" \t") and len(_split(last.decode(), header)) < header.width:
        raise cut_short(f"in the middle of the row that starts {_start(last)}")
    if data:
        yield data


def end_of_last_row(data: bytes, delimiter: bytes) -> int:
    """Just past the last line end outside quotation marks, or 0. `data` starts at a row."""
    limit = len(data)
    while True:
        newline = data.rfind(b"\n", 0, limit)
        end = max(newline, data.rfind(b"\r", newline + 1, limit)) + 1
        opening = _opening_quote(data, end, delimiter)
        if opening is None:
            return end
        limit = opening


def _opening_quote(data: bytes, end: int, delimiter: bytes) -> int | None:
    """Where the quoted cell that holds `end` opens, if there is one.

    Counting marks would be thrown by inches (`2" gauze`). An even run of marks changes nothing;
    an odd run at the start of a cell opens or closes; any other odd run leaves the text
    unquoted whatever came before, so the search back usually stops at the first mark it meets.
    """
    opening, inside = None, False
    while (last := data.rfind(b'"', 0, end)) >= 0:
        end = last
        while end and data[end - 1] == _QUOTE:
            end -= 1
        if (last - end) % 2:
            continue
        if end and data[end - 1] not in delimiter + b"\r\n":
            break
        opening, inside = (end if opening is None else opening), not inside
    return opening if inside else None


def parse(data: bytes | memoryview, header: Header) -> Block:
    block = Block()
    uneven: list[str] = []
    tables = [_table(data, header, uneven)]
    mended = [row for text in uneven for row in _mend(text, header, block.malformed)]
    if mended:
        text = io.StringIO()
        csv.writer(text, delimiter=header.delimiter, quoting=csv.QUOTE_ALL).writerows(mended)
        tables.append(_table(text.getvalue().encode(), header, block.malformed))
    table = pa.concat_tables(tables)
    block.rows, block.mended = len(table), len(mended)
    for position, column in zip(header.positions, table.columns, strict=True):
        block.cells[position] = (
            column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
        )
    return block


def _table(data: bytes | memoryview, header: Header, uneven: list[str]) -> pa.Table:
    def set_aside(row: arrow_csv.InvalidRow) -> str:
        uneven.append(row.text)
        return "skip"

    wanted = {str(position): pa.string() for position in header.positions}
    for name, position in (header.items | header.tall).items():
        if name not in AMOUNTS:  # such text repeats, and is quicker to look up than to copy
            wanted[str(position)] = columns.TEXT
    return arrow_csv.read_csv(
        pa.BufferReader(data),
        arrow_csv.ReadOptions(
            column_names=[str(position) for position in range(header.width)],
            block_size=len(data) + 1,
            use_threads=False,
        ),
        arrow_csv.ParseOptions(
            delimiter=header.delimiter, newlines_in_values=True, invalid_row_handler=set_aside
        ),
        arrow_csv.ConvertOptions(
            column_types=wanted,
            include_columns=list(wanted),
            strings_can_be_null=True,
            null_values=[""],
            check_utf8=False,
        ),
    )


def _mend(text: str, header: Header, malformed: list[str]) -> Iterator[list[str]]:
    """A row with too few or too many cells is kept if only blanks at its end can be at fault."""
    cells = _split(text, header)
    if not text.strip(header.delimiter + ' \t"\r\n'):
        return
    if not any(cell.strip() for cell in cells[header.width :]) and _is_aligned(cells, header):
        yield (cells + [""] * header.width)[: header.width]
    elif len(lines := text.replace("\r", "\n").split("\n")) > 1:
        for line in lines:
            yield from _mend(line, header, malformed)
    else:
        malformed.append(text)


def _is_aligned(cells: list[str], header: Header) -> bool:
    """Whether the cells whose values are known in advance stand under their own headings.

    A lost cell, or `30,000` without quotation marks, moves everything that follows it.
    """

    def term_at(position: int | None) -> str:
        return codes.term(cells[position]) if position is not None and position < len(cells) else ""

    contracts = [header.tall, *header.wide.values()]
    methodologies = {term_at(contract.get("methodology")) for contract in contracts}
    if term_at(header.items.get("setting")) not in _SETTINGS or methodologies - {
        "",
        *_METHODOLOGIES,
    }:
        return False
    has_dollars = any(term_at(contract.get("dollar")) for contract in contracts)
    return not has_dollars or any(methodologies)


def _split(text: str, header: Header) -> list[str]:
    try:
        return next(csv.reader(io.StringIO(text, newline=""), delimiter=header.delimiter), [])
    except csv.Error:
        return []


def _start(row: bytes) -> str:
    return "“" + " ".join(row[:60].decode(errors="ignore").split()) + "”"
