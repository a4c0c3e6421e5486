"""Claims name patients, so the portal never takes them. This tells them by their headings."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from portal.reading.errors import Unreadable
from portal.reading.grid import Sheet
from portal.reading.limits import FILINGS
from portal.reading.tables import ROWS_SEARCHED_FOR_HEADER, plain_words, read_sheets

_PERSON = "(member|mbr|patient|pat|subscriber|recipient|beneficiary|bene|enrollee|medicaid)"
_NUMBER = "(id|identifier|no|nbr|num|number|key)"
_OF_ONE_CLAIM = re.compile(
    rf"{_PERSON}({_NUMBER}|(first|last|full)?name|dob|ssn)|member|patient|subscriber"
    rf"|(claim|clm|encounter)(line|control)?{_NUMBER}|icn|tcn|mrn|mbi|ssn|socialsecurity(number)?"
    r"|dob|dateofbirth|birthdate|(first|last)name|(primary|principal)?(diagnosis|dx)(code)?\d*"
)
_OF_ITS_CARE = re.compile(
    r"(service|svc|admit|admission|claimstart)(from|start)?(date|dt)|dateofservice|dos"
    r"|(cpt|hcpcs|procedure|ndc|drg)(code)?"
)
_BYTES_SEARCHED = 64 * 1024


class ClaimLines(Unreadable):
    """The message quotes nothing from the file."""

    def __init__(self, sign: str) -> None:
        super().__init__(
            f"This looks like claim lines: {sign}. Claims name patients, so the file was not "
            "kept. Run “mlr-portal lag” on your own machine, and use the totals that it writes."
        )


def refuse_if_patients_named(sheets: Sequence[Sheet]) -> None:
    """For a table of totals, which has no use for such a column."""
    if any(_has(_OF_ONE_CLAIM, row) for row in _top_rows(sheets)):
        raise ClaimLines("it has a column for the patient, the claim or the diagnosis")


def refuse_if_claims(data: bytes, *, is_text: bool) -> None:
    """For any document. It may list people for other reasons, so it must also tell of care."""
    try:
        sheets = read_sheets(_first_lines(data) if is_text else data, FILINGS)
    except Unreadable:
        return
    if any(_has(_OF_ONE_CLAIM, row) and _has(_OF_ITS_CARE, row) for row in _top_rows(sheets)):
        raise ClaimLines("it has columns for the patient or the claim, and for the service")


def _first_lines(data: bytes) -> bytes:
    start = data[:_BYTES_SEARCHED]
    if start.startswith((b"\xff\xfe", b"\xfe\xff")):
        start = start.decode("utf-16", "ignore").encode()
    return b"\n".join(start.splitlines()[:ROWS_SEARCHED_FOR_HEADER])


def _top_rows(sheets: Sequence[Sheet]) -> Iterator[Sequence[object]]:
    for sheet in sheets:
        yield from (x for x in islice(sheet.rows.values(), ROWS_SEARCHED_FOR_HEADER) if len(x) > 2)


def _has(heading: re.Pattern[str], row: Iterable[object]) -> bool:
    texts = (cell for cell in row if isinstance(cell, str))
    return any(heading.fullmatch(plain_words(text).replace(" ", "")) for text in texts)
