"""What an account's place in its chart says. No numbering scheme is taken on trust."""

import re
from collections import defaultdict
from collections.abc import Container, Sequence

from reconciliation.matching.vocabulary import NO_LINE, Side

EACH_WAY = 2
_BALANCE_SHEET_DIGITS = "123"
_DIGITS = re.compile(r"\d{3,}")


def settled_by_neighbours(
    numbers: Sequence[str],
    sides: Sequence[Side | None],
    proposals: Sequence[str | None],
    unknown: Container[int],
    broad_lines: Container[str],
) -> list[str | None]:
    """Where the two accounts before and the two after agree, an account whose name said nothing
    (its place is in `unknown`) joins them, and one amid the balance sheet is taken off its line."""
    blocks: dict[tuple[str, int], list[int]] = defaultdict(list)
    for place, number in enumerate(numbers):
        if digits := _DIGITS.match(number):
            blocks[digits[0][0], len(digits[0])].append(place)
    settled = list(proposals)
    for (digit, _), places in blocks.items():
        places.sort(key=numbers.__getitem__)
        for at in range(EACH_WAY, len(places) - EACH_WAY):
            place = places[at]
            around = places[at - EACH_WAY : at] + places[at + 1 : at + 1 + EACH_WAY]
            line = proposals[around[0]]
            if line is None or any(proposals[other] != line for other in around):
                continue
            if line == NO_LINE and digit in _BALANCE_SHEET_DIGITS:
                settled[place] = NO_LINE
            elif place in unknown and line in broad_lines:
                is_same_side = all(sides[other] == sides[place] for other in around)
                settled[place] = line if is_same_side else None
    return settled
