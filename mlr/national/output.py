"""A recheck as the command prints it."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from mlr.engine.rounding import to_places
from mlr.national.recheck import FLAGS, STATUSES, Rechecked, count_statuses
from portal.figures import percent


def as_json(rows: Sequence[Rechecked]) -> dict[str, Any]:
    return {"counts": count_statuses(rows), "rows": [_row_as_json(row) for row in rows]}


def as_text(rows: Sequence[Rechecked]) -> str:
    """The rows that need a look, then the counts, which so stay on the screen."""
    lines = []
    notable = [row for row in rows if row.status != "agrees" or row.flags or row.report.remittance]
    if notable:
        lines.append(f"{'Row':>5}  State  Year  {'Plan':<36} Published  Recomputed  Result")
    for row in notable:
        report = row.report
        lines.append(
            f"{report.row:>5}  {report.state[:5]:<5}  {report.year or '':<4}  "
            f"{report.plan[:36]:<36} {percent(report.published_mlr):>9}  "
            f"{percent(row.adjusted_mlr):>10}  {', '.join((row.status, *row.flags))}"
        )
        lines.extend(f"{'':22}{note}" for note in row.notes)

    lines += ["", f"Rechecked {len(rows):,} row{'s' * (len(rows) != 1)}"]
    lines += [_count(STATUSES[status], n) for status, n in count_statuses(rows).items()]
    lines += ["Flags"]
    lines += [_count(FLAGS[flag], sum(flag in row.flags for row in rows)) for flag in FLAGS]
    formulas = Counter(
        row.formula.name.replace("_", " ").capitalize() if row.formula else "No formula"
        for row in rows
        if row.report.remittance
    )
    if formulas:
        lines += ["Published remittances", *(_count(*pair) for pair in formulas.most_common())]
    return "\n".join(lines).lstrip("\n")


def _count(label: str, count: int) -> str:
    return f"  {label:<14}{count:>7,}"


def _row_as_json(row: Rechecked) -> dict[str, Any]:
    report, formula = row.report, row.formula
    return {
        "row": report.row,
        "state": report.state,
        "plan": report.plan,
        "adjusted_mlr": _fixed(row.adjusted_mlr, 4),
        "published_mlr": _fixed(report.published_mlr, 4),
        "status": row.status,
        "flags": list(row.flags),
        "program": report.program,
        "program_type": report.program_type,
        "year": report.year,
        "credibility": _fixed(row.credibility, 4),
        "same_as": list(row.same_as),
        "remittance": _fixed(report.remittance, 2),
        "remittance_formula": formula.name if formula else None,
        "remittance_minimum": _fixed(formula.minimum, 4) if formula else None,
        "remittance_tiers": [
            {"below": _fixed(tier.below, 4), "share": _fixed(tier.share, 4)}
            for tier in (formula.tiers if formula else ())
        ],
        "remittance_mlr_places": formula.places if formula and formula.rounded_mlr else None,
        "notes": list(row.notes),
    }


def _fixed(number: Decimal | None, places: int) -> str | None:
    return None if number is None else f"{to_places(number, places):f}"
