"""Text in whichever encoding it was saved."""

import codecs

from portal.reading.errors import DAMAGED, Unreadable

# An error handler for decoders: bytes that are not UTF-8 are read as Windows-1252.
WINDOWS_1252_STRAYS = "windows-1252-strays"


def decode(data: bytes) -> str:
    """Text in UTF-8, UTF-16, UTF-32 or Windows-1252, without its byte order mark."""
    wide = wide_encoding(data)
    try:
        return data.decode(wide or "utf-8").lstrip("\ufeff")
    except UnicodeDecodeError:
        if wide:
            raise Unreadable(DAMAGED) from None
    data = data.removeprefix(codecs.BOM_UTF8)
    # UTF-8 with a stray byte, as left by pasting one file into another, is still UTF-8.
    mended = data.decode("utf-8", "replace")
    strays = mended.count("\ufffd")
    accented = len(mended) - len(mended.encode("ascii", "ignore")) - strays
    return mended if accented >= strays else data.decode("cp1252", "replace")


def wide_encoding(data: bytes) -> str | None:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a mark, UTF-16 shows as a zero in every other byte.
    even, odd = data[0:400:2], data[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros) and 0 not in letters:
            return encoding
    return None


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(WINDOWS_1252_STRAYS, _as_windows_1252)
