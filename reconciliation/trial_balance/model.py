"""A trial balance once it is read, and what a person may say about how to read it."""

import zlib
from array import array
from collections.abc import Collection, Iterator
from datetime import date
from decimal import Decimal
from typing import Literal

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from portal.reading.errors import TooLarge, Unreadable, quoted
from portal.reading.tables import plain_words

MOST_ACCOUNTS = 50_000
MOST_FIGURES = 2_000_000
MOST_SEGMENTS = 500
NO_MONTH = 0
NO_COLUMN = -1

# Which side is positive. With "own", each amount is in its line's own sign.
Signs = Literal["debit", "credit", "own"]


class Options(Struct, frozen=True, kw_only=True):
    """Whatever is not given is told from the file. Sheets and columns count from 0."""

    sheet: int | None = None  # only this one, even where others are laid out alike
    columns: tuple[int, ...] = ()  # of amounts
    segment_column: int | None = None
    detail_column: int | None = None  # such as the department, to tell accounts apart by
    beside: dict[str, int] | None = None  # the columns other_months, in_parent and note
    account_rows: tuple[int, ...] = ()  # accounts, though they look like totals
    scale: int | None = None
    signs: Signs | None = None
    year_to_date: bool | None = None
    year_starts: int | None = None  # the month, from 1, in which year-to-date figures restart
    first_month: date | None = None  # where months have no year, or only a number
    # What the file is wanted for. It settles which year's column, and which column of segments.
    period: tuple[date, date] | None = None
    wanted_segments: tuple[str, ...] = ()
    line_names: tuple[str, ...] = ()  # in plain words: those that would read as totals


class Outline(Struct, frozen=True, kw_only=True):
    """The file's sheets and columns, for a person to choose among."""

    sheets: dict[int, str] = {}
    sheet: int = 0
    figures: dict[int, str] = {}
    texts: dict[int, str] = {}
    used: tuple[int, ...] = ()
    is_every_sheet: bool = False  # each is a month or a segment
    asked: str = ""  # the option that is still to be settled


class Question(Unreadable):
    """The file can be read in more than one way. `option` names the field that settles it."""

    def __init__(self, message: str, option: str) -> None:
        super().__init__(message)
        self.option = option
        self.outline = Outline()


class Note(Struct, frozen=True, array_like=True):
    kind: Literal["used", "left", "warning"]
    text: str


class Account(Struct, frozen=True, array_like=True, gc=False):
    number: str
    name: str
    row: int  # the first that it is in
    is_count: bool = False  # by its name: member months, and the like

    @property
    def key(self) -> str:
        """What a rule calls it."""
        return self.number or self.name

    @property
    def label(self) -> str:
        return f"{self.number} {self.name}".strip()


class Slice(Struct, frozen=True, array_like=True):
    """One segment's figures for one month. An account may come more than once."""

    segment: str
    month: int
    accounts: bytes  # 64-bit integers: places in `TrialBalance.accounts`
    cents: bytes

    @classmethod
    def of(cls, segment: str, month: int, cents: dict[int, int]) -> "Slice":
        return cls(
            segment, month, array("q", cents).tobytes(), array("q", cents.values()).tobytes()
        )

    def figures(self) -> Iterator[tuple[int, int]]:
        return zip(
            memoryview(self.accounts).cast("q"), memoryview(self.cents).cast("q"), strict=True
        )


class Beside(Struct, frozen=True, omit_defaults=True):
    """What a plan's own sheet may hold for a row, other than dollars for the period."""

    account: int
    segment: str
    answer: str = ""  # a rate, or yes or no
    other_months: int | None = None
    in_parent: str = ""
    note: str = ""


class TrialBalance(Struct, frozen=True, kw_only=True):
    accounts: list[Account]
    slices: list[Slice]
    beside: list[Beside] = []
    segments: tuple[str, ...] = ()
    # False for columns that only their headings tell apart: they may not be parts of a whole.
    segments_add_up: bool = True
    is_signed: bool  # debits are positive
    out_of_balance: int = 0  # in cents
    scale: int = 1
    notes: tuple[Note, ...] = ()
    outline: Outline = Outline()

    @property
    def months(self) -> list[int]:
        return sorted({each.month for each in self.slices} - {NO_MONTH})

    @property
    def is_balanced(self) -> bool:
        return self.is_signed and not self.out_of_balance

    def nets(
        self, months: Collection[int] | None = None, segments: Collection[str] | None = None
    ) -> list[int]:
        """Each account's cents. A file with no months is taken to be those asked for."""
        nets = [0] * len(self.accounts)
        for each in self.slices:
            if (months is None or each.month == NO_MONTH or each.month in months) and (
                segments is None or each.segment in segments
            ):
                for account, cents in each.figures():
                    nets[account] += cents
        return nets

    def amount(self, cents: int, *, is_count: bool = False) -> Decimal:
        """“In thousands” is said of dollars only."""
        return Decimal(cents // self.scale if is_count else cents).scaleb(-2)

    def segment_named(self, name: str) -> str:
        """By its whole name, or by its code or the words after it: “10 - Medicaid”."""
        if name in self.segments:
            return name
        found = [each for each in self.segments if plain_words(each) == plain_words(name)]
        found = found or [each for each in self.segments if plain_words(name) in names_of(each)]
        if len(found) == 1:
            return found[0]
        if not self.segments:
            raise Unreadable(f"The file has no segments, so it has none named {quoted(name)}.")
        named = ", ".join(map(quoted, (found or self.segments)[:20]))
        raise Unreadable(f"No single segment is named {quoted(name)}. The file has {named}.")

    def continued_by(self, other: "TrialBalance") -> "TrialBalance":
        """With the other's figures for the months that this one lacks."""
        if not (self.months and other.months):
            raise Unreadable("Only files with months can be joined.")
        if (self.is_signed, self.scale) != (other.is_signed, other.scale):
            raise Unreadable("The files differ in their signs or units, and cannot be joined.")
        own = set(self.months)
        return self.with_figures_of(
            replace(other, slices=[s for s in other.slices if s.month not in own])
        )

    def with_figures_of(self, other: "TrialBalance") -> "TrialBalance":
        accounts = list(self.accounts)
        places = {account.key: place for place, account in enumerate(accounts)}
        for account in other.accounts:
            if places.setdefault(account.key, len(accounts)) == len(accounts):
                accounts.append(account)
        moved = [places[account.key] for account in other.accounts]
        added = [
            replace(each, accounts=array("q", (moved[a] for a, _ in each.figures())).tobytes())
            for each in other.slices
        ]
        if (
            len(accounts) > MOST_ACCOUNTS
            or sum(len(s.cents) for s in self.slices + added) > 8 * MOST_FIGURES
        ):
            raise TooLarge(
                f"Together they pass the limit of {MOST_ACCOUNTS:,} accounts or "
                f"{MOST_FIGURES:,} figures."
            )
        return replace(
            self,
            accounts=accounts,
            slices=self.slices + added,
            beside=self.beside + [replace(b, account=moved[b.account]) for b in other.beside],
            segments=tuple(dict.fromkeys(self.segments + other.segments)),
            out_of_balance=self.out_of_balance or other.out_of_balance,
        )

    def packed(self) -> bytes:
        return zlib.compress(msgspec.msgpack.encode(self), 1)

    @classmethod
    def unpacked(cls, packed: bytes) -> "TrialBalance":
        return msgspec.msgpack.decode(zlib.decompress(packed), type=cls)


def names_of(segment: str) -> set[str]:
    words = plain_words(segment)
    code, _, rest = words.partition(" ")
    return {words, code, rest} if any(map(str.isdigit, code)) else {words}
