"""The tabs that a plan fills in: Attestation, the narrative, and Data Collection."""

from decimal import Decimal
from typing import NamedTuple

from mlr.engine import PART_LABELS, Column, Entry, Line, Report, Result, Rulebook, Terms
from mlr.engine.calculation import is_inside
from mlr.engine.terms import CREDIBILITY_TABLES, REMITTANCE_FORMULAS
from mlr.intake.workbook import layout
from mlr.intake.workbook.layout import Cover
from mlr.intake.workbook.summary_tab import NOT_APPLICABLE, show_misses_in_full
from mlr.intake.workbook.tab_writer import Pen, fraction, months_style

LARGEST_AMOUNT = 999_999_999_999.99
# What the formulas call each term.
TERM_NAMES = {
    "minimum_mlr": "Minimum_MLR",
    "remittance": "Remittance_formula",
    "credibility_table": "Credibility_table",
    "round_credibility": "Round_credibility",
    "round_mlr": "Round_MLR",
    "mlr_places": "MLR_places",
    "reconciliation_threshold": "Reconciliation_threshold",
}
_TERM_CHOICES = {"remittance": REMITTANCE_FORMULAS, "credibility_table": CREDIBILITY_TABLES}


class Inputs(NamedTuple):
    """Where one line of one column is entered."""

    amount: str
    in_parent: str


InputCells = dict[tuple[Column, str], Inputs]


def write_attestation(
    pen: Pen, subtitle: str, rulebook: Rulebook, report: Report, terms: Terms, cover: Cover
) -> None:
    advice = (
        "Fill in the yellow cells on each tab, then upload this file to the portal. You will see "
        "what would change before anything is saved. The other cells are worked out for you."
    )
    pen.begin(subtitle, advice, [36, 78, 24], across=2)
    pen.print_upright()
    pen.headings(layout.ITEM, layout.ENTRY, layout.KEY)

    def row(key: str, label: str, value: object, style: str = "") -> None:
        pen.put(0, label)
        pen.put(1, value, style)  # type: ignore[arg-type]
        pen.put(2, key, "small")
        pen.next_row()

    open_to_any_plan = "" if cover.contract else "input "
    pen.band("The filing")
    for key, label in layout.COVER_LABELS.items():
        if getattr(cover, key) or (open_to_any_plan and key != "contract"):
            row(key, label, getattr(cover, key), f"{open_to_any_plan}words")
    for key, label in layout.DATE_LABELS.items():
        row(key, label, getattr(rulebook.dates, key), f"{open_to_any_plan}date")

    pen.band("Preparer")
    for key, label in layout.PREPARER_LABELS.items():
        row(f"preparer_{key}", label, getattr(report.preparer, key), "input words")

    pen.band("Attestation")
    if report.nil_reason:
        row("nil_reason", layout.NIL_REASON, report.nil_reason, "input words")
    row("", "The officer attests", rulebook.attestation)
    unsigned = (
        f"Not signed. An officer ({', '.join(rulebook.officer_titles)}) signs in the portal. "
        "Uploading this workbook never signs anything."
    )
    row("", "Signature", cover.signature or unsigned)

    pen.band("Terms: the formulas use these, and an upload never changes the portal’s own")
    for key, label in layout.TERM_LABELS.items():
        value, style = getattr(terms, key), ""
        pen.define(TERM_NAMES[key], 1)
        if key in _TERM_CHOICES:
            pen.choices(1, *(each for each in _TERM_CHOICES[key] if each != "tiers" or terms.tiers))
        elif key == "mlr_places":
            pen.choices(1, "1", "2")
            style = "left"
        elif isinstance(value, bool):
            pen.choices(1, "Yes", "No")
        else:
            value, style = "none" if value is None else fraction(value), "percent left"
        row(key, label, value, style)
    for number, tier in enumerate(terms.tiers, 1):
        for part in ("below", "share"):
            key = f"tier_{number}_{part}"
            pen.define(key.capitalize(), 1)
            # The first tier starts at the minimum, and follows it.
            if key == "tier_1_below" and terms.remittance == "tiers" and terms.minimum_mlr:
                pen.put(0, layout.TIER_LABELS[key])
                pen.formula(1, "Minimum_MLR", fraction(tier.below), "percent left")
                pen.put(2, key, "small")
                pen.next_row()
            else:
                row(key, layout.TIER_LABELS[key], fraction(getattr(tier, part)), "percent left")
    if terms.interim:
        row("interim", layout.INTERIM, True)

    pen.band("This workbook")
    about = {"rulebook": rulebook.name, "format": layout.FORMAT, "revision": cover.revision}
    for key, text in about.items():
        if text:
            row(key, layout.FORM_LABELS[key], text, "words")
    pen.sheet.print_area(0, 0, pen.row - 1, 1)


def write_narrative(pen: Pen, subtitle: str, rulebook: Rulebook, report: Report) -> None:
    advice = "Describe each method in its yellow cell. Alt+Enter starts a new line within a cell."
    pen.begin(subtitle, advice, [28, 84, 52, 14], across=2)
    pen.headings(layout.TOPIC, layout.METHOD, "What to describe", layout.KEY, freeze=0)
    for topic in rulebook.topics:
        pen.put(0, topic.label, "top")
        pen.put(1, report.narrative.get(topic.key), "input words top")
        pen.put(2, topic.help, "small top indent")
        pen.put(3, topic.key, "small top")
        pen.next_row(least_lines=6)
    pen.sheet.print_area(0, 0, pen.row - 1, 2)


def write_data(
    pen: Pen, subtitle: str, rulebook: Rulebook, report: Report, result: Result
) -> InputCells:
    """Ref., line, the amount in each column of the report, the answers, guidance and the key."""
    columns: list[Column] = ["period", "other_months"] if rulebook.has_other_months else ["period"]
    answers = 2 + len(columns)
    advice = (
        "Enter dollars as positive amounts, unless a line is marked ±. Enter 0 where there is "
        "nothing to report: blank is not zero. Grey lines are not used by the state."
    )
    widths = [13, 52, *[21] * len(columns), 10, 24, 10, 32, 100, 29]
    pen.begin(subtitle, advice, widths, across=answers + 4)
    # Above the frozen headings, so that the result stays in view as figures are typed.
    pen.put(1, "Adjusted MLR so far", "plain result right")
    mlr = fraction(result.adjusted_mlr)
    show_misses_in_full(pen, 2)
    pen.formula(2, "Adjusted_MLR", NOT_APPLICABLE if mlr is None else mlr, "plain result ratio")
    pen.next_row(height=20)
    for place, column in enumerate(columns, 2):
        pen.put(place, rulebook.column_label(column), "small plain right")
    pen.next_row()
    headings = layout.ENTRY_HEADINGS
    pen.headings(
        layout.REF,
        layout.LINE,
        *[headings["amount"], headings["other_months"]][: len(columns)],
        headings["in_parent"],
        "Inside which line",
        headings["estimate"],
        headings["note"],
        "What to report",
        layout.KEY,
        right=tuple(range(2, answers)),
        center=(answers, answers + 2),
        freeze=2,
    )

    cells: InputCells = {}
    for part, title in PART_LABELS.items():
        if rulebook.lines_in(part):
            pen.band(title)
        group = ""
        for line in rulebook.lines_in(part):
            if line.group and line.group != group:
                pen.band(group := line.group, "group", column=1)
            pen.fill()
            shade, style = ("", "input") if line.applicable else ("muted", "input unused")
            pen.put(0, line.ref, "muted")
            pen.put(1, f"{line.label} ±" if line.signed else line.label, f"{shade} indent")
            if line.key in rulebook.computed:
                amount = result.figures[line.key]
                pen.formula(2, fed_formula(line, result), amount, "money")
                cells["period", line.key] = Inputs(pen.reference(2), "")
                note = f"Computed from “{rulebook.computed[line.key]}”"
                pen.put(answers + 3, note, "small indent")
                pen.put(answers + 5, line.key, "small")
                pen.next_row()
                continue
            for place, column in enumerate(columns, 2):
                if column == "period" or rulebook.in_other_months(line):
                    entries = report.lines if column == "period" else report.other_months
                    _write_amount(pen, place, line, entries.get(line.key, Entry()).amount, style)
                    cells[column, line.key] = Inputs(pen.reference(place), pen.reference(answers))
            entry = report.lines.get(line.key, Entry())
            if line.parent:
                pen.put(answers, is_inside(line, entry), f"{style} center")
                pen.choices(answers, "Yes", "No")
                pen.put(answers + 1, rulebook.parent_label(line), "small indent")
            pen.put(answers + 2, entry.estimate or None, f"{style} center")
            pen.choices(answers + 2, "Yes", "No")
            pen.put(answers + 3, entry.note, f"{style} words")
            pen.put(answers + 4, f"{line.help} ({line.cite})", "small indent")
            pen.put(answers + 5, line.key, "small")
            pen.next_row()
    pen.sheet.print_area(0, 0, pen.row - 1, answers + 3)
    return cells


def fed_formula(line: Line, result: Result) -> str:
    owed = "+".join(f"Owed_{each.key}" for each in result.settlements if each.feeds == line.key)
    return f"{-line.sign}*({owed or 0})"


def _write_amount(pen: Pen, column: int, line: Line, amount: Decimal | None, style: str) -> None:
    if line.kind == "flag":
        pen.put(column, None if amount is None else bool(amount), f"{style} right")
        pen.choices(column, "Yes", "No")
    elif line.kind == "percent":
        pen.put(column, fraction(amount), f"{style} percent")
        pen.between(column, 0, 1, "Enter a percentage, such as 3.5%.")
    elif line.kind == "count":
        pen.put(column, amount, f"{style} {months_style(amount)}")
        pen.between(column, 0, LARGEST_AMOUNT, "Enter the number of member months.")
    else:
        pen.put(column, amount, f"{style} money")
        if line.signed:
            pen.between(column, -LARGEST_AMOUNT, LARGEST_AMOUNT, "Enter an amount in dollars.")
        else:
            message = "Enter dollars as a positive amount. The calculation applies the sign."
            pen.between(column, 0, LARGEST_AMOUNT, message)
