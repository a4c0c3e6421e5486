"""From one column's entries to its totals, each with the steps that add up to it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

from msgspec.structs import replace

from mlr.engine.display import format_money, format_percent
from mlr.engine.model import (
    TOTAL_LABELS,
    TOTALS,
    Cap,
    Earlier,
    Entry,
    Line,
    Part,
    Result,
    Settled,
    Step,
    Terms,
    as_months,
)
from mlr.engine.rounding import ZERO, cents
from mlr.engine.rulebook import Rulebook
from mlr.engine.schema import CommunityBenefit, Settlement
from mlr.engine.settlements import settle
from mlr.engine.standard import assess

Entries = Mapping[str, Entry]
_PARTS = {total: part for part, total in TOTALS.items()}

# By sign, counts and in_parent.
_REASONS = {
    (1, True, False): "Added",
    (-1, True, False): "Deducted",
    (1, False, False): "Reported only: it does not count",
    (-1, False, False): "Reported only: it does not count",
    (1, True, True): "Already inside line {}",
    (-1, True, True): "Already deducted in line {}",
    (1, False, True): "Does not count, so it is taken out of line {}",
    (-1, False, True): "Does not count, so it is added back to line {}",
}


def compute(
    rulebook: Rulebook,
    entries: Entries,
    terms: Terms,
    earlier: Mapping[str, Sequence[Earlier]] | None = None,
) -> Result:
    """A blank or missing line counts as 0; a key that the rulebook lacks is not read."""
    first = _Column(rulebook, entries, dict.fromkeys(rulebook.computed, ZERO))
    result = _result(first, terms)
    if not rulebook.settlements:
        return result
    earlier = earlier or {}

    def settled(rules: Iterable[Settlement], on: Result) -> dict[str, Settled]:
        figures, months = on.figures, on.member_months
        return {
            rule.key: settle(rulebook, rule, figures, months, terms, earlier.get(rule.key, ()))
            for rule in rules
        }

    found = settled((rule for rule in rulebook.settlements if rule.feeds), result)
    if found:
        fed = fed_amounts(rulebook, found.values())
        result = _result(_Column(rulebook, entries, fed, first), terms)
    if not terms.interim:
        found |= settled((rule for rule in rulebook.settlements if not rule.feeds), result)
    in_order = tuple(found[rule.key] for rule in rulebook.settlements if rule.key in found)
    return replace(result, settlements=in_order)


def compute_unsettled(rulebook: Rulebook, entries: Entries, terms: Terms) -> Result:
    """With no settlement, and with 0 on each line that one feeds."""
    return _result(_Column(rulebook, entries, dict.fromkeys(rulebook.computed, ZERO)), terms)


def fed_amounts(rulebook: Rulebook, settlements: Iterable[Settled]) -> dict[str, Decimal]:
    """Each computed line's amount: that which lowers its part by what is owed."""
    fed = dict.fromkeys(rulebook.computed, ZERO)
    for each in settlements:
        if each.feeds:
            fed[each.feeds] -= rulebook.line(each.feeds).sign * each.owed
    return fed


def _result(column: "_Column", terms: Terms) -> Result:
    totals = {name: column.figure(name) for name in TOTAL_LABELS}
    member_months = as_months(amount_of(column.entries, "member_months"))
    tables = column.rulebook.form.credibility
    assessment = assess(totals["numerator"], totals["denominator"], member_months, terms, tables)
    return Result(
        member_months=member_months,
        minimum_mlr=terms.minimum_mlr,
        trace={total: column.steps(part) for part, total in TOTALS.items()},
        **totals,  # type: ignore[arg-type]
        **assessment._asdict(),
    )


class _Column:
    """Works out each total when it is first needed, since a cap may be a share of any other."""

    def __init__(
        self,
        rulebook: Rulebook,
        entries: Entries,
        fed: Mapping[str, Decimal],
        unsettled: "_Column | None" = None,
    ) -> None:
        self.rulebook, self.unsettled = rulebook, unsettled
        self.entries = entries
        if fed:
            self.entries = {**entries, **{key: Entry(fed[key], in_parent=False) for key in fed}}
        self.line_steps: dict[Part, list[Step]] = {}
        self._steps: dict[Part, list[Step]] = {}  # with those of the rules
        self._totals: dict[Part, Decimal] = {}

    def figure(self, name: str) -> Decimal:
        """A total, or a line after its cap."""
        if name == "numerator":
            return self._total("claims") + self._total("quality")
        if name == "denominator":
            return self._total("premium") - self._total("taxes")
        if name in _PARTS:
            return self._total(_PARTS[name])
        amount, line = cents(amount_of(self.entries, name)), self.rulebook.line(name)
        return min(amount, self._limit(line, line.cap)) if line.cap else amount

    def steps(self, part: Part) -> tuple[Step, ...]:
        """Call this after the totals: the cap on a line that does not count may rest on them."""
        steps, caps = self._steps[part], self.rulebook.caps
        if not caps:
            return tuple(steps)
        return tuple(self._with_cut(s, caps[s.key]) if s.key in caps else s for s in steps)

    def _limit(self, line: Line, cap: Cap) -> Decimal:
        if self.unsettled and is_capped_before_settlements(self.rulebook, line):
            return cap_amount(cap, self.unsettled.figure(cap.of))
        return cap_amount(cap, self.figure(cap.of))

    def _total(self, part: Part) -> Decimal:
        if part not in self._totals:
            self.line_steps[part] = self._line_steps(part)
            steps = list(self.line_steps[part])
            if part == "claims":
                steps += _fraud_offset(self)
            elif part == "taxes":
                steps += _community_benefit(self)
            self._steps[part] = steps
            self._totals[part] = sum((step.contribution for step in steps), ZERO)
        return self._totals[part]

    def _line_steps(self, part: Part) -> list[Step]:
        rulebook = self.rulebook
        if self.unsettled is None:
            return list(self._steps_of(rulebook.lines_in(part)))
        # Of the lines, a settlement can move only those that are fed or capped.
        steps = list(self.unsettled.line_steps[part])
        for place, step in enumerate(steps):
            if step.key in rulebook.computed or step.key in rulebook.caps:
                (steps[place],) = self._steps_of([rulebook.line(step.key)])
        return steps

    def _steps_of(self, lines: Iterable[Line]) -> Iterator[Step]:
        rulebook, entries = self.rulebook, self.entries
        for line in lines:
            entry = entries.get(line.key)
            if entry is None or entry.amount is None or line.kind != "money":
                continue
            amount = cents(entry.amount)
            inside = is_inside(line, entry)
            contribution = amount * (line.sign * (line.counts - inside)) or ZERO
            if line.cap and line.counts:
                contribution = line.sign * (self.figure(line.key) - amount * inside) or ZERO
            reason = _REASONS[line.sign, line.counts, inside]
            if inside:
                reason = reason.format(rulebook.parent_label(line))
            elif line.key in rulebook.computed:
                reason = f"Computed from “{rulebook.computed[line.key]}”"
            yield Step(line.key, line.ref, line.label, line.cite, amount, contribution, reason)

    def _with_cut(self, step: Step, cap: Cap) -> Step:
        line = self.rulebook.line(step.key)
        if (cut := step.amount - (limit := self._limit(line, cap))) <= 0:
            return step
        when = " before settlements" * is_capped_before_settlements(self.rulebook, line)
        capped = f"{cap_in_words(self.rulebook, cap)}{when}, {format_money(limit)}"
        reason = f"{step.reason}. Capped at {capped}, which cuts {format_money(cut)}"
        return replace(step, reason=reason, cut=cut)


def is_capped_before_settlements(rulebook: Rulebook, line: Line) -> bool:
    """Non-claims costs are outside the MLR, so they stay as the settlement itself read them."""
    return line.part == "non_claims" and bool(rulebook.computed)


def cap_amount(cap: Cap, base: Decimal) -> Decimal:
    return max(ZERO, cents(base * cap.percent / 100))


def cap_in_words(rulebook: Rulebook, cap: Cap) -> str:
    label = rulebook.label_of(cap.of)
    if cap.of in ("numerator", "denominator"):
        label = f"the {cap.of}"
    else:
        label = label.lower() if cap.of in TOTAL_LABELS else f"“{label}”"
    return f"{format_percent(cap.percent)} of {label}"


def amount_of(entries: Entries, key: str) -> Decimal:
    entry = entries.get(key)
    return ZERO if entry is None or entry.amount is None else entry.amount


def is_inside(line: Line, entry: Entry) -> bool:
    if line.parent is None:
        return False
    return line.in_parent if entry.in_parent is None else entry.in_parent


def benefit_cap(
    rule: CommunityBenefit, entries: Entries, premium: Decimal
) -> tuple[Decimal, Decimal]:
    """The cap on community benefit, as a percentage of premium and in dollars."""
    rate = max(rule.least_cap_percent, amount_of(entries, "premium_tax_rate"))
    return rate, max(ZERO, cents(premium * rate / 100))


def _fraud_offset(column: _Column) -> Iterator[Step]:
    rule = column.rulebook.form.fraud_offset
    if rule is None:
        return
    recovered = column.figure(rule.recoveries)
    spent = column.figure(rule.expense)
    if (offset := min(recovered, spent)) > 0:
        reason = (
            f"Added back: the smaller of the {format_money(recovered)} recovered "
            f"and the {format_money(spent)} spent recovering it"
        )
        label = "Fraud recoveries offset by their cost"
        yield Step("fraud_offset", "", label, rule.cite, offset, offset, reason)


def _community_benefit(column: _Column) -> Iterator[Step]:
    rule, entries = column.rulebook.form.community_benefit, column.entries
    if rule is None or (spent := column.figure(rule.line)) <= 0:
        return

    def allowance(contribution: Decimal, reason: str) -> Step:
        label = "Community benefit allowed"
        return Step("community_benefit_allowed", "", label, rule.cite, spent, contribution, reason)

    if not amount_of(entries, "tax_exempt"):
        yield allowance(ZERO, "None: the plan is not exempt from federal income tax")
        return
    rate, cap = benefit_cap(rule, entries, column.figure("premium"))
    allowed = min(spent, cap)
    replaced = column.figure(rule.replaces) if rule.replaces else ZERO
    if replaced > 0 and replaced >= allowed:
        yield allowance(ZERO, f"None: premium taxes of {format_money(replaced)} count in its place")
        return
    limit = f"{format_percent(rate)} of premium, {format_money(cap)}"
    yield allowance(allowed, f"Capped at {limit}" if spent > cap else f"Within the cap of {limit}")
    if rule.replaces and replaced > 0:
        yield Step(
            "premium_taxes_replaced",
            "",
            "Premium taxes replaced by community benefit",
            rule.cite,
            replaced,
            -replaced,
            "Taken out: only the larger of the two counts",
        )
