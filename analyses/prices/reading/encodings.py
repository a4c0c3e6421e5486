"""From bytes in any encoding that publishers use to UTF-8."""

import codecs
from collections.abc import Callable, Iterator
from itertools import chain

import pyarrow as pa

from analyses.prices.reading.errors import UnreadableFile
from portal.reading.encodings import WINDOWS_1252_STRAYS, wide_encoding

NOT_UTF8 = "Some text is not UTF-8, and was read as Windows-1252."


def as_utf8(chunks: Iterator[bytes], warn: Callable[[str], None]) -> Iterator[bytes]:
    """Valid UTF-8 with no byte-order mark. A character is never split between chunks."""
    first = next(chunks, b"")
    if encoding := wide_encoding(first):
        return _from_wide(chain([first], chunks), encoding)
    return _from_narrow(chain([first.removeprefix(codecs.BOM_UTF8)], chunks), warn)


def _from_wide(chunks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    try:
        for text in codecs.iterdecode(chunks, encoding):
            yield text.encode()
    except UnicodeError:
        raise UnreadableFile(
            f"The file's {encoding.upper()} text is damaged or cut short. Download it again."
        ) from None


def _from_narrow(chunks: Iterator[bytes], warn: Callable[[str], None]) -> Iterator[bytes]:
    """Judges byte by byte: the first Windows-1252 character may come a gigabyte in."""
    rest = b""
    for chunk in chunks:
        data, rest = rest + chunk, b""
        if data.isascii() or _is_utf8(data):
            yield data
            continue
        try:
            _, used = codecs.utf_8_decode(data, "strict", False)
            yield data[:used]
        except UnicodeDecodeError:
            warn(NOT_UTF8)
            text, used = codecs.utf_8_decode(data, WINDOWS_1252_STRAYS, False)
            yield text.encode()
        rest = data[used:]
    if rest:
        warn(NOT_UTF8)
        yield rest.decode("cp1252", "replace").encode()


def _is_utf8(data: bytes) -> bool:
    """Arrow checks in place, where decoding would make a copy of twice the size."""
    bounds = pa.array([0, len(data)], pa.int32()).buffers()[1]
    try:
        pa.StringArray.from_buffers(1, bounds, pa.py_buffer(data)).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True
