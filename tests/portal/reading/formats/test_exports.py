"""XML and web pages, which ledgers and report servers export with the ending .xls."""

from datetime import date
from email.message import EmailMessage

import pytest

from portal.reading.attachments import identify
from portal.reading.errors import Unreadable
from portal.reading.tables import read_sheets

XML = """<?xml version="1.0"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
 xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Styles><Style ss:ID="p"><NumberFormat ss:Format="Percent"/></Style>
<Style ss:ID="q" ss:Parent="p"/><Style ss:ID="c"><NumberFormat ss:Format="Currency"/></Style>
</Styles>
<Worksheet ss:Name="Old"><Table><Row><Cell><Data ss:Type="Number">1</Data></Cell></Row></Table>
<WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions></Worksheet>
<Worksheet ss:Name="Café"><Table>
<Row ss:Index="2"><Cell ss:MergeAcross="1"><ss:Data ss:Type="String"><B>Pa</B>id</ss:Data>
<Comment><Data>Checked</Data></Comment></Cell>
<Cell ss:StyleID="c"><Data ss:Type="Number">8200000.5</Data></Cell></Row>
<Row><Cell ss:Index="2" ss:StyleID="q"><Data ss:Type="Number">0.035</Data></Cell>
<Cell><Data ss:Type="DateTime">2024-07-01T00:00:00.000</Data></Cell>
<Cell ss:Formula="=1/0"><Data ss:Type="Error">#DIV/0!</Data></Cell>
<Cell ss:Formula="=RC[-1]"/></Row>
</Table></Worksheet></Workbook>"""
TABLE = "<table><tr><th>Café<th>2024<tr><td>Paid<td>1,200.50</table>"
ROWS = [["Café", "2024"], ["Paid", "1,200.50"]]


def single_file(encoding, *pages):
    message = EmailMessage()
    for page in pages:
        message.add_related(page, "html", cte=encoding)
    message["MIME-Version"] = "1.0"
    return message.as_bytes()


def rows_of(data):
    return [row for sheet in read_sheets(data) for row in sheet.rows.values()]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_xml_spreadsheet(encoding):
    old, sheet = read_sheets(f"\r\n{XML}".encode(encoding))
    assert (old.hidden, sheet.hidden, sheet.name) == (True, False, "Café")
    assert sheet.rows == {
        2: ["Paid", None, 8200000.5],
        3: [None, "3.5%", date(2024, 7, 1), "#DIV/0!", "=RC[-1]"],
    }


SAME_TABLE = {
    "bare": TABLE.encode(),
    "capitals": TABLE.replace("<t", "<T").replace("</t", "</T").encode("cp1252"),
    "UTF-16": f"<meta charset=utf-8>{TABLE}".encode("utf-16"),
    "a whole page": (
        "<!DOCTYPE html><html><head><title>Report</title><style>td{color:red}</style>"
        f"<script>x='<td>9'</script></head><body><!-- <td>9 -->{TABLE}</body></html>"
    ).encode(),
    "inside a table for layout": f"<table><tr><td>{TABLE}</td></tr></table>".encode(),
    "marked up": TABLE.replace("1,200", "<div>\n<b>1,</b><span>200</span>")
    .replace("é", "&eacute;&nbsp;")
    .encode(),
    "a table in a cell": TABLE.replace("Paid", "<table><tr><td>Paid</table>").encode(),
    "a hidden copy": TABLE.replace(
        "1,200", '<span style="display: none">1200.5</span>1,200'
    ).encode(),
    "the hidden end of a label": TABLE.replace("Paid", "Pa<span hidden>id</span>").encode(),
    "guarded": TABLE.replace("2024", '="2024"').encode(),
    "quoted-printable": single_file("quoted-printable", TABLE),
    "base64": single_file("base64", "<p>Contents</p>", TABLE),
}


@pytest.mark.parametrize("name", SAME_TABLE)
def test_web_pages(name):
    assert rows_of(SAME_TABLE[name]) == ROWS
    assert identify(SAME_TABLE[name], "Report.XLS") == "application/vnd.ms-excel"


def test_spans_keep_each_figure_under_its_heading():
    page = b"""<h1>In thousands</h1><table>
        <tr><td rowspan=2>Account<td colspan=2>July<td>August
        <tr><td>Debit<td>Credit<td>Debit
        <tr><td>Claims<td><td x:num="1200.456">1,200<td x:num="0.035">4%</table>"""
    assert rows_of(page) == [
        ["In thousands"],
        ["Account", "July", None, "August"],
        [None, "Debit", "Credit", "Debit"],
        ["Claims", None, 1200.456, "3.5%"],
    ]


@pytest.mark.parametrize(
    "cell", ["1200<sup>1</sup>", "1<br>200", "<div>12</div><div>00</div>", "12<b hidden>7</b>"]
)
def test_digits_that_are_shown_apart_are_never_joined(cell):
    [sheet] = read_sheets(f"<table><tr><td>{cell}</table>".encode())
    with pytest.raises(Unreadable, match="not a number"):
        sheet.cell(1, 0).money()


def test_a_csv_file_may_hold_markup():
    assert rows_of(b"a,<table><td>1</table>\nb,2\n") == [["a", "<table><td>1</table>"], ["b", "2"]]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (TABLE[:-12].encode(), "cut short"),
        (XML[:-40].encode(), "cut short"),
        (single_file("base64", TABLE)[:-60], "cut short"),
        (XML.replace("<Workbook", '<!DOCTYPE a [<!ENTITY b "c">]><Workbook').encode(), "damaged"),
        (b'<html><frameset><frame src="Book_files/sheet001.htm"></frameset>', "folder beside it"),
        (b"<html><p>Please sign in", "web page"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(data, cause):
    with pytest.raises(Unreadable, match=cause):
        read_sheets(data)


def test_as_attachments_they_are_never_served_as_pages():
    assert identify(XML.encode(), "a.xls") == identify(XML.encode(), "a.xml")
    assert identify(XML.encode(), "a.xml") == "application/vnd.ms-excel"
    with pytest.raises(Unreadable, match=r"should end in \.xls"):
        identify(TABLE.encode(), "a.html")
