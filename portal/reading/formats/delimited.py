"""CSV and its kin, with commas, semicolons, tabs or bars."""

import csv
import re
from itertools import chain
from operator import itemgetter

from portal.reading.encodings import decode
from portal.reading.errors import PrintedReport, Unreadable
from portal.reading.grid import Grid

# Each delimiter, and how it looks where it is not just punctuation or part of a figure.
_DELIMITERS = {"\t": r"\t", ";": r";(?! )", "|": r"\|(?! )", ",": r"(?<!\d),(?! )|,(?![\d ])"}
# A line of a printed report: no delimiter but in its figures, and a gap before the last of them.
_FIGURE = r"[-($<]{0,2}(?:\d{1,3}(?:,\d{3}){1,5}|\d{1,18})(?:\.\d{1,9})?[-)>]?(?: ?[CD]R?)?"
_PRINTED_END = re.compile(rf"\S {{2,200}}{_FIGURE}$")
_DIVIDED = re.compile(r'[\t;|"]|(?<!\d),|,(?!\d{3})')
_END = "\ufdd0"  # a noncharacter, read after the file to show whether a quotation was left open
_LINE = re.compile(r"[^\r\n]+(?:\r\n?|\n|$)|\r\n?|\n")


def read(data: bytes, grid: Grid) -> None:
    text = decode(data).rstrip(",;\t\r\n \x1a\x00")
    if declared := re.match(r'"?sep=([^\r\n"])"?[,;\t]*(\r\n|\r|\n)', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        _refuse_if_printed(text[:65_536])
        delimiter = _find_delimiter(text[:65_536])
    grid.require_rows(max(text.count("\n"), text.count("\r") - text.count("\r\r\n")) + 1)
    grid.require_cells(text.count(delimiter) + text.count("\n") + 1)
    sheet = grid.add_sheet("")
    sheet.delimiter = delimiter
    if '="' in text:
        text = _without_guards(text, delimiter)
    lines = chain(map(itemgetter(0), _LINE.finditer(text)), [_END])
    row = 0
    try:
        for row, values in enumerate(
            csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1
        ):
            if values == [_END]:
                return
            if values and values[-1].endswith(_END):
                row -= 1
                break
            grid.put_texts(row, values)
    except csv.Error:
        pass  # a field of more than 128 KB, which the message below describes too
    raise Unreadable(
        f"Row {row + 1} has a cell that does not end. Look for a quotation mark that is never "
        "closed, or a file that was cut short."
    )


def _without_guards(text: str, delimiter: str) -> str:
    """`="0012"`, bare or quoted once more, keeps a cell as text. It stands for `"0012"`."""
    edge = rf"[^{re.escape(delimiter)}\r\n]"
    guarded = rf"""(?<!{edge})(?:=("[^"\r\n]*")|"="("[^"\r\n]*")"")(?!{edge})"""
    return re.sub(guarded, lambda match: match[1] or match[2], text)


def _refuse_if_printed(sample: str) -> None:
    """It would be cut at its thousands marks, and only position tells a debit from a credit."""
    lines = [line.strip(" ") for line in sample.splitlines()[:500] if re.search(r"\d", line)]
    printed = sum(not _DIVIDED.search(line) and bool(_PRINTED_END.search(line)) for line in lines)
    if printed > max(2, len(lines) / 2):
        raise PrintedReport(
            "The columns are lined up with spaces, as in a printed report. Export it as CSV or "
            "Excel, or open it in Excel as “Fixed width” and save it from there."
        )


def _find_delimiter(sample: str) -> str:
    """The one that divides the most lines, outside quotation marks."""
    lines = re.sub(r'"[^"]*"', "q", sample).splitlines()[:500]

    def score(delimiter: str) -> int:
        clear = re.compile(_DELIMITERS[delimiter])
        return sum((delimiter in line) + bool(clear.search(line)) for line in lines)

    return max(_DELIMITERS, key=score)
