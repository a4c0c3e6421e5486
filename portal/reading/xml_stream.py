"""Streams a spreadsheet's XML to a listener, so that a file is never held as a tree."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from xml.parsers import expat

from portal.reading.encodings import WINDOWS_1252_STRAYS, wide_encoding
from portal.reading.errors import DAMAGED, TooLarge, Unreadable
from portal.reading.limits import Limits

Attributes = dict[str, str]
CHUNK = 1 << 20
# A cell with a formula and a value takes three elements, each with an opening and a closing tag.
TAGS_PER_CELL = 6

# XML forbids these, but exports copy them from their databases.
_CONTROLS = bytes(set(range(32)) - set(b"\t\n\r"))
_CONTROL_REFERENCES = re.compile(
    rb"&#(?:x0*(?:[0-8BCEFbcef]|1[0-9A-Fa-f])|0*(?:[0-8]|1[124-9]|2[0-9]|3[01]));"
)
_MOST_NAMES = 10_000


class Listener:
    """Receives elements by their names without a prefix, which differs between programs."""

    # Elements whose content is not for this listener. A `Choice` repeats its `Fallback`.
    skipped: frozenset[str] = frozenset({"Choice"})

    def start(self, name: str, attributes: Attributes) -> None: ...

    def end(self, name: str) -> None: ...

    def text(self, text: str) -> None: ...


def unprefixed(attributes: Attributes) -> Attributes:
    return {name.rpartition(":")[2]: value for name, value in attributes.items()}


def in_chunks(data: bytes) -> Iterator[bytes]:
    return (data[start : start + CHUNK] for start in range(0, len(data), CHUNK))


def parse(chunks: Iterable[bytes], listener: Listener, limits: Limits) -> None:
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    names: dict[str, str] = {}
    depth, skipping_at, is_whole = 0, 0, False
    deepest, skipped = limits.nesting, listener.skipped
    on_start, on_end = listener.start, listener.end

    def start(name: str, attributes: Attributes) -> None:
        nonlocal depth, skipping_at
        depth += 1
        if depth > deepest:
            raise TooLarge(f"The file is nested deeper than the limit of {deepest} levels.")
        if name not in names:
            if len(names) == _MOST_NAMES:
                raise Unreadable(DAMAGED)
            names[name] = name.rpartition(":")[2]
        if skipping_at:
            return
        if (name := names[name]) in skipped:
            skipping_at, parser.CharacterDataHandler = depth, None
        else:
            on_start(name, attributes)

    def end(name: str) -> None:
        nonlocal depth, skipping_at, is_whole
        if not skipping_at:
            on_end(names[name])
        elif skipping_at == depth:
            skipping_at, parser.CharacterDataHandler = 0, listener.text
        depth -= 1
        is_whole = not depth

    def refuse_doctype(*_: object) -> None:
        # No spreadsheet program writes one, and its entities can expand without bound.
        raise Unreadable(DAMAGED)

    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = listener.text
    parser.StartDoctypeDeclHandler = refuse_doctype
    fed = 0
    try:
        for chunk in _as_utf8(iter(chunks)):
            parser.Parse(chunk, False)
            fed += len(chunk)
            if fed - parser.CurrentByteIndex > 2 * CHUNK:  # one endless tag
                raise Unreadable(DAMAGED)
        if fed:
            parser.Parse(b"", True)
    except Unreadable:
        raise
    except (expat.ExpatError, LookupError, OverflowError, ValueError) as error:
        # Web servers leave a page's footer after the end. A second document would be a loss.
        if not is_whole or f"<{next(iter(names))}".encode() in _rest(parser, chunk, fed):
            raise Unreadable(DAMAGED) from error


def _rest(parser: expat.XMLParserType, chunk: bytes, fed_before: int) -> bytes:
    return chunk[max(parser.ErrorByteIndex - fed_before, 0) :]


def _as_utf8(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Goes by the bytes, since programs declare UTF-16 and then write UTF-8."""
    first = next(chunks, b"")
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']((?i:windows|iso)[-\w]+)""", first[:200])
    encoding = wide_encoding(first) or (declared[1].decode() if declared else "utf-8")
    if encoding.lower() == "iso-8859-1":
        encoding = "utf-8"  # the default of many libraries, whatever they are given to write
    texts = codecs.iterdecode(chain([first], chunks), encoding, WINDOWS_1252_STRAYS)
    for text in chain([next(texts, "").lstrip("\ufeff \t\r\n")], texts):
        yield _CONTROL_REFERENCES.sub(b"", text.encode().translate(None, _CONTROLS))
