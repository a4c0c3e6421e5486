"""Reads reference tables from files, recognising each by its columns and never by its name."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath

from analyses.prices.calculator.layouts import mixes, providers, rates
from analyses.prices.calculator.layouts.cells import Layout, data_rows
from analyses.prices.calculator.reference import BaseRate, Kind, Table
from portal.reading import containers, tables
from portal.reading.errors import BadCells, Unreadable
from portal.reading.grid import Sheet
from portal.reading.limits import TABLES
from portal.reading.tables import ENDINGS

_MOST_MEMBERS = 30
_YEAR = r"(?<![0-9])(20[0-9]{2})(?![0-9])"
# A year that follows one of these words is not the table's.
_STAMP = re.compile(r"(?i)\b(?:copyright|exported|printed|generated|downloaded|created|retrieved)")


class NotAReferenceTable(Unreadable):
    pass


def read_file(data: bytes, name: str) -> list[Table]:
    """Usually one table. A zip may hold several, and so may `code, value, volume`."""
    if containers.kind_of(data, TABLES) != "zip":
        return _read_tables(data, name)
    found: dict[Kind, Table] = {}
    for member, content in _members(data):
        try:
            for table in _read_tables(content, f"{name}/{member}"):
                found.setdefault(table.kind, table)
        except BadCells as error:
            raise BadCells(f"{member}: {problem}" for problem in error.problems) from error
        except Unreadable:
            continue  # documentation, or a layout for print
    if not found:
        raise NotAReferenceTable("The zip holds no reference table.")
    return list(found.values())


def read_folders(paths: Sequence[Path]) -> tuple[list[Table], list[str]]:
    """The tables in these folders or files, and a warning for each file that was passed over."""
    found, warnings = [], []
    for given in paths:
        try:
            files = sorted(given.iterdir()) if given.is_dir() else [given]
        except OSError as error:
            raise Unreadable(f"Cannot read {given}: {error.strerror}.") from error
        for path in files:
            if path != given and (path.name.startswith((".", "~$")) or not path.is_file()):
                continue
            try:
                found += read_file(tables.read_bytes(path), path.name)
            except Unreadable as error:
                is_foreign = isinstance(error, NotAReferenceTable)
                if path == given or (not is_foreign and path.suffix.lower() in (*ENDINGS, ".zip")):
                    raise Unreadable(f"{path.name}: {error}") from error
                warnings.append(f"{path.name} is not a reference table, and was passed over.")
    return found, warnings


def _members(data: bytes) -> Iterator[tuple[str, bytes]]:
    """CMS's zips hold each table in several formats, of which one is read."""
    with containers.open_zip(data, TABLES) as archive:
        names = {PurePosixPath(name.lower()): name for name in archive.namelist()}
        readable = [path for path in names if path.suffix in ENDINGS and path.name[0] != "."]
        # Since 2026 the RVU file comes twice; most physicians are paid by the nonQPP one.
        readable.sort(key=lambda path: (ENDINGS.index(path.suffix), "nonqpp" not in path.name))
        first_of_stem = {path.stem: path for path in reversed(readable)}
        for path in [path for path in readable if first_of_stem[path.stem] == path][:_MOST_MEMBERS]:
            yield PurePosixPath(names[path]).name, archive.read(names[path])


def _read_tables(data: bytes, name: str) -> list[Table]:
    sheets = tables.read_sheets(data, from_sas=True)
    if amounts := rates.standardized_amounts(sheets):
        titles = [
            cell.text()
            for sheet in sheets
            for cell in sheet.filled_cells(min(sheet.rows, default=0))
        ]
        if not (year := _year(titles, name)):
            raise Unreadable("The file does not state its fiscal year. Put the year in its name.")
        return [Table(Kind.BASE_RATES, name, year, [BaseRate(year, *amounts)])]
    for layout in (*rates.LAYOUTS, *providers.LAYOUTS):
        if table := _read_layout(sheets, layout, name):
            return [table]
    if found := [
        table for layout in mixes.LAYOUTS if (table := _read_layout(sheets, layout, name))
    ]:
        return found
    raise NotAReferenceTable(
        "Its columns are not those of any reference table. Load one of CMS's tables as published, "
        "or a table of your own with the columns “code” and “volume”, or “code” and “value”."
    )


def _read_layout(sheets: list[Sheet], layout: Layout, name: str) -> Table | None:
    try:
        table = tables.find_table(sheets, layout.columns)
    except tables.MissingColumns:
        return None
    rows = list(layout.read(table))
    table.raise_problems()
    if not rows:
        raise Unreadable(f"It has the columns of “{layout.kind.label}”, but no rows with figures.")
    stated = [row.text("year") for row in data_rows(table)] if table.has("year") else []
    stated = [re.sub(r"(?<=^2)[,.\s]", "", year) for year in stated]  # formatted as 2,026
    headings = [text for text in table.headings if re.match(r"FY ?20", text, re.IGNORECASE)]
    titles = [_STAMP.split(text)[0] for text in table.preamble[:3]]
    year = _year([*sorted(stated)[-1:], *titles, *headings], name)
    return Table(layout.kind, name, year, rows, layout.own)


def _year(texts: Sequence[str], name: str) -> int | None:
    """As the table states it, or else as its file is named."""
    for text in (*texts, *reversed(name.split("/"))):
        if match := re.search(rf"(?i)[FC]Y ?{_YEAR}", text) or re.search(_YEAR, text):
            return int(match[1])
    match = re.search(r"(?i)(?:[FC]Y ?|RVU)([0-9]{2})(?![0-9])", name)
    return 2000 + int(match[1]) if match else None
