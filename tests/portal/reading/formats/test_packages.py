"""One workbook, packed and marked up in the ways that other programs than Excel do it."""

import re

import pytest

from portal.reading.errors import Unreadable
from portal.reading.tables import read_sheets
from tests.support.spreadsheets import cells_by_calamine, cells_of, parts_of, xlsx, zipped

CLEAN = xlsx(["line", "amount"], ["Café", 400000], ["rate", (0.035, "0.0%")])
PARTS = {name: content.decode() for name, content in parts_of(CLEAN).items()}
SHEET, BOOK, LINKS = "xl/worksheets/sheet1.xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
FIGURE = '<c r="B2"><v>400000</v></c>'


def renamed(rename, parts=PARTS):
    return {rename(name): text for name, text in parts.items()}


def rewritten(part, pattern, replacement, parts=PARTS):
    text, count = re.subn(pattern, replacement, parts[part])
    assert count
    return parts | {part: text}


def everywhere(*pairs):
    """With each old text replaced, in the parts and in their names."""

    def change(text):
        for old, new in pairs:
            text = text.replace(old, new)
        return text

    return {change(name): change(text) for name, text in PARTS.items()}


def without(*names):
    return {name: text for name, text in PARTS.items() if name not in names}


def prefixed(text):
    return re.sub(r"<(/?)(?=\w)", r"<\1x:", text).replace(" xmlns=", " xmlns:x=")


LAYOUTS = {
    "capitals": renamed(str.upper),
    "small letters": renamed(str.lower),
    "backslashes": renamed(lambda name: name.replace("/", "\\")),
    "a leading slash": renamed(lambda name: f"/{name}"),
    "backslashes in targets": rewritten(LINKS, "worksheets/", r"worksheets\\"),
    "targets from the root": rewritten(LINKS, 'Target="', 'Target="/xl/'),
    "targets from the root, unmarked": rewritten(LINKS, 'Target="', 'Target="xl/'),
    "targets by way of the parent": rewritten(LINKS, 'Target="', 'Target="../xl/./'),
    "escaped names": everywhere(("sheet1.xml", "my%20sheet.xml")),
    "another folder": everywhere(("xl/", "report/book/")),
    "no folder": everywhere(("xl/", "")),
    "other names": everywhere(
        ("workbook.xml", "main.xml"), ("sharedStrings.xml", "a.xml"), ("styles.xml", "b.xml")
    ),
    "no list of types or main link": without("[Content_Types].xml", "_rels/.rels"),
    "no link to the texts": rewritten(LINKS, "<Relationship [^>]*sharedStrings[^>]*>", ""),
    "folders as entries": {"xl/": "", "xl/worksheets/": ""} | PARTS,
    "a stale sheet": everywhere(("sheet1.xml", "sheet7.xml")) | {SHEET: "<worksheet/>"},
    "strict": everywhere(
        ("schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument"),
        ("schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml"),
    ),
    "prefixes": {name: prefixed(text) for name, text in PARTS.items()},
    "another prefix for links": everywhere(("xmlns:r=", "xmlns:d3p1="), (" r:id", " d3p1:id")),
    "UTF-16": {
        name: text.replace("UTF-8", "UTF-16").encode("utf-16") for name, text in PARTS.items()
    },
    "byte order marks": {name: f"\ufeff{text}" for name, text in PARTS.items()},
    "a comment first": rewritten(BOOK, "<workbook ", "<!-- by <tool> --><workbook "),
    "indented": {name: text.replace("><", ">\n  <") for name, text in PARTS.items()},
    "no addresses": rewritten(SHEET, r' r="\w+"', ""),
    "addresses in small letters": rewritten(SHEET, r' r="B', ' r="b'),
    "a wrong size": rewritten(SHEET, "A1:B3", "A1"),
    "a control character": rewritten("xl/sharedStrings.xml", "Café", "Caf&#x1;é\x02"),
    "a value and inline text": rewritten(
        SHEET, FIGURE, '<c r="B2"><v>400000</v><is><t>400000</t></is></c>'
    ),
    "inline text and a value": rewritten(
        SHEET, FIGURE, '<c r="B2" t="n"><is><t>400,000</t></is><v>400000</v></c>'
    ),
    "two values": rewritten(SHEET, FIGURE, '<c r="B2"><v>400000</v><v>400000</v></c>'),
    "a cell twice": rewritten(SHEET, FIGURE, FIGURE * 2),
    "inline text and a stale value": rewritten(
        SHEET,
        r'<c r="A2".*?</c>',
        '<c r="A2" t="inlineStr"><v>0</v><is><r><t>Ca</t></r><r><t>fé</t></r>'
        "<rPh><t>kafe</t></rPh></is></c>",
    ),
    "shared and inline text": rewritten(
        SHEET, r'(<c r="A2".*?)</c>', r"\1<is><t>Café</t></is></c>"
    ),
    "text whole and in runs": rewritten(
        "xl/sharedStrings.xml", "<t>Café</t>", "<t>Café</t><r><t>Ca</t></r><r><t>fé</t></r>"
    ),
    "inline text twice": rewritten(
        SHEET, r'<c r="A2".*?</c>', f'<c r="A2" t="inlineStr">{"<is><t>Café</t></is>" * 2}</c>'
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_reads_like_the_clean_one(layout):
    assert cells_of(zipped(LAYOUTS[layout])) == cells_of(CLEAN)


def test_the_clean_one_reads_as_the_peer_has_it():
    assert cells_of(CLEAN) == cells_by_calamine(CLEAN) | {("Data", 3, 1): "3.5%"}


def test_what_a_web_server_adds_round_a_file_is_passed_over():
    assert cells_of(b"\r\n" + CLEAN + b"<html>Done</html>") == cells_of(CLEAN)


@pytest.mark.parametrize("part", [SHEET, "xl/sharedStrings.xml"])
def test_a_lost_part_is_not_read_as_blanks(part):
    with pytest.raises(Unreadable, match="damaged"):
        read_sheets(zipped(without(part)))


def test_a_formula_that_its_writer_could_not_calculate_is_not_zero():
    [sheet] = read_sheets(xlsx([1200, 350, "=A1+B1"]))
    with pytest.raises(Unreadable, match="formula with no saved result"):
        sheet.cell(1, 2).money()
