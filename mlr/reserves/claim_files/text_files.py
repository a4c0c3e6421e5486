"""A CSV claim file: its layout, from its first rows, and a patient reader for an untidy one."""

import codecs
import csv
import gzip
import io
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO, Any

from mlr.reserves.claim_files.columns import NoHeader, find_columns
from portal.reading.errors import Unreadable

SAMPLE_BYTES = 256 * 1024
ROWS_SEARCHED = 30
SAMPLE_ROWS = 500
BATCH_ROWS = 50_000
GZIP = b"\x1f\x8b"


@dataclass(frozen=True)
class TextFile:
    path: Path
    is_gzipped: bool
    encoding: str
    delimiter: str
    header_lines: int  # with any titles above
    headings: list[str]
    places: dict[str, int]
    sample: list[list[str]]

    def samples(self, role: str) -> list[str]:
        at = self.places[role]
        return [row[at] for row in self.sample if len(row) > at]


def _unpacked(raw: IO[bytes], is_gzipped: bool) -> Any:
    return gzip.GzipFile(fileobj=raw) if is_gzipped else raw


def _windows_letter(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("windows_letter", _windows_letter)


def look_at(path: Path, chosen: Mapping[str, str], *, is_gzipped: bool) -> TextFile:
    with path.open("rb") as raw:
        start = _unpacked(raw, is_gzipped).read(SAMPLE_BYTES)
    encoding = "utf-16" if start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig"
    text = start.decode(encoding, "windows_letter")
    if not text.strip():
        raise Unreadable("The file is empty.")
    if (text.startswith("PK") and "\0" in text[:30]) or text[:1000].count("\0") > 9:
        raise Unreadable(
            "This is not CSV, gzipped CSV or Parquet. Export the claims as one of those."
        )
    refusals = []
    for delimiter in ",\t|;~":
        rows = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
        with suppress(csv.Error):
            for row in islice(rows, ROWS_SEARCHED):
                try:
                    places = find_columns(row, chosen)
                except NoHeader as refusal:
                    refusals.append((len(row), -len(str(refusal)), str(refusal)))
                    continue
                lines = rows.line_num
                sample: list[list[str]] = []
                with suppress(csv.Error):
                    sample.extend(islice(rows, SAMPLE_ROWS))
                return TextFile(path, is_gzipped, encoding, delimiter, lines, row, places, sample)
    raise Unreadable(max(refusals)[2] if refusals else "No header row was found.")


def require_whole_gzip(path: Path) -> None:
    """DuckDB reads a file that was cut short without a word. This raises."""
    with gzip.open(path) as stream:
        while stream.read(1 << 20):
            pass


def batches(
    file: TextFile, advance: Callable[[float], None]
) -> Iterator[tuple[list[list[str]], int]]:
    """Rows of the wanted cells, each time with the number left out for having too many."""
    width, size = len(file.headings), file.path.stat().st_size
    with file.path.open("rb") as raw:
        text = io.TextIOWrapper(
            _unpacked(raw, file.is_gzipped), file.encoding, "windows_letter", ""
        )
        rows = csv.reader(text, delimiter=file.delimiter)
        batch: list[list[str]] = []
        too_long = line = 0
        try:
            for row in rows:
                if rows.line_num > line + 1 and _holds_rows(row, file):
                    raise csv.Error
                line = rows.line_num
                if line <= file.header_lines or not "".join(row).strip("\x1a \t"):
                    continue
                if any(cell.strip() for cell in row[width:]):
                    too_long += 1
                    continue
                row += [""] * (width - len(row))
                batch.append([row[at] for at in file.places.values()])
                if len(batch) == BATCH_ROWS:
                    yield batch, too_long
                    batch, too_long = [], 0
                    advance(raw.tell() / size)
        except csv.Error:
            raise Unreadable(
                f"Line {line + 1:,} opens a quotation mark that it does not close, "
                "so the rows after it cannot be told apart."
            ) from None
        yield batch, too_long


def _holds_rows(row: list[str], file: TextFile) -> bool:
    """Whether a cell of several lines is no address or note, but has taken in other rows."""
    return any(
        re.search(r"[\r\n]", cell.strip())
        and len(re.findall(r"\d\d?[-/]\d\d?[-/]\d\d|\d{8}", cell)) > 1
        and cell.count(file.delimiter) >= len(file.headings) - 1
        for cell in row
    )
