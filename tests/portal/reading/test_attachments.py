import pytest

from portal.reading.attachments import identify
from portal.reading.errors import Unreadable
from tests.support.spreadsheets import with_parts, xlsx

PDF = b"%PDF-1.7\n1 0 obj<<>>endobj\n%%EOF\n"


@pytest.mark.parametrize(
    ("data", "name", "media_type"),
    [
        (PDF, "Statement.PDF", "application/pdf"),
        (xlsx(["a"]), "a.xlsx", "spreadsheetml.sheet"),
        ("a;b\n".encode("utf-16"), "a.csv", "text/csv"),
        (b"Last name,Paid date,Salary\n", "staff.csv", "text/csv"),
        (b"\x89PNG\r\n\x1a\n\0\0", "scan.png", "image/png"),
    ],
    ids=["pdf", "xlsx", "csv", "staff", "png"],
)
def test_accepted(data, name, media_type):
    assert identify(data, name).endswith(media_type)


@pytest.mark.parametrize(
    ("data", "name", "cause"),
    [
        (PDF, "a.xlsx", "is a PDF, so its name should end in .pdf"),
        (b"Member ID,DOS,Paid\n" + b"7,2024-01-02,5\n" * 9_000, "a.csv", "like claim lines"),
        (xlsx(["Patient name", "CPT code", "Paid"]), "a.xlsx", "like claim lines"),
        (PDF[:20], "a.pdf", "cut short"),
        (b"<html><script>", "a.pdf", "web page"),
        (b"\xef\xbb\xbf <svg onload=x>", "a.txt", "web page"),
        (b"MZ\x90\0\3\0\0\0", "a.pdf", "unknown kind"),
        (b"echo hello", "a.bat", "should end in .csv"),
        (b"", "a.pdf", "empty"),
        (with_parts(xlsx(), {"xl/vbaProject.bin": "x"}), "a.xlsx", "macros"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refused(data, name, cause):
    with pytest.raises(Unreadable, match=cause):
        identify(data, name)
