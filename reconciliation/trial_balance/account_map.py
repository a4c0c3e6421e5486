"""Rules that send accounts to lines, and the table in which they are uploaded."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal

from msgspec import Struct

from portal.reading.errors import TooLarge, Unreadable, quoted
from portal.reading.tables import Column, Row, Source, is_total, plain_words, read_table
from reconciliation.matching import NO_LINE
from reconciliation.trial_balance import labels
from reconciliation.trial_balance.model import MOST_ACCOUNTS, Account

MOST_RULES = 2 * MOST_ACCOUNTS
MOST_RANGES = 2_000
WHOLE = Decimal(100)
_RANGE = re.compile(r"(\d[\d-]*?|\d+\.\d+) ?(?:\.\.\.?|…) ?(\d[\d.-]*)")
_LEADING = re.compile(r"\d+")
_COLUMNS = (
    Column("account", "account", "account number"),
    Column("line", "line", "line key"),
    Column("share", "share", "share %", "percent", required=False),
    Column("reverse", required=False),
)


class Share(Struct, frozen=True, array_like=True, gc=False):
    line: str  # a key, or NO_LINE
    percent: Decimal = WHOLE
    # For a sheet in its lines' own signs that shows this amount negative all the same.
    reverse: bool = False


Shares = tuple[Share, ...]
# By `pattern_of` the accounts that each covers.
Rules = dict[str, Shares]


def pattern_of(text: object) -> str:
    """A number, a prefix, a range or a name, in the one form that rules are kept in."""
    written = labels.tidy(text)
    if span := _RANGE.fullmatch(written):
        if int(_digits(span[1])) > int(_digits(span[2])):
            raise Unreadable(f"The range {quoted(written)} ends before it starts.")
        if len(written) > 80:
            raise Unreadable(f"The range {quoted(written)} is too long.")
        return f"{span[1]}..{span[2]}"
    if re.fullmatch(r"[\w./:-]*\*", written):
        return written.upper()
    if re.fullmatch(r"[\d\s.*?-]*(\*|\?|\.\.)[\d\s.*?-]*", written) or not plain_words(written):
        raise Unreadable(
            f"{quoted(written)} is not an account, a prefix such as 50* or a range such as "
            "5000..5099."
        )
    number, _ = labels.split_label(written, is_numbered=False)
    code = labels.as_code(number or written)
    return code.upper() if code else plain_words(written)


def is_group(pattern: str) -> bool:
    return pattern.endswith("*") or ".." in pattern


def pattern_for(account: Account) -> str:
    """The rule for just this account."""
    code = labels.as_code(account.number)
    return code.upper() if code else plain_words(account.number or account.name) or account.name


def require_whole(shares: Sequence[Share]) -> None:
    if len({share.line for share in shares}) < len(shares):
        raise Unreadable("A line is given twice. Give it once, with its whole share.")
    if (total := sum(share.percent for share in shares)) != WHOLE:
        raise Unreadable(f"The shares add up to {total:f}%, and must come to 100%.")


def require_few(rules: Rules) -> None:
    if len(rules) > MOST_RULES or sum(".." in pattern for pattern in rules) > MOST_RANGES:
        raise TooLarge(f"A map holds at most {MOST_RULES:,} rules, {MOST_RANGES:,} of them ranges.")


def split(cents: int, shares: Shares) -> list[int]:
    """The odd cents go to the largest remainders, and among equals to the earlier line."""
    if len(shares) == 1:
        return [cents]
    exact = [divmod(abs(cents) * share.percent, WHOLE) for share in shares]
    parts = [int(part) for part, _ in exact]
    by_remainder = sorted(range(len(shares)), key=lambda place: -exact[place][1])
    for place in by_remainder[: abs(cents) - sum(parts)]:
        parts[place] += 1
    return [part if cents >= 0 else -part for part in parts]


class AccountMap:
    """The most specific rule wins: the number or name, the longest prefix, the narrowest range."""

    def __init__(self, rules: Mapping[str, Shares]) -> None:
        self.rules = rules
        self._bare = {_bare(pattern): pattern for pattern in rules if pattern[:1].isdigit()}
        self._has_prefixes = any(pattern.endswith("*") for pattern in rules)
        self._has_names = any(" " in pattern or pattern.islower() for pattern in rules)
        spans = [(pattern, *pattern.split("..")) for pattern in rules if _RANGE.fullmatch(pattern)]
        self._ranges = sorted((_Range(*span) for span in spans), key=lambda each: each.width)
        self._longest = max((len(each.high) for each in self._ranges), default=0)
        self._by_start: dict[str, str | None] = {}

    def pattern(self, account: Account) -> str | None:
        """That of the rule which covers the account."""
        rules, number = self.rules, account.number.upper()
        if number in rules:
            return number
        if number and (same := self._bare.get(_bare(number))):
            return same
        if self._has_names or not number:
            # A rule by name alone is for an account that has no number.
            for name in (pattern_for(account), plain_words(account.label)):
                if name in rules:
                    return name
        if not number:
            return "*" if "*" in rules else None
        # Some ledgers pad every number with zeros to ten digits.
        if len(number) >= 8 and number.startswith("00"):
            return self._covering(number, with_all=False) or self._covering(number.lstrip("0"))
        return self._covering(number)

    def _covering(self, number: str, *, with_all: bool = True) -> str | None:
        rules = self.rules
        if self._has_prefixes or not number.isalnum():
            for end in range(len(number), 0, -1):
                if (prefix := f"{number[:end]}*") in rules:
                    return prefix
                # The rule for 5010 covers 5010-100, unless a longer prefix does.
                if end > 3 and not number[end - 1].isalnum() and number[: end - 1] in rules:
                    return number[: end - 1]
        start = number[: self._longest + 1]
        if start not in self._by_start:
            self._by_start[start] = next((r.pattern for r in self._ranges if r.holds(start)), None)
        return self._by_start[start] or ("*" if with_all and "*" in rules else None)


class _Range:
    def __init__(self, pattern: str, low: str, high: str) -> None:
        self.pattern, self.low, self.high = pattern, low, high
        self._low, self._high = int(_digits(low)), int(_digits(high))
        self._size = len(_digits(high))
        self.width = Decimal(self._high - self._low + 1).scaleb(-self._size)

    def holds(self, number: str) -> bool:
        """By its leading digits: 5000..5099 holds 5010, 501000 and 5010-100."""
        leading = _LEADING.match(number)
        digits = (leading[0] if leading else "") if self.high.isdigit() else _digits(number)
        if len(digits) < len(_digits(self.low)):
            return False
        return self._low <= int(digits[: self._size]) <= self._high


def _digits(text: str) -> str:
    return re.sub(r"\D", "", text)


def _bare(number: str) -> str:
    """A spreadsheet drops the zeros at both ends of 05010.10."""
    return re.sub(r"^0+(?=\d)|(?<=\d)\.0+$|(?<=\.\d)0$", "", number)


def read_map(source: Source, find_line: Callable[[str], str]) -> Rules:
    """`find_line` gives the key of a line from its name, or raises Unreadable."""
    table = read_table(source, _COLUMNS)
    found: dict[str, list[tuple[Row, Share]]] = defaultdict(list)
    faulty = set()
    for row in table:
        if table.problems.is_full:
            break
        if all(row.cell(key).is_blank for key in ("line", "share")):
            continue  # an account that is listed, and not yet mapped
        if row.cell("line").is_blank and is_total(row.cell("account").value):
            continue
        known, pattern, line = len(table.problems.found), "", ""
        account, name = row.text("account", required=True), row.text("line", required=True)
        percent = row.percent("share")
        with table.problems.at(row.cell("account").address):
            pattern = account and pattern_of(account)
        with table.problems.at(row.cell("line").address):
            line = name and (NO_LINE if name.casefold() == NO_LINE else find_line(name))
        if percent is not None and not 0 <= percent <= WHOLE:
            row.refuse("share", "A share is a percentage from 0 to 100.")
        share = Share(line, WHOLE if percent is None else percent, bool(row.flag("reverse")))
        if len(table.problems.found) > known:
            faulty.add(pattern)
        elif share.percent != WHOLE or share not in [each for _, each in found[pattern]]:
            found[pattern].append((row, share))
    for pattern, rows in found.items():
        places = ", ".join(str(row.number) for row, _ in rows[:10])
        where = f"{rows[-1][0].cell('share').address} (account {pattern}, rows {places})"
        with table.problems.at(where):
            if pattern not in faulty:
                require_whole([share for _, share in rows])
    table.raise_problems()
    if not found:
        raise Unreadable("The map has a header but no rules.")
    rules = {p: tuple(share for _, share in rows if share.percent) for p, rows in found.items()}
    require_few(rules)
    return rules
