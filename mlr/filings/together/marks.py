"""Which reports were ticked, and what the page showed of each."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from mlr.filings.together.progress import Progress

_MARK = re.compile(r"([0-9]{1,18}):([0-9]{1,9}):([0-9a-f]{64})")


@dataclass(frozen=True)
class Mark:
    """The value of a report's tick box: what the page showed of it."""

    filing_id: int
    revision: int
    digest: str

    @classmethod
    def of(cls, progress: Progress) -> "Mark":
        return cls(progress.filing.pk, progress.filing.revision, progress.draft.digest)

    def __str__(self) -> str:
        return f"{self.filing_id}:{self.revision}:{self.digest}"


def read_marks(values: Iterable[str]) -> dict[int, Mark] | None:
    """By filing id. None if any is not a mark."""
    marks = {}
    for value in values:
        if not (found := _MARK.fullmatch(value)):
            return None
        marks[int(found[1])] = Mark(int(found[1]), int(found[2]), found[3])
    return marks
