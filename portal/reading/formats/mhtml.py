"""A web page in a single file (RFC 2557). Each page inside it that has a table is a sheet."""

import email
import re
from collections.abc import Iterator
from email.errors import CloseBoundaryNotFoundDefect
from html import unescape

from portal.reading.encodings import decode
from portal.reading.errors import DAMAGED, TooLarge, Unreadable
from portal.reading.formats.html import NO_TABLE, read_page
from portal.reading.grid import Grid

# How Excel's first page names each sheet, and the page that holds it.
_SHEET = re.compile(r'<x:Name>([^<]{1,200})</x:Name>\s*<x:WorksheetSource HRef="([^"]{1,500})"')


def read(data: bytes, grid: Grid) -> None:
    if data.count(b"\n--") > grid.limits.parts:
        raise TooLarge(f"The file holds more than the limit of {grid.limits.parts:,} parts.")
    names: dict[str, str] = {}
    for address, text in _pages(data):
        listed = {_file_name(page): unescape(name) for name, page in _SHEET.findall(text)}
        names |= listed
        # Excel adds a page of frames, and one of tabs.
        if not listed and (address in names or not names) and re.search(r"(?i)<table\b", text):
            grid.add_sheet(names.get(address, ""))
            read_page(text, grid)
    if not any(sheet.rows for sheet in grid.sheets):
        raise Unreadable(NO_TABLE)


def _pages(data: bytes) -> Iterator[tuple[str, str]]:
    try:
        parts = list(email.message_from_bytes(data.lstrip(b"\xef\xbb\xbf \t\r\n")).walk())
    except RecursionError as error:
        raise Unreadable(DAMAGED) from error
    if any(isinstance(fault, CloseBoundaryNotFoundDefect) for fault in parts[0].defects):
        raise Unreadable(DAMAGED)
    for part in parts:
        content = part.get_payload(decode=True)
        if part.get_content_type() == "text/html" and isinstance(content, bytes):
            yield _file_name(str(part.get("Content-Location", ""))), decode(content)


def _file_name(address: str) -> str:
    return re.split(r"[/\\]|cid:", address.strip())[-1].lower()
