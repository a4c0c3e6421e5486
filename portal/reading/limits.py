"""How much a reader accepts. The limits are well above real use; docs/files.md lists them."""

from dataclasses import dataclass

from portal.reading.errors import TooLarge

MEGABYTE = 1024 * 1024


@dataclass(frozen=True)
class Limits:
    file_bytes: int = 25 * MEGABYTE
    unpacked_bytes: int = 100 * MEGABYTE
    parts: int = 2_000  # files inside a zip, such as an xlsx
    sheets: int = 100
    rows: int = 200_000
    columns: int = 512
    cells: int = 2_000_000  # in all sheets, counting the gaps to the left of a filled cell
    cell_characters: int = 32_767  # Excel's own limit
    nesting: int = 64  # of XML elements

    def require_bytes(self, size: int) -> None:
        if size > self.file_bytes:
            raise TooLarge(f"The file is larger than the limit of {megabytes(self.file_bytes)}.")


# Reference tables and other imports by agency staff.
TABLES = Limits()
# A filing has about a hundred figures, but may sit in a plan's own large workbook.
FILINGS = Limits(file_bytes=10 * MEGABYTE, unpacked_bytes=50 * MEGABYTE, rows=20_000, cells=500_000)
# 2,000,000 figures, each in a debit or a credit column, beside 50,000 accounts' numbers and names.
LEDGERS = Limits(
    file_bytes=50 * MEGABYTE, unpacked_bytes=250 * MEGABYTE, rows=1_048_576, cells=4_500_000
)
ATTACHMENTS = Limits(file_bytes=50 * MEGABYTE, unpacked_bytes=500 * MEGABYTE)


def megabytes(size: int) -> str:
    return f"{size / MEGABYTE:,.3g} MB"
