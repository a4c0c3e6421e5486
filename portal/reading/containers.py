"""What kind of file some bytes are, whatever their name says."""

import io
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from portal.reading.encodings import decode as decode
from portal.reading.encodings import wide_encoding
from portal.reading.errors import DAMAGED as DAMAGED
from portal.reading.errors import PASSWORD as PASSWORD
from portal.reading.errors import TooLarge, Unreadable
from portal.reading.limits import Limits, megabytes
from portal.reading.package import Package

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_SIGNATURES = {
    b"%PDF-": "pdf",
    b"\x89PNG\r\n\x1a\n": "png",
    b"\xff\xd8\xff": "jpeg",
    b"GIF87a": "gif",
    b"GIF89a": "gif",
    b"\x1f\x8b": "gzip",
    b"{\\rtf": "rtf",
}
# A web server may send a blank line or a byte order mark before the file.
_ZIP = re.compile(rb"(?:\xef\xbb\xbf|\s){0,64}(?:PK\x07\x08|PK00)?PK(?:\x03\x04|\x05\x06)")
# The opening record of Excel 2 to 8, which older exports write with no compound file round it.
_BARE_XLS = re.compile(rb"\x09[\x00\x02\x04\x08][\x04-\x14]\x00..[\x05\x10]\x00", re.DOTALL)
_OPEN_DOCUMENT = re.compile(rb"vnd\.oasis\.opendocument\.(spreadsheet|text)")
_MARKUP = re.compile(r"<(?:!doctype|!--|\?xml|\?mso|html|svg|script|table|(?:\w+:)?workbook)")
_MIME = re.compile(r"^content-type:\s*(?:multipart/|text/html)", re.MULTILINE)

DESCRIPTIONS = {
    "pdf": "a PDF",
    "png": "a PNG picture",
    "jpeg": "a JPEG picture",
    "gif": "a GIF picture",
    "gzip": "a gzip archive",
    "zip": "a zip archive",
    "rtf": "an RTF document",
    "xlsx": "an Excel workbook",
    "xls": "an Excel 97–2003 workbook",
    "xlsb": "an Excel binary workbook",
    "xml": "an XML Spreadsheet 2003",
    "html": "a web page with tables",
    "mhtml": "a web page in a single file",
    "fods": "a flat OpenDocument spreadsheet",
    "ods": "an OpenDocument spreadsheet",
    "docx": "a Word document",
    "doc": "a Word 97–2003 document",
    "odt": "an OpenDocument text",
    "markup": "a web page or XML",
    "text": "plain text",
    "binary": "of an unknown kind",
}


def kind_of(data: bytes, limits: Limits) -> str:
    """A key of DESCRIPTIONS. Refuses what is empty, too large, damaged or locked."""
    limits.require_bytes(len(data))
    if not data:
        raise Unreadable("The file is empty.")
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            return kind
    if _ZIP.match(data):
        with open_package(data, limits) as package:
            return _kind_of_zip(package)
    if _BARE_XLS.match(data):
        return "xls"
    if data.startswith(_COMPOUND_FILE):
        return _kind_of_compound_file(data)
    start = data[:4096].decode(wide_encoding(data) or "latin-1", "ignore")
    if sum(character < "\t" or "\x0e" <= character < "\x1a" for character in start) > 1:
        return "binary"
    return _kind_of_text(data, start.lstrip("\ufeff\xef\xbb\xbf \t\r\n").lower())


@contextmanager
def open_package(data: bytes, limits: Limits) -> Iterator[Package]:
    with open_zip(data, limits) as archive:
        yield Package(archive, limits)


@contextmanager
def open_zip(data: bytes, limits: Limits) -> Iterator[zipfile.ZipFile]:
    """An archive within the limits. `zipfile` never unpacks more than the sizes checked here."""
    # Counted before opening, because opening builds an object for every entry.
    if data.count(b"PK\x01\x02") > limits.parts:
        raise TooLarge(f"The file holds more than the limit of {limits.parts:,} parts.")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            if any(member.flag_bits & 1 for member in members):
                raise Unreadable(PASSWORD)
            if any(member.compress_type not in (0, zipfile.ZIP_DEFLATED) for member in members):
                raise Unreadable(DAMAGED)
            if sum(member.file_size for member in members) > limits.unpacked_bytes:
                limit = megabytes(limits.unpacked_bytes)
                raise TooLarge(f"Unpacked, the file is larger than the limit of {limit}.")
            for member in members:
                _allow_other_slashes(member, data)
            yield archive
    except Unreadable:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        struct.error,
        EOFError,
        NotImplementedError,
        ValueError,
    ) as error:
        raise Unreadable(DAMAGED) from error


def _allow_other_slashes(member: zipfile.ZipInfo, data: bytes) -> None:
    """A zip names each part twice, and `zipfile` refuses one whose two names differ at all."""
    start = member.header_offset + 30
    local = data[start : start + len(member.orig_filename)].decode("cp437")
    if local.replace("\\", "/").lower() == member.orig_filename.replace("\\", "/").lower():
        member.orig_filename = local if local.isascii() else member.orig_filename


def _kind_of_zip(package: Package) -> str:
    if main := package.main_part():
        start = package.start_of(main)
        if start.startswith(b"\x83\x01"):  # BrtBeginBook
            return "xlsb"
        markup = re.sub(rb"(?s)<!--.*?-->", b"", start.replace(b"\0", b""))
        root = re.search(rb"<(?:[\w.-]+:)?(\w+)", markup)
        if root and root[1] in (b"workbook", b"document"):
            return "xlsx" if root[1] == b"workbook" else "docx"
        if main.startswith(("xl/", "word/")):
            raise Unreadable(DAMAGED)
    manifest = package.start_of("meta-inf/manifest.xml", 100_000)
    if not (named := _OPEN_DOCUMENT.search(package.start_of("mimetype") or manifest)):
        return "zip"
    if b"encryption-data" in manifest:
        raise Unreadable(PASSWORD)
    return "ods" if named[1] == b"spreadsheet" else "odt"


def _kind_of_compound_file(data: bytes) -> str:
    def has_stream(name: str) -> bool:
        """A directory entry is 128 bytes long, and starts with the stream's name in any case."""
        entries = re.finditer(re.escape(f"{name}\0".encode("utf-16-le")), data, re.IGNORECASE)
        return any(entry.start() % 128 == 0 for entry in entries)

    if "EncryptedPackage\0".encode("utf-16-le") in data or has_stream("EncryptionInfo"):
        raise Unreadable(PASSWORD)
    is_workbook = has_stream("Workbook") or has_stream("Book")
    # Either may be embedded in the other. Word keeps what it embeds in an ObjectPool.
    if has_stream("WordDocument") and (not is_workbook or has_stream("ObjectPool")):
        return "doc"
    if is_workbook:
        return "xls"
    raise Unreadable(DAMAGED)


def _kind_of_text(data: bytes, opening: str) -> str:
    if re.match(r"[a-z-]+:", opening) and "mime-version:" in opening and _MIME.search(opening):
        return "mhtml"
    if not re.match(r"[^\r\n]*<[a-z!?]", opening):
        return "text"
    text = decode(data)
    if opening.startswith("<"):
        if re.search(r"<(?:\w+:)?workbook[\s>]", opening) and "office:spreadsheet" in opening:
            return "xml"
        if "<office:document" in opening and "<office:spreadsheet" in text:
            return "fods"
    # A report's title may come before its first tag, but a CSV file's cell may hold HTML too.
    is_page = opening.startswith("<") or re.search(r"(?i)</(table|body|html)>\s*$", text[-200:])
    if is_page and re.search(r"(?i)<(?:table|frameset)\b", text):
        return "html"
    return "markup" if _MARKUP.match(opening) else "text"
