"""Which part of an xlsx or xlsb package holds each sheet, the styles and the shared text."""

import posixpath
from collections.abc import Sequence
from typing import NamedTuple

from portal.reading.errors import DAMAGED, TooLarge, Unreadable
from portal.reading.package import Package

_WITHOUT_CELLS = ("chartsheet", "dialogsheet", "macrosheet")


class ListedSheet(NamedTuple):
    name: str
    hidden: bool
    relationship: str


class BookParts:
    def __init__(self, package: Package) -> None:
        self._package = package
        self.main = package.main_part()
        self._related = package.relationships(self.main)

    def single(self, kind: str) -> str | None:
        """`styles` or `sharedstrings`. A workbook may lack either, or fail to point to it."""
        named = [each.part for each in self._related.values() if each.kind == kind]
        return next((part for part in (*named, self._usual(kind)) if part in self._package), None)

    def worksheets(self, listed: Sequence[ListedSheet]) -> list[tuple[ListedSheet, str]]:
        """Each sheet that has cells, with its part."""
        if len(listed) > (most := self._package.limits.sheets):
            raise TooLarge(f"The file has more than the limit of {most} sheets.")
        found = []
        for number, sheet in enumerate(listed, 1):
            if related := self._related.get(sheet.relationship):
                if not related.kind.endswith(_WITHOUT_CELLS):
                    found.append((sheet, related.part))
            elif sheet.relationship or not sheet.hidden:  # old macro modules are hidden, with none
                found.append((sheet, self._usual(f"worksheets/sheet{number}")))
        if len({part for _, part in found}) < len(found):
            raise Unreadable(DAMAGED)
        return found

    def _usual(self, name: str) -> str:
        ending = posixpath.splitext(self.main)[1]
        return posixpath.join(posixpath.dirname(self.main), name + ending)
