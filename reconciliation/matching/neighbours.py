"""What an account's place in its chart says. No numbering scheme is taken on trust."""

import re
from collections import defaultdict
from collections.abc import Container, Iterator, Sequence

from reconciliation.matching.vocabulary import NO_LINE, Side

EACH_WAY = 2
LEAST_BALANCE_SHEET_SHARE = 0.7
FEWEST_BALANCE_SHEET_ACCOUNTS = 4
_DIGITS = re.compile(r"[0-9]{3,}")


def settled_by_neighbours(
    numbers: Sequence[str],
    sides: Sequence[Side | None],
    proposals: Sequence[str | None],
    unknown: Container[int],
    broad_lines: Container[str],
) -> list[str | None]:
    """An account amid the assets or the liabilities is taken off its line. One whose name said
    nothing (its place is in `unknown`) joins the two before and the two after, if they agree."""
    settled = list(proposals)
    blocks = _blocks(numbers)
    for (digit, _), places in blocks.items():
        for at in range(EACH_WAY, len(places) - EACH_WAY):
            if (place := places[at]) in unknown:
                around = places[at - EACH_WAY : at] + places[at + 1 : at + 1 + EACH_WAY]
                line = proposals[around[0]]
                agreed = all((proposals[x], sides[x]) == (line, sides[place]) for x in around)
                if agreed and line is not None and line in broad_lines:
                    settled[place] = line
        if digit in "12" and len(blocks) > 1:
            for place in _amid_the_balance_sheet(places, proposals):
                settled[place] = NO_LINE
    return settled


def _blocks(numbers: Sequence[str]) -> dict[tuple[str, int], list[int]]:
    """By first digit and length, in order. Of `01-4010-200`, the longest part is the account."""
    accounts = [max(_DIGITS.findall(number), key=len, default="") for number in numbers]
    blocks = defaultdict(list)
    for place in sorted(range(len(numbers)), key=lambda at: (accounts[at], numbers[at])):
        if account := accounts[place]:
            blocks[account[0], len(account)].append(place)
    return blocks


def _amid_the_balance_sheet(places: list[int], proposals: Sequence[str | None]) -> Iterator[int]:
    on_none = [at for at, place in enumerate(places) if proposals[place] == NO_LINE]
    proposed = sum(proposals[place] is not None for place in places)
    if len(on_none) >= max(FEWEST_BALANCE_SHEET_ACCOUNTS, LEAST_BALANCE_SHEET_SHARE * proposed):
        yield from places[on_none[0] : on_none[-1]]
