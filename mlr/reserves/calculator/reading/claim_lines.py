"""Claims name patients, so the portal never takes them. This tells them by their headings."""

import re
from collections.abc import Iterable

from portal.reading.errors import Unreadable
from portal.reading.tables import plain_words

_PERSON = "(member|mbr|patient|pat|subscriber|recipient|beneficiary|bene|enrollee|medicaid)"
_NUMBER = "(id|identifier|no|nbr|num|number|key)"
_OF_ONE_CLAIM = re.compile(
    rf"{_PERSON}({_NUMBER}|(first|last|full)?name|dob|ssn)|member|patient|subscriber"
    rf"|(claim|clm|encounter)(line|control)?{_NUMBER}|icn|tcn|mrn|mbi|ssn|socialsecurity(number)?"
    r"|dob|dateofbirth|birthdate|(first|last)name|(primary|principal)?(diagnosis|dx)(code)?\d*"
)


class ClaimLines(Unreadable):
    """The message quotes nothing from the file."""

    def __init__(self, sign: str) -> None:
        super().__init__(
            f"This looks like claim lines: {sign}. Claims name patients, so the file was not "
            "kept. Run “mlr-portal lag” on your own machine, and use the totals that it writes."
        )


def names_patients(headings: Iterable[object]) -> bool:
    return any(
        _OF_ONE_CLAIM.fullmatch(plain_words(heading).replace(" ", ""))
        for heading in headings
        if isinstance(heading, str)
    )
