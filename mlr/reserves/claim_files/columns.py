"""Which of a claim file's columns hold the two dates and the amount."""

import re
from collections.abc import Mapping, Sequence

from portal.reading.errors import Unreadable, quoted
from portal.reading.grid import column_letters

NEEDED = {"incurred": "date of service", "paid": "paid date", "amount": "paid amount"}
ROLES = (*NEEDED, "category")

_DATE, _CLAIM = "(date|dt)", "(claim|clm|line|claimline)"
_SERVICE, _START = "(service|svc|srvc|serv)", "(from|start|begin|bgn|bgng|first)"
_PAID, _AMOUNT = "(paid|pd|payment|pmt|pymt)", "(amount|amt)"
# Headings without spaces or punctuation. Earlier ones win.
_USUAL = {
    "incurred": (
        f"incurred{_DATE}?|{_DATE}incurred",
        f"{_SERVICE}{_DATE}|{_DATE}(of)?{_SERVICE}|dos",
        f"(claim|clm){_START}{_DATE}",
        f"{_SERVICE}{_START}{_DATE}|{_SERVICE}{_DATE}{_START}|{_START}({_DATE}of)?{_SERVICE}{_DATE}?"
        f"|{_START}dos|dos{_START}|fdos|{_DATE}of{_SERVICE}{_START}",
        f"{_CLAIM}({_SERVICE}{_START}?|{_START}){_DATE}|from{_DATE}",
        f"(incurred|{_SERVICE})month",
    ),
    "paid": (
        f"{_CLAIM}?(paid|pd){_DATE}|{_DATE}paid",
        f"{_CLAIM}?(payment|pmt|pymt|pay){_DATE}|{_DATE}ofpayment",
        f"(check|chk|remit|remittance){_DATE}",
        f"{_PAID}month",
        "paid",
    ),
    "amount": (
        f"{_PAID}{_AMOUNT}(usd)?|{_AMOUNT}paid",
        f"({_CLAIM}|net|plan|total|tot|medicaid|mdcd)({_PAID}{_AMOUNT}?|{_AMOUNT}paid)",
        _AMOUNT,
        "paid",
    ),
}


class NoHeader(Unreadable):
    """This row is not the header, or the header lacks a column."""


def _bare(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading[:200].casefold())


def find_columns(headings: Sequence[str], chosen: Mapping[str, str]) -> dict[str, int]:
    """`chosen` gives the heading of any role that is not to be guessed."""
    bare = [_bare(heading) for heading in headings]
    places = {}
    for role, name in chosen.items():
        exact = [at for at, heading in enumerate(headings) if heading.strip() == name]
        found = exact or [at for at, heading in enumerate(bare) if heading == _bare(name)]
        if not found:
            raise NoHeader(f"No column is headed {quoted(name)}.")
        places[role] = found
    # A column headed just "paid" is whichever of the two is left.
    for last_resort in (False, True):
        for role, patterns in _USUAL.items():
            for pattern in patterns if last_resort else (p for p in patterns if p != "paid"):
                taken = {at for found in places.values() for at in found}
                found = [
                    at for at, x in enumerate(bare) if re.fullmatch(pattern, x) and at not in taken
                ]
                if found and role not in places:
                    places[role] = found
    if missing := [role for role in NEEDED if role not in places]:
        raise NoHeader(
            f"No heading was found for the {' or the '.join(NEEDED[role] for role in missing)}. "
            f"Give {' '.join(f'--column {role}=NAME' for role in missing)}."
        )
    for role, (first, *others) in places.items():
        if others:
            raise Unreadable(
                f"Columns {column_letters(first)} and {column_letters(others[0])} could both be "
                f"the {NEEDED.get(role, role)}. Give --column {role}=NAME, or rename one."
            )
    if len({found[0] for found in places.values()}) < len(places):
        raise Unreadable("One column is named for two things.")
    return {role: found[0] for role, found in places.items()}
