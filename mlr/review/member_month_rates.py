"""Each line per member month, beside the plan's last period and the other plans' median.

For the state alone: with few plans, a median gives one plan's figures away.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from statistics import median

import msgspec
from django.db.models import F
from django.db.models.functions import Abs

from mlr.engine import TOTALS, Entry, Part
from mlr.filings.presentation import EnteredLine, Presentation
from mlr.models import Determination, Filing, Version

MOST_PEERS = 40
# A gap is marked only if it is worth this share of the denominator: a tenth of a point of MLR.
MATERIAL_SHARE = Decimal("0.001")


class _Report(msgspec.Struct):
    lines: dict[str, Entry]


class _Content(msgspec.Struct):
    report: _Report


class _Amounts(msgspec.Struct):
    """The one corner of a frozen version that is needed here. The rest is skipped, not built."""

    content: _Content


Rates = dict[str, Decimal]


def rates_of(version: Version | Determination) -> Rates:
    """Dollars per member month, by line key and by "total.<part>"."""
    if not version.member_months:
        return {}
    if isinstance(version, Determination):
        lines = version.record.report.lines
    else:
        lines = msgspec.json.decode(version.frozen, type=_Amounts).content.report.lines
    amounts = {key: entry.amount for key, entry in lines.items() if entry.amount is not None}
    amounts |= {f"total.{part}": getattr(version, name) for part, name in TOTALS.items()}
    return {key: amount / version.member_months for key, amount in amounts.items()}


@dataclass(frozen=True)
class Peers:
    versions: list[Version]
    same_program: bool

    @property
    def is_capped(self) -> bool:
        return len(self.versions) == MOST_PEERS


def peers_of(version: Version) -> Peers:
    """Other plans in the same program and population; if there are none, in the whole period."""
    filing = version.filing
    others = (
        Filing.objects.filter(period=filing.period_id, latest_version__member_months__gt=0)
        .exclude(plan=filing.plan_id)
        .order_by(Abs(F("latest_version__member_months") - Decimal(version.member_months)), "pk")
    )
    alike = others.filter(contract__program=filing.contract.program, population=filing.population)
    for group in (alike, others):
        nearest = group.values("latest_version")[:MOST_PEERS]
        if versions := list(Version.objects.filter(pk__in=nearest).order_by()):
            return Peers(versions, same_program=group is alike)
    return Peers([], same_program=False)


@dataclass(frozen=True)
class Gap:
    """A yardstick, and how far from it the filing's own rate is."""

    rate: Decimal | None = None
    percent: Decimal | None = None
    is_marked: bool = False


@dataclass(frozen=True)
class Measure:
    rate: Decimal | None
    gaps: tuple[Gap, Gap]  # last period, then the other plans
    # The part of the line that is over its cap.
    cut: Decimal | None = None


@dataclass(frozen=True)
class Group:
    label: str
    lines: list[tuple[EnteredLine, Measure]]
    total: Decimal | None
    measure: Measure


class Yardsticks:
    def __init__(
        self, version: Version, last: Version | Determination | None, peers: Sequence[Version]
    ) -> None:
        snapshot = version.snapshot
        self.shown = Presentation.of(snapshot.content, snapshot.evaluation)
        self.limit = self.shown.rulebook.form.thresholds.per_member_change_percent
        self._material = version.denominator * MATERIAL_SHARE / (version.member_months or 1)
        self._own = rates_of(version)
        if version.member_months:
            entered = self.shown.result.figures
            fed = self.shown.rulebook.computed
            self._own |= {key: entered.get(key, Decimal(0)) / version.member_months for key in fed}
        self._last = rates_of(last) if last else {}
        self._peers = [rates_of(peer) for peer in peers]
        traces = self.shown.result.trace.values()
        self._cuts = {step.key: step.cut for steps in traces for step in steps}

    def groups(self) -> Iterator[Group]:
        for label, lines in self.shown.entered:
            if not lines:
                continue
            part: Part = lines[0].line.part
            measured = [
                (each, self.measure(each.line.key if each.line.kind == "money" else ""))
                for each in lines
            ]
            total = getattr(self.shown.result, TOTALS[part]) if part in TOTALS else None
            yield Group(label, measured, total, self.measure(f"total.{part}"))

    def measure(self, key: str) -> Measure:
        own = self._own.get(key)
        others = [rates[key] for rates in self._peers if key in rates]
        middle = median(others) if others else None
        gaps = (self._gap(own, self._last.get(key)), self._gap(own, middle))
        return Measure(own, gaps, self._cuts.get(key))

    def _gap(self, own: Decimal | None, rate: Decimal | None) -> Gap:
        if own is None or rate is None:
            return Gap(rate)
        percent = (own - rate) * 100 / abs(rate) if rate else None
        is_wide = percent is None or abs(percent) > self.limit
        return Gap(rate, percent, is_wide and abs(own - rate) >= self._material)
