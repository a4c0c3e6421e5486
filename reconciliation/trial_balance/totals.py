"""Checking a sheet's own totals against its accounts."""

from array import array
from collections.abc import Sequence

from portal.figures import money
from portal.reading.errors import quoted
from reconciliation.trial_balance.model import Account, Note

MOST_NAMED = 20
MOST_CHILDREN = 60


def cents_text(cents: int) -> str:
    return money(f"{cents}e-2")


def listed(notes: Sequence[Note], what: str) -> list[Note]:
    """The first few, and how many more."""
    more = len(notes) - MOST_NAMED
    rest = [Note("warning", f"And {more:,} more {what}.")] if more > 0 else []
    return [*notes[:MOST_NAMED], *rest]


def row_numbers(rows: Sequence[int]) -> str:
    more = f" and {len(rows) - MOST_NAMED:,} more" if len(rows) > MOST_NAMED else ""
    return f"Row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:MOST_NAMED]))}{more}"


def parents_among(accounts: Sequence[Account], nets: Sequence[int]) -> dict[int, int]:
    """Accounts that hold the sum of those listed under them, each with how many those are."""
    parents: dict[int, int] = {}
    under: list[int] = []  # the nearest is last
    for place in reversed(range(len(accounts))):
        number, total = accounts[place].number, 0
        stem = number.rstrip("0-.")
        for count, child in enumerate(under[: -MOST_CHILDREN - 1 : -1] if nets[place] else (), 1):
            if not accounts[child].number.startswith(stem) or accounts[child].is_count:
                break
            total += nets[child]
            if total == nets[place]:
                parents[place] = count
                del under[-count:]
                break
        under.append(place)
    return parents


class Totals:
    """A total is right if some unbroken run of accounts, above it or below, adds up to it."""

    def __init__(self, unit: int) -> None:
        self.unit = unit  # in cents: what each figure may have been rounded to
        self.rows: list[int] = []
        # The running sums after each account, of its net and of its debit columns.
        self._nets, self._debits = array("d", [0]), array("d", [0])
        self._net = self._debit = 0
        self._seen: set[float] = set()
        self._seen_debits: set[float] = set()
        self._indexed = self._last = 0
        self._doubts: list[tuple[str, str, int, int, int]] = []

    def add(self, net: int, debit: int) -> None:
        self._net += net
        self._debit += debit
        self._nets.append(self._net)
        self._debits.append(self._debit)

    def agrees(self, net: int, debit: int | None, *, either_sign: bool = True) -> bool:
        """A report may show a total of credits as positive. `debit` is its debit columns part."""
        end = len(self._nets) - 1
        self._seen.update(self._nets[self._indexed : end])
        self._seen_debits.update(self._debits[self._indexed : end])
        self._indexed = end
        if debit and not net:
            return self._net in self._seen and self._debit - debit in self._seen_debits
        return (
            not net
            or self._net - net in self._seen
            or (either_sign and self._net + net in self._seen)
        )

    def check(self, row: int, where: str, label: str, net: int, debit: int | None) -> None:
        if not self.agrees(net, debit):
            self._doubts.append((where, label, net or debit or 0, len(self._nets) - 1, bool(net)))
        self.rows.append(row)

    def notes(self) -> list[Note]:
        wrong = []
        for number, (where, label, total, place, is_net) in enumerate(self._doubts):
            sums = self._nets if is_net else self._debits
            runs = {}
            # Searching is slow, and a sheet with this many doubts is told so in any case.
            if number < 10 * MOST_NAMED:
                near = [0, *range(max(place - 2000, 0), min(place + 2000, len(sums)))]
                runs = {n: abs(sums[n] - sums[place]) for n in near if n != place}
            nearest = min(runs, key=lambda n: abs(runs[n] - abs(total)), default=place)
            slack = self.unit * (abs(nearest - place) + 1) / 2 if self.unit > 1 else 0
            if abs(runs.get(nearest, 0) - abs(total)) > slack:
                found = f", and come nearest at {cents_text(int(runs[nearest]))}" if runs else ""
                text = (
                    f"{where}: {quoted(label or 'The total')} is {cents_text(abs(total))}. The "
                    f"accounts beside it do not add up to that{found}. It was left out."
                )
                wrong.append(Note("warning", text))
        checked = [Note("left", f"{row_numbers(self.rows)}: totals, checked and never added.")]
        return listed(wrong, "totals that differ") + checked * bool(self.rows)
