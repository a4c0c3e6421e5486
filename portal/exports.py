"""Tables as CSV and xlsx downloads, in which users' text stays text and money keeps its cents."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import ROUND_HALF_UP, Decimal
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from django.http import HttpResponse
    from xlsxwriter import Workbook

CSV = "text/csv; charset=utf-8"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
NAVY = "#1A4480"

Kind = Literal["text", "money", "count", "number", "percent", "date"]
NUMBER_FORMATS: dict[Kind, str] = {
    "text": "@",
    "money": "#,##0.00_);(#,##0.00)",
    "count": "#,##0_)",
    "number": "General",
    "percent": "0.00##%",
    "date": "yyyy-mm-dd",
}
_MEDIA_TYPES = {
    "csv": CSV,
    "xlsx": XLSX,
    "pdf": "application/pdf",
    "json": "application/json",
    "zip": "application/zip",
}
_FIGURES: tuple[Kind, ...] = ("money", "count", "number", "percent")
_LAST_ROW = 1_048_575


@dataclass(frozen=True)
class Column:
    heading: str
    kind: Kind = "text"  # a percent is given in percent: 84.6


@dataclass(frozen=True)
class Table:
    """Rows of str, Decimal, int, float, bool, date or None. A str is text in any column."""

    name: str
    columns: Sequence[Column]
    rows: Iterable[Sequence[object]]
    title: str = ""  # xlsx only, above the header
    notes: Sequence[str] = ()  # xlsx only, under the title


def to_csv(table: Table) -> bytes:
    """UTF-8 with a byte order mark, without which Excel garbles accents."""
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(inert(column.heading) for column in table.columns)
    for row in table.rows:
        writer.writerow(
            _csv_field(value, column.kind) for value, column in zip(row, table.columns, strict=True)
        )
    return output.getvalue().encode("utf-8-sig", "replace")


def to_xlsx(*tables: Table) -> bytes:
    """One sheet for each table, with a frozen, filterable header and fitted columns."""
    output = io.BytesIO()
    with new_workbook(output) as book:
        for table in tables:
            write_sheet(book, table)
    return output.getvalue()


def new_workbook(output: io.BytesIO) -> "Workbook":
    """An XlsxWriter workbook that never takes text for a formula or a link."""
    from xlsxwriter import Workbook

    return Workbook(
        output,
        {
            "in_memory": True,
            "strings_to_formulas": False,
            "strings_to_urls": False,
            "nan_inf_to_errors": True,
            "remove_timezone": True,
        },
    )


def write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    """Write users' text to an XlsxWriter sheet."""
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would copy this into the file as markup. Split in runs, it is escaped.
        sheet.write_rich_string(row, column, "<", "r", text[2:], *([style] if style else []))
    elif text:
        sheet.write_string(row, column, text, style)
    else:
        sheet.write_blank(row, column, None, style)


def inert(text: str) -> str:
    """Text that a spreadsheet will not run as a formula when it opens a CSV file."""
    risky = text.startswith(("\t", "\r")) or text.lstrip().startswith(tuple("=+-@＝＋－＠"))
    return f"'{text}" if risky else text


def safe_file_name(name: str) -> str:
    """Letters, digits and a few marks: safe in a header and on every file system."""
    name = re.sub(r"[^\w.()]+", "-", unicodedata.normalize("NFC", name))
    stem, dot, ending = name.rpartition(".")
    if not dot:
        stem, ending = ending, ""
    return (stem.strip(".-")[:120] or "download") + (f".{ending[:10]}" if ending else "")


def download(content: bytes, name: str, media_type: str | None = None) -> "HttpResponse":
    """A response that browsers save and never display. The name's ending sets the default type."""
    from django.http import HttpResponse
    from django.utils.http import content_disposition_header

    name = safe_file_name(name)
    ending = name.rpartition(".")[2].lower()
    return HttpResponse(
        content,
        content_type=media_type or _MEDIA_TYPES.get(ending, "application/octet-stream"),
        headers={
            "Content-Disposition": content_disposition_header(True, name),
            "X-Content-Type-Options": "nosniff",
            "Cache-Control": "private, no-store",
        },
    )


def table_download(table: Table, name: str, ending: str) -> "HttpResponse":
    from django.http import Http404

    if ending not in ("csv", "xlsx"):
        raise Http404
    return download(to_csv(table) if ending == "csv" else to_xlsx(table), f"{name}.{ending}")


def _figure(value: Decimal | int | float, kind: Kind) -> Decimal:
    number = Decimal(f"{value:.15g}") if isinstance(value, float) else Decimal(value)
    if kind == "money" and number.is_finite():
        number = number.quantize(Decimal("0.01"), ROUND_HALF_UP)
    return number if number else abs(number)


def _csv_field(value: object, kind: Kind) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, Decimal | int | float):
        return f"{_figure(value, kind):f}"
    return value.isoformat() if isinstance(value, date) else inert(str(value))


def sheet_name(book: "Workbook", wanted: str) -> str:
    stem = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", wanted)[:31].strip("' ") or "Sheet"
    taken = {sheet.name.lower() for sheet in book.worksheets()} | {"history"}
    name, copy = stem, 1
    while name.lower() in taken:
        copy += 1
        name = f"{stem[:26]} {copy}"
    return name


def write_sheet(book: "Workbook", table: Table) -> None:
    sheet = book.add_worksheet(sheet_name(book, table.name))
    top = {"valign": "top"}
    styles = {
        kind: book.add_format(top | {"num_format": NUMBER_FORMATS[kind]}) for kind in _FIGURES
    }
    words = book.add_format(top | {"text_wrap": True})
    days = book.add_format(top | {"num_format": NUMBER_FORMATS["date"], "align": "left"})
    moments = book.add_format(top | {"num_format": "yyyy-mm-dd hh:mm:ss", "align": "left"})
    heading = {"bold": True, "font_color": "white", "bg_color": NAVY, "text_wrap": True} | top

    above = [text for text in (table.title, *table.notes) if text]
    title = book.add_format({"bold": True, "font_size": 14, "font_color": NAVY})
    for row, text in enumerate(above):
        write_text(sheet, row, 0, text, title if text == table.title else None)
    header = row = len(above) + bool(above)
    widths = [min(len(column.heading), 24) + 2 for column in table.columns]
    for at, column in enumerate(table.columns):
        # The indent keeps a right-aligned heading clear of its filter button.
        align = {"align": "right", "indent": 2} if column.kind in _FIGURES else {}
        write_text(sheet, header, at, column.heading, book.add_format(heading | align))

    for row, values in enumerate(table.rows, header + 1):
        if row > _LAST_ROW:
            raise ValueError("A sheet holds 1,048,576 rows. Export this table as CSV.")
        for at, (value, column) in enumerate(zip(values, table.columns, strict=True)):
            shown = _csv_field(value, column.kind)
            widths[at] = max(widths[at], len(shown) + len(shown) // 4)
            if isinstance(value, date):
                sheet.write_datetime(
                    row, at, value, moments if isinstance(value, datetime) else days
                )
            elif isinstance(value, Decimal | int | float) and not isinstance(value, bool):
                number = _figure(value, column.kind).scaleb(-2 if column.kind == "percent" else 0)
                # Part member months keep their decimals.
                kind = (
                    "money"
                    if column.kind == "count" and number != number.to_integral()
                    else column.kind
                )
                sheet.write_number(row, at, float(number), styles.get(kind, words))
            elif value is not None:
                write_text(sheet, row, at, shown if isinstance(value, bool) else str(value), words)

    widths = [min(width + 2, 60) for width in widths]
    for at, width in enumerate(widths):
        sheet.set_column(at, at, width)
    sheet.freeze_panes(header + 1, 0)
    sheet.autofilter(header, 0, row, len(table.columns) - 1)
    sheet.repeat_rows(header)
    sheet.set_landscape()
    # More than 220 characters across a page would print too small to read.
    sheet.fit_to_pages(1 + sum(widths) // 220, 0)
