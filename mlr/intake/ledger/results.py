"""What a trial balance and a map give one filing: its lines' figures, and what is in doubt."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from mlr.engine import Rulebook
from mlr.engine.model import as_months
from mlr.engine.wording import rest_of_calendar_year
from portal.figures import dollars
from portal.reading.errors import Problems, Unreadable, quoted
from reconciliation.trial_balance.model import Beside
from reconciliation.trial_balance.months import in_words, is_whole_months, months_between
from reconciliation.trial_balance.posting import Chart, Posted


@dataclass
class Result:
    """With no period it takes every month, and with no segments every segment."""

    chart: Chart
    rulebook: Rulebook
    period: tuple[date, date] | None
    segments: Sequence[str] = ()

    def __post_init__(self) -> None:
        balance = self.balance = self.chart.balance
        self.wanted = months_between(*self.period) if self.period else balance.months
        self.months = [month for month in balance.months if month in self.wanted]
        if balance.months and not self.months:
            raise Unreadable(
                f"The file's months are {in_words(balance.months)}. None is in the period, "
                f"{in_words(self.wanted)}."
            )
        self.posted: Posted = self.chart.post(self.months, self.segments or None)

    @property
    def missing_months(self) -> list[int]:
        return sorted({*self.wanted} - {*self.months}) if self.months else []

    @property
    def unmapped(self) -> list[int]:
        """The accounts that have no rule, and an amount or an answer here."""
        answered = {each.account for each in self._beside}
        return [p for p in self.posted.unmapped if self.posted.nets[p] or p in answered]

    def net(self, place: int) -> Decimal:
        is_count = self.balance.accounts[place].is_count
        return self.balance.amount(self.posted.nets[place], is_count=is_count)

    @cached_property
    def amounts(self) -> dict[str, Decimal]:
        """Of the dollar and count lines, in the form's order."""
        found, problems = self.chart.amounts(self.posted), Problems()
        for key, postings in self.posted.lines.items():
            if self.rulebook.line(key).kind in ("money", "count"):
                for place in (each.account for each in postings):
                    if (answer := self._answers.get(place, "")).endswith(("%", "yes", "no")):
                        problems.add(self._row(place), f"{quoted(answer)} is no amount for {key}.")
        problems.raise_if_any()
        lines = (line for line in self.rulebook.lines if line.kind in ("money", "count"))
        return {
            line.key: found[line.key]
            if line.kind == "money"
            else Decimal(as_months(found[line.key]))
            for line in lines
            if line.key in found
        }

    @cached_property
    def answers(self) -> dict[str, str]:
        """Of the rate and yes-or-no lines. Dollars are never taken for either."""
        found, problems = {}, Problems()
        for key, postings in self.posted.lines.items():
            line = self.rulebook.line(key)
            if line.kind in ("money", "count"):
                continue
            given = set()
            for place in (each.account for each in postings):
                number = self.balance.amount(self.posted.nets[place], is_count=True)
                answer = self._answers.get(place) or f"{number.normalize():f}"
                answer = (
                    {"1": "yes", "0": "no"}.get(answer, answer) if line.kind == "flag" else answer
                )
                is_flag = answer in ("yes", "no")
                if is_flag != (line.kind == "flag") or not 0 <= number <= 100:
                    wanted = "yes or no" if line.kind == "flag" else "a rate from 0 to 100 percent"
                    why = f"{quoted(answer)} cannot go to “{line.label}”, which takes {wanted}."
                    problems.add(self._row(place), why)
                given.add(answer.removesuffix("%"))
            if len(given) > 1:
                problems.add(line.label, "its rows give different answers. Keep one of them.")
            found[key] = min(given)
        problems.raise_if_any()
        return found

    @cached_property
    def other_months(self) -> dict[str, Decimal]:
        """The rest of the calendar year, for a form that asks for it."""
        if not self.rulebook.has_other_months:
            return {}
        spans = rest_of_calendar_year(self.rulebook.dates)
        months = {month for span in spans for month in months_between(*span)}
        if self.balance.months and months <= {*self.balance.months}:
            posted = self.chart.post(months, self.segments or None)
            return self.chart.amounts(posted)
        nets, given = [0] * len(self.balance.accounts), set()
        for each in self._beside:
            if each.other_months is not None:
                nets[each.account] += each.other_months
                given.add(each.account)
        if not given:
            return {}
        posted = self.chart.post_nets(nets)
        return {
            key: amount
            for key, amount in self.chart.amounts(posted).items()
            if any(each.account in given for each in posted.lines[key])
        }

    def beside(self, column: str) -> Mapping[str, list[str]]:
        """Each line's notes, or answers to “already inside?”, from a plan's own sheet."""
        texts: dict[int, list[str]] = {}
        for each in self._beside:
            if text := getattr(each, column):
                texts.setdefault(each.account, []).append(text)
        found = {
            key: list(dict.fromkeys(t for each in postings for t in texts.get(each.account, ())))
            for key, postings in (self.posted.lines.items() if texts else ())
        }
        return {key: found[key] for key in found if found[key]}

    @property
    def warnings(self) -> list[str]:
        found = []
        if self.missing_months:
            found.append(f"The file lacks {in_words(self.missing_months)}.")
        if self.months and self.period and not is_whole_months(*self.period):
            found.append("The period starts or ends inside a month. That month is taken whole.")
        for key, amount in self.amounts.items():
            if amount < 0 and not (line := self.rulebook.line(key)).signed:
                found.append(f"“{line.label}” comes out negative, at {dollars(amount)}.")
        return found

    @property
    def scope_notes(self) -> list[tuple[str, str]]:
        """Which months and segments were used, and which left."""
        balance, notes = self.balance, []
        if self.months:
            notes.append(("used", f"Months: {in_words(self.months)}."))
        if others := {*balance.months} - {*self.months}:
            notes.append(("left", f"Months outside the period: {in_words(others)}."))
        if balance.segments:
            notes.append(("used", f"Segments: {', '.join(self.segments or balance.segments)}."))
        if self.segments and (rest := [s for s in balance.segments if s not in self.segments]):
            notes.append(("left", f"Other segments: {', '.join(rest)}."))
        return notes

    @cached_property
    def _beside(self) -> list[Beside]:
        return [b for b in self.balance.beside if not self.segments or b.segment in self.segments]

    @cached_property
    def _answers(self) -> dict[int, str]:
        return {each.account: each.answer for each in self._beside if each.answer}

    def _row(self, place: int) -> str:
        account = self.balance.accounts[place]
        return f"Row {account.row} ({account.label})"
