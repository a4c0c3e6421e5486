"""Making spreadsheets for tests, and having LibreOffice save them again."""

import io
import shutil
import subprocess
import tempfile
import zipfile
from pathlib import Path

import xlsxwriter

from portal.reading.tables import read_sheets
from tests.support.prerequisites import require

# By default LibreOffice trusts the results saved in a file. This makes it recalculate them all.
_RECALCULATE = """<?xml version="1.0" encoding="UTF-8"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item>
</oor:items>"""


def resave(files, ending):
    """Name to xlsx bytes in, name to recalculated bytes out, in one run of LibreOffice."""
    require(shutil.which("soffice"), "LibreOffice is not installed")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "profile/user").mkdir(parents=True)
        (folder / "profile/user/registrymodifications.xcu").write_text(_RECALCULATE)
        paths = [folder / f"{number}.xlsx" for number in range(len(files))]
        for path, data in zip(paths, files.values(), strict=True):
            path.write_bytes(data)
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        options = ["--headless", "--convert-to", ending, "--outdir", folder / "out"]
        subprocess.run(
            ["soffice", profile, *options, *paths], check=True, capture_output=True, timeout=900
        )
        return {
            key: (folder / "out" / f"{number}.{ending}").read_bytes()
            for number, key in enumerate(files)
        }


def xlsx(*rows, name="Data", cells=None):
    """A workbook of one sheet. A value may come as (value, number format)."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        sheet = book.add_worksheet(name)
        for row, values in enumerate(rows):
            for column, value in enumerate(values):
                value, code = value if isinstance(value, tuple) else (value, None)
                sheet.write(row, column, value, code and book.add_format({"num_format": code}))
        for address, value in (cells or {}).items():
            sheet.write(address, value)
    return output.getvalue()


def parts_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(parts):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return output.getvalue()


def with_parts(data, parts):
    """A copy of an xlsx or ods file with some of its parts replaced or added."""
    return zipped(parts_of(data) | parts)


def cells_of(data):
    """Each value by its sheet's name, its row from 1 and its column from 0."""
    return {
        (sheet.name, row, cell.column): cell.value
        for sheet in read_sheets(data)
        for row in sheet.rows
        for cell in sheet.filled_cells(row)
    }


def cells_by_calamine(data):
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return {
        (name, row, column): value
        for name in book.sheet_names
        for row, values in enumerate(book.get_sheet_by_name(name).to_python(False), 1)
        for column, value in enumerate(values)
        if str(value).strip()
    }


def edited(data, change):
    """A workbook after `change` has been made to it with openpyxl, which drops saved results."""
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data))
    change(book)
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()
