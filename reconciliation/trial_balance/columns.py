"""Which columns of figures to use. Every other one is named, with the reason."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal

from portal.reading.errors import quoted
from portal.reading.tables import plain_words
from reconciliation.trial_balance.amounts import number_in
from reconciliation.trial_balance.header import Header
from reconciliation.trial_balance.headings import Heading
from reconciliation.trial_balance.model import NO_COLUMN, Note, Options, Question, names_of
from reconciliation.trial_balance.months import When, months_between

_FIRST_HALF = re.compile(r"jan\w* (to )?jun\w*( \d+)?")
# Of several measures of the same accounts, the first of these that the file has is used.
# Each is a role, and whether it has debit and credit columns.
_MEASURES = [
    *(("final", sides) for sides in (True, False)),
    *((role, True) for role in ("ytd", "activity", "")),
    *((role, False) for role in ("ytd", "activity", "")),
    *((role, sides) for role in ("closing", "unadjusted", "mtd") for sides in (True, False)),
]


@dataclass(frozen=True)
class Used:
    heading: Heading
    sign: int
    segment: str = ""
    when: When | None = None

    def within(self, segment: str) -> str:
        """Its segment, in a row that may name one too."""
        return " / ".join(filter(None, (segment, self.segment)))


@dataclass
class Columns:
    used: list[Used] = field(default_factory=list)
    totals: list[Heading] = field(default_factory=list)  # checked against the used ones
    beside: dict[str, int] = field(default_factory=dict)
    segments_add_up: bool = True
    notes: list[Note] = field(default_factory=list)


def choose_columns(header: Header, options: Options) -> Columns:
    return _Chooser(header, options).choose()


def titles(headings: list[Heading]) -> str:
    names = [heading.title for heading in headings]
    if len(names) > 30:
        names[28:-1] = [f"{len(names) - 29} more"]
    return f"Column{'s' * (len(names) > 1)} {', '.join(names)}"


def _titles_or_range(headings: list[Heading]) -> str:
    """A long run of months is plainer by its ends."""
    first, last = headings[0], headings[-1]
    is_run = [heading.column for heading in headings] == list(range(first.column, last.column + 1))
    if is_run and len(headings) > 6 and all(heading.when for heading in headings):
        return f"Columns {first.title} to {last.title}"
    return titles(headings)


class _Chooser:
    def __init__(self, header: Header, options: Options) -> None:
        self.header, self.options, self.found = header, options, Columns()
        self.open = [h for h in header.figures if h.sample or h.is_of_figures]
        self.period = months_between(*options.period) if options.period else None
        self.subtracted: list[Heading] = []
        wanted = set(map(plain_words, options.wanted_segments))
        for heading in self.open:
            is_time = heading.when and (heading.when.is_monthly or not heading.rest)
            if plain_words(heading.text) in wanted and not (heading.side or is_time):
                heading.role, heading.rest, heading.when = "", heading.text, None

    def choose(self) -> Columns:
        self._set_beside()
        if chosen := self.options.columns:
            known = {heading.column for heading in self.open}
            if not known.issuperset(chosen):
                raise Question("A chosen column holds no figures. Choose again.", "columns")
            self._leave(lambda h: h.column not in chosen, "not chosen")
            is_monthly = self._is_monthly()
        else:
            is_monthly = self._narrow()
        self._use(is_monthly)
        return self.found

    def _narrow(self) -> bool:
        self._leave(lambda h: not h.text, "no heading", warn=True)
        self._leave(lambda h: h.role == "comparison", "for comparison only")
        self._name_balances()
        opening = self._leave(lambda h: h.role == "opening", "opening balances")
        if is_monthly := self._is_monthly():
            self._keep_months()
        else:
            self._keep_period()
        if totals := self._leave(lambda h: h.role == "total" and not h.side, "", quietly=True):
            self._weigh_totals(totals)
        self._keep_measure(is_monthly)
        if any(heading.side for heading in self.open):
            sided = self._leave(lambda h: h.role == "total", "totals, which are never added")
            self.found.totals = self.found.totals or (sided if len(sided) == 2 else [])
        elif not is_monthly and len(opening) == 1 and [h.role for h in self.open] == ["closing"]:
            self.subtracted = opening
            self.found.notes.remove(Note("left", f"{titles(opening)}: opening balances."))
        return is_monthly

    def _leave(
        self,
        test: Callable[[Heading], object],
        why: str,
        *,
        warn: bool = False,
        quietly: bool = False,
    ) -> list[Heading]:
        """Unless that would leave none."""
        left = [heading for heading in self.open if test(heading)]
        if not left or len(left) == len(self.open):
            return []
        columns = {heading.column for heading in left}
        self.open = [heading for heading in self.open if heading.column not in columns]
        if warn:
            self.found.notes.append(Note("warning", f"{titles(left)}: left out, {why}."))
        elif not quietly:
            self.found.notes.append(Note("left", f"{titles(left)}: {why}."))
        return left

    def _name_balances(self) -> None:
        """On either side of the debits and credits, a balance may go by its date alone."""
        moves = [
            place
            for place, h in enumerate(self.open)
            if not h.when and (h.role == "activity" or (h.side and h.role in ("", "amount")))
        ]
        if not moves or any(heading.role == "adjustment" for heading in self.open):
            return
        before, after = self.open[: moves[0]], self.open[moves[-1] + 1 :]
        first, last = ({heading.when for heading in each} for each in (before, after))
        is_dated = len(first) == len(last) == 1 and first != last and None not in first | last
        if is_dated and not any(heading.rest for heading in before + after):
            for role, headings in (("opening", before), ("closing", after)):
                for heading in headings:
                    heading.role, heading.when = role, None
        elif before and all(heading.role == "opening" for heading in before):
            for heading in after:
                heading.role = "closing" if heading.role == "final" else heading.role

    def _set_beside(self) -> None:
        beside = {h.kind: h.column for h in self.header.texts if h.kind in ("note", "in_parent")}
        starts_in_july = self.period and self.period[0] % 12 == 6 and len(self.period) == 6
        for heading in self.open if len(self.open) > 1 else ():
            is_first_half = starts_in_july and _FIRST_HALF.fullmatch(plain_words(heading.text))
            if heading.role == "other_months" or is_first_half:
                beside["other_months"] = heading.column
        given = {n: c for n, c in beside.items() if c not in self.options.columns}
        given |= self.options.beside or {}
        self.found.beside = beside = {n: c for n, c in given.items() if c != NO_COLUMN}
        if named := list(filter(None, map(self.header.at, beside.values()))):
            self.found.notes.append(Note("used", f"{titles(named)}: beside the amounts."))
        self._leave(lambda h: h.column in beside.values(), "", quietly=True)

    def _is_monthly(self) -> bool:
        whens = {h.when for h in self.open if h.when and h.when.is_monthly}
        if len({(when.month, when.number) for when in whens}) > 1:
            return True
        # One month, in one year or in several, is the date of a balance unless it stands alone.
        dated = [heading for heading in self.open if heading.when in whens]
        return (
            len(whens) == 1
            and all(
                h.when and h.when.span and not (h.when.is_day or h.side or h.role) for h in dated
            )
            and not any(heading.role == "ytd" for heading in self.open)
        )

    def _keep_months(self) -> None:
        last = None
        for heading in self.open:
            if heading.when and heading.when.is_monthly and heading.role != "adjustment":
                last = heading.when
            elif heading.role == "adjustment" and last and heading.side == 0:
                heading.when, heading.role = When(number=13), ""

        def is_other(heading: Heading) -> bool:
            return not (heading.when and heading.when.is_monthly)

        self._leave(lambda h: is_other(h) and h.when and h.when.quarter, "quarters, never added")
        self._leave(lambda h: is_other(h) and h.role == "closing", "closing balances")
        self._leave(lambda h: is_other(h) and not h.is_of_figures, "not a month", warn=True)
        totals = self._leave(is_other, "totals, which are never added")
        whole = [heading for heading in totals if not heading.rest]
        if len({heading.side for heading in whole}) == len(whole):
            self.found.totals = whole

    def _keep_period(self) -> None:
        """Of columns for different years or quarters, those of the period."""
        whens = {heading.when for heading in self.open if heading.when}
        if len(whens) < 2:
            return
        period = self.period
        inside = {w for w in whens if period and w.span and {*w.span} <= {*period}}
        parts = {w for w in whens if w.quarter or (w.since and len(w.span or ()) < 12)}
        if period and (whole := {when for when in inside if when.span == period}):
            kept = whole
        elif parts and (inside or not period or not any(when.span for when in parts)):
            kept = inside & parts or parts
            self._leave(lambda h: not h.when and not h.rest, "totals, which are never added")
            quarters = Counter(when.year for when in kept if when.quarter)
            self._leave(
                lambda h: (w := h.when) and not (w.quarter or w.month) and quarters[w.year] == 4,
                "the whole year, whose quarters are used",
            )
        elif parts:
            raise self._question(self.open[0], "no column lies inside the period")
        else:
            years = sorted({when.year for when in whens})
            year = period[-1] // 12 if period and period[-1] // 12 in years else years[-1]
            kept = {when for when in whens if when.year == year}
        self._leave(lambda h: h.when and h.when not in kept, "as another period's", warn=True)

    def _weigh_totals(self, totals: list[Heading]) -> None:
        """Beside one column that is no part of it, a total is the amount."""
        if len(self.open) == 1 and self.open[0].rest and not self._are_segments(totals[-1]):
            self.open += totals[-1:]
            self._leave(lambda h: h is not totals[-1], "as not the amount", warn=True)
            totals = totals[:-1]
        if totals:
            self.found.notes.append(
                Note("left", f"{titles(totals)}: totals, which are never added.")
            )
            self.found.totals = self.found.totals or (totals[-1:] if not self._is_monthly() else [])

    def _keep_measure(self, is_monthly: bool) -> None:
        def measure(heading: Heading) -> tuple[str, bool]:
            role = "" if heading.role in ("amount", "total") else heading.role
            return "activity" if is_monthly and role == "mtd" else role, bool(heading.side)

        order = sorted(_MEASURES, key=lambda each: is_monthly and each[0] == "ytd")
        present = {measure(heading) for heading in self.open}
        best = next((each for each in order if each in present), None)
        is_close = best and best[0] == "ytd" and bool({"activity", ""} & {r for r, _ in present})
        self._leave(lambda h: h.role == "closing" and measure(h) != best, "closing balances")
        adjusted = best and best[0] == "final"
        self._leave(lambda h: h.role == "adjustment", "as adjustments", warn=not adjusted)
        why = "in favor of the year to date" if is_close else "another measure of the same accounts"
        self._leave(
            lambda h: measure(h) != best and (h.is_of_figures or h.side), why, warn=bool(is_close)
        )
        if best != ("", False):
            self._leave(lambda h: measure(h) != best, "as not the amount", warn=True)
        bare = [h for h in self.open if h.role == "amount" and not h.rest and not h.side]
        if len(bare) == 1 and not is_monthly and len(self.open) > 1:
            self.open.remove(bare[0])
            self._weigh_amount(bare[0])

    def _weigh_amount(self, amount: Heading) -> None:
        if self._are_segments(amount):
            self.found.notes.append(Note("left", f"{titles([amount])}: the others' total."))
            self.found.totals = [amount]
        else:
            self.open.append(amount)
            self._leave(lambda h: h is not amount, "as not the amount", warn=True)

    def _are_segments(self, total: Heading) -> bool:
        wanted = set(map(plain_words, self.options.wanted_segments))
        return any(wanted & names_of(h.rest) for h in self.open) or self._add_up_to(total)

    def _add_up_to(self, total: Heading) -> bool:
        sheet, agreed = self.header.sheet, 0
        for cell in total.sample:
            parts = (number_in(sheet.cell(cell.row, heading.column)) for heading in self.open)
            agreed += abs(sum(filter(None, parts), -(number_in(cell) or Decimal(0)))) <= 1
        return 2 * agreed > len(total.sample)

    def _use(self, is_monthly: bool) -> None:
        found, seen = self.found, dict[object, Heading]()
        sides = sorted(heading.side for heading in self.open)
        has_segments = len({plain_words(h.rest) for h in self.open}) > 1 and sides != [-1, 1]
        if is_monthly and len({(h.when, h.side) for h in self.open}) == len(self.open):
            has_segments = False
        for heading in self.open:
            segment = (heading.rest or heading.text or heading.title) if has_segments else ""
            key = (plain_words(segment), heading.side, heading.when, heading.role == "adjustment")
            first = seen.setdefault(key, heading)
            if first is not heading and not (self.options.columns and not is_monthly):
                same = (
                    f"are both headed {quoted(heading.text)}"
                    if heading.text
                    else "both hold figures"
                )
                if first.text != heading.text:
                    same = "could each hold the amounts"
                raise self._question(heading, f"columns {first.title} and {heading.title} {same}")
            when = heading.when if is_monthly else None
            found.used.append(Used(heading, heading.side or 1, segment, when))
        if len({heading.side for heading in self.open} - {0}) == 1 and not self.options.columns:
            lacking = "credits" if sides[-1] > 0 else "debits"
            raise self._question(self.open[0], f"no column of {lacking} was found beside it")
        found.used += [Used(heading, -1) for heading in self.subtracted]
        if has_segments and not is_monthly:
            found.segments_add_up = bool(
                any(sides) or (found.totals and self._add_up_to(found.totals[0]))
            )
        how = (
            " Debit less credit." if any(sides) else " Closing less opening." * len(self.subtracted)
        )
        found.notes.insert(
            0, Note("used", f"{_titles_or_range(self.open + self.subtracted)}.{how}")
        )

    def _question(self, heading: Heading, why: str) -> Question:
        return Question(
            f"{self.header.address(heading)}: {why}. Choose the columns to use.", "columns"
        )
