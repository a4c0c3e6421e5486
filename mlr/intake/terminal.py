"""A result as `compute` prints it, and the tables and lists that it is made of."""

import textwrap
from collections import defaultdict
from collections.abc import Iterator, Sequence

from mlr.engine import PART_LABELS, Evaluation, Finding, format_mlr, format_money
from mlr.filings.presentation import Presentation
from mlr.intake.filing_file import FilingFile
from reconciliation.bridge import DEDUCTIONS, UNAUDITED
from reconciliation.comparison import Comparison

WIDTH = 100
# Terminals on Windows may lack these signs.
_PLAIN_SIGNS = str.maketrans(
    {"−": "-", "—": "-", "×": "x", "÷": "/", "“": '"', "”": '"', "’": "'", "…": "..."}
)


def to_text(filing: FilingFile, evaluation: Evaluation) -> str:
    shown = Presentation(filing.rulebook, filing.report, filing.terms, evaluation)
    about = (filing.plan, f"{filing.rulebook.title} ({filing.rulebook.name})", shown.period_column)
    blocks = [
        [*filter(None, about), "", f"Adjusted MLR {shown.mlr}. {shown.verdict.text}."],
        tabulated("Summary", [(row.label, row.value, row.how) for row in shown.summary], {1}),
    ]
    for total in shown.totals:
        rows = [
            (step.ref, _short(step.label), format_money(step.contribution), step.reason)
            for step in total.steps
            if step.amount
        ]
        if rows:
            blocks.append(
                tabulated(total.label, [*rows, ("", "Total", format_money(total.amount), "")], {2})
            )
    for each in shown.result.settlements:
        rows = []
        for name, steps in each.trace.items():
            rows += [("", _short(s.label), format_money(s.contribution), s.reason) for s in steps]
            rows.append(("", name.capitalize(), format_money(getattr(each, name)), ""))
        blocks.append(tabulated(each.label, [row[1:] for row in rows], {1}))
    if any(row.audited is not None for row in evaluation.reconciliation):
        if shown.bridge.is_used:
            blocks.append(_bridge(evaluation.reconciliation))
        audited = "Comparable" if shown.bridge.is_used else "Audited"
        head = ("", "Reported", audited, "Difference", "Percent", "")
        compared = [head, *map(_compared, evaluation.reconciliation)]
        blocks.append(tabulated("Reconciliation", compared, {1, 2, 3, 4}))
    errors = [finding for finding in evaluation.findings if finding.severity == "error"]
    blocks += [
        bullets("Rows that match no line, and were not used", filing.unmatched),
        bullets("Warnings", [finding.message for finding in shown.warnings]),
        bullets("To put right before an officer can sign", list(_condensed(errors))),
    ]
    return joined(blocks)


def joined(blocks: Sequence[Sequence[str]]) -> str:
    return "\n\n".join("\n".join(block) for block in blocks if block).translate(_PLAIN_SIGNS)


def _short(label: str) -> str:
    return textwrap.shorten(label, 52, placeholder="...")


def _bridge(rows: Sequence[Comparison]) -> list[str]:
    table = [("", "Audited", *DEDUCTIONS.values(), UNAUDITED, "Audited share")]
    for row in rows:
        if each := row.bridge:
            parts = (each.audited, -each.outside_period, -each.other_business, each.unaudited)
            table.append((row.label, *map(format_money, parts), format_mlr(each.audited_percent)))
    return tabulated("Bridge from the statements", table, {1, 2, 3, 4, 5})


def _compared(row: Comparison) -> tuple[str, ...]:
    amounts = (row.reported, row.audited, row.difference)
    return (
        row.label,
        *("—" if amount is None else format_money(amount) for amount in amounts),
        format_mlr(row.percent),
        "significant" if row.significant else "",
    )


def _condensed(errors: Sequence[Finding]) -> Iterator[str]:
    """A file of totals leaves most of the form empty, which must not bury its real faults."""
    blank: dict[str, list[str]] = defaultdict(list)
    for finding in errors:
        if finding.code == "blank" and finding.column == "period":
            blank[finding.section].append(finding.line or "")
        elif finding.code != "element_absent":  # each follows from another finding
            yield finding.message
    for part, label in PART_LABELS.items():
        if part in blank:
            yield f"{label}: blank, and counted as 0: {', '.join(blank[part])}."


def tabulated(title: str, rows: Sequence[Sequence[str]], figures: set[int]) -> list[str]:
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    lines = [title, "-" * len(title)]
    for row in rows:
        cells = [
            f"{cell:{'>' if at in figures else '<'}{widths[at]}}" for at, cell in enumerate(row)
        ]
        lines.append("  ".join(cells).rstrip())
    return lines


def bullets(title: str, items: Sequence[str]) -> list[str]:
    wrapped = [
        textwrap.fill(item, WIDTH, initial_indent="- ", subsequent_indent="  ") for item in items
    ]
    return [title, "-" * len(title), *wrapped] if items else []
