"""The parts of a zipped document, found by the package's own relationships (ECMA-376, part 2)."""

import posixpath
import zipfile
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import unquote

from portal.reading import xml_stream
from portal.reading.errors import DAMAGED, Unreadable
from portal.reading.limits import Limits
from portal.reading.xml_stream import CHUNK, Attributes, Listener

_USUAL_MAIN_PARTS = ("xl/workbook.xml", "xl/workbook.bin", "word/document.xml")
_MOST_RELATIONSHIP_BYTES = 4 << 20


class Relationship(NamedTuple):
    kind: str  # the last word of its type, in lower case: the rest differs in strict files
    part: str


class Package:
    """Names are compared as Excel compares them: in any case, and with either kind of slash."""

    def __init__(self, archive: zipfile.ZipFile, limits: Limits) -> None:
        self._archive, self.limits = archive, limits
        self._members = {_plain(member.filename): member for member in archive.infolist()}

    def __contains__(self, part: str) -> bool:
        return part in self._members

    def __iter__(self) -> Iterator[str]:
        return iter(self._members)

    def chunks(self, part: str, size: int = CHUNK) -> Iterator[bytes]:
        if part not in self._members:
            raise Unreadable(DAMAGED)
        with self._archive.open(self._members[part]) as stream:
            while chunk := stream.read(size):
                yield chunk

    def start_of(self, part: str, size: int = 4096) -> bytes:
        return next(self.chunks(part, size), b"") if part in self else b""

    def count(self, part: str, *marks: bytes) -> list[int]:
        """How often each mark occurs: far quicker than parsing, so an excess is refused early."""
        totals = [0] * len(marks)
        for chunk in self.chunks(part):
            totals = [total + chunk.count(mark) for total, mark in zip(totals, marks, strict=True)]
        return totals

    def parse(self, part: str, listener: Listener) -> None:
        xml_stream.parse(self.chunks(part), listener, self.limits)

    def main_part(self) -> str:
        """The workbook or document itself. Empty for a zip that is neither."""
        named = [part for kind, part in self.relationships("").values() if kind == "officedocument"]
        return next((part for part in (*named, *_USUAL_MAIN_PARTS) if part in self), "")

    def relationships(self, source: str) -> dict[str, Relationship]:
        """What a part points to, by id. The package's own have the empty name."""
        folder, name = posixpath.split(source)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        if listing not in self:
            return {}
        if self._members[listing].file_size > _MOST_RELATIONSHIP_BYTES:
            raise Unreadable(DAMAGED)
        found = _Relationships()
        self.parse(listing, found)
        return {
            each.get("Id", ""): Relationship(
                each.get("Type", "").rpartition("/")[2].lower(),
                self._resolve(folder, each.get("Target", "")),
            )
            for each in found.all
        }

    def _resolve(self, folder: str, target: str) -> str:
        target = target.strip().replace("\\", "/")
        # Some programs start from the root without a slash, and some from the folder with one.
        tried = (posixpath.join(folder, target), target, f"{folder}/{target}")
        return next((part for part in map(_plain, tried) if part in self), _plain(tried[0]))


def _plain(name: str) -> str:
    return posixpath.normpath("/" + unquote(name).replace("\\", "/").lower()).lstrip("/")


class _Relationships(Listener):
    def __init__(self) -> None:
        self.all: list[Attributes] = []

    def start(self, name: str, attributes: Attributes) -> None:
        if name == "Relationship":
            self.all.append(attributes)
