"""Recomputes published MLRs with the engine, and says what looks wrong with each."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from mlr.engine import DEFAULT_RULEBOOK, Terms, load_rulebook
from mlr.engine.rounding import to_places
from mlr.engine.standard import Assessment
from mlr.national.formulas import Formula, assess_published, find_formulas, implied_minimum
from mlr.national.published import Published

STATUSES = {"agrees": "Agrees", "differs": "Differs", "incomplete": "Incomplete"}
FLAGS = {"duplicate": "Duplicate", "out_of_range": "Out of range", "long_period": "Long period"}
MOST_REPEATS_NAMED = 10


@dataclass(frozen=True, kw_only=True)
class Rechecked:
    report: Published
    adjusted_mlr: Decimal | None
    credibility: Decimal | None
    status: str
    flags: tuple[str, ...]
    # Other rows with the same numerator and denominator.
    same_as: tuple[int, ...]
    formula: Formula | None
    notes: tuple[str, ...]

    @property
    def is_repeat(self) -> bool:
        return any(row < self.report.row for row in self.same_as)


def recheck(reports: Sequence[Published]) -> list[Rechecked]:
    alike = defaultdict(list)
    for report in reports:
        if report.numerator and report.denominator:
            alike[report.numerator, report.denominator].append(report)
    rows = []
    for report, formula in zip(reports, find_formulas(reports), strict=True):
        group = alike.get((report.numerator or Decimal(), report.denominator or Decimal()), [])
        twins = [other for other in group[: MOST_REPEATS_NAMED + 1] if other is not report]
        rows.append(_recheck_one(report, twins, formula))
    return rows


def count_statuses(rows: Iterable[Rechecked]) -> dict[str, int]:
    found = [row.status for row in rows]
    return {status: found.count(status) for status in STATUSES}


def _recheck_one(
    report: Published, twins: Sequence[Published], formula: Formula | None
) -> Rechecked:
    table = report.table
    computed = assess_published(report, Terms(credibility_table=table))
    adjusted = computed.adjusted_mlr if computed else None
    notes = []
    if computed is None or report.published_mlr is None:
        status = "incomplete"
        notes.append(_what_is_missing(report, computed))
    elif report.agrees_with(adjusted):
        status = "agrees"
    else:
        status = "differs"
        notes.extend(_why_it_differs(report, computed, table))

    limits = load_rulebook(DEFAULT_RULEBOOK).form.thresholds
    ratios = [ratio for ratio in (adjusted, report.published_mlr) if ratio is not None]
    raised = {
        "duplicate": bool(twins),
        "out_of_range": any(not limits.lowest_mlr <= r <= limits.highest_mlr for r in ratios),
        "long_period": _is_over_a_year(report),
    }
    if twins:
        named = "; ".join(f"row {t.row} ({t.plan}, {t.year or 'no year'})" for t in twins)
        notes.append(f"Same numerator and denominator as {named}.")
    if report.remittance:
        notes.append(f"Remittance: {formula}." if formula else _no_formula(report))
    return Rechecked(
        report=report,
        adjusted_mlr=adjusted,
        credibility=computed.credibility if computed else None,
        status=status,
        flags=tuple(flag for flag in FLAGS if raised[flag]),
        same_as=tuple(twin.row for twin in twins),
        formula=formula,
        notes=tuple(notes),
    )


def _what_is_missing(report: Published, computed: Assessment | None) -> str:
    lacks = {
        "numerator": report.numerator is None,
        "positive denominator": (report.denominator or 0) <= 0,
        "member months": report.member_months is None,
        "published MLR": report.published_mlr is None,
    }
    words = f"No {' or '.join(name for name, is_lacking in lacks.items() if is_lacking)}."
    if computed and computed.credibility_class == "non-credible":
        return f"{words} The plan is non-credible."
    return words


def _why_it_differs(report: Published, computed: Assessment, table: str) -> list[str]:
    if report.agrees_with(computed.unadjusted_mlr):
        return ["The published MLR leaves out the credibility adjustment."]
    other, name = ("standard", "standard") if table == "ltss" else ("ltss", "LTSS")
    swapped = assess_published(report, Terms(credibility_table=other))
    if swapped and report.agrees_with(swapped.adjusted_mlr):
        return [f"The published MLR agrees under the {name} credibility table."]
    return []


def _is_over_a_year(report: Published) -> bool:
    start, end = report.start, report.end
    if start is None or end is None:
        return False
    return (end.year - 1, end.month, end.day) >= (start.year, start.month, start.day)


def _no_formula(report: Published) -> str:
    words = "No formula gives the remittance."
    if (minimum := implied_minimum(report)) is None:
        return words
    return f"{words} As a shortfall, it would mean a minimum of {to_places(minimum, 4):f}%."
