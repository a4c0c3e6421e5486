"""Financial Reconciliation: reported totals against the audited statements."""

from mlr.engine import Report
from mlr.intake.workbook import layout
from mlr.intake.workbook.input_tabs import LARGEST_AMOUNT
from mlr.intake.workbook.tab_writer import NOTHING, Pen, fraction
from reconciliation.comparison import ROWS, Comparison

SPARE_ITEM_ROWS = 12
_REPORTED, _AUDITED, _DIFFERENCE, _PERCENT, _SIGNIFICANT, _UNEXPLAINED, _COMMENTARY, _KEY = range(
    1, 9
)


def write_reconciliation(
    pen: Pen,
    subtitle: str,
    report: Report,
    rows: tuple[Comparison, ...],
    formulas: dict[str, str],
    has_other_months: bool,
) -> None:
    """`formulas` gives each row's reported amount."""
    advice = (
        "Enter the audited figures, and comment on each significant difference. "
        "Attach the audited statement in the portal."
    )
    if has_other_months:
        advice += " Reported figures are for the calendar year: the period and the other months."
    pen.begin(subtitle, advice, [30, 19, 19, 19, 11, 12, 19, 56, 24], across=7)
    headings = ("Reported", layout.AUDITED, "Difference", "Percent", "Significant?", "Unexplained")
    pen.headings(
        layout.ITEM, *headings, layout.COMMENTARY, layout.KEY, right=(1, 2, 3, 4, 6), center=(5,)
    )

    items = [(row.label, item) for row in rows for item in row.items]
    top = pen.row
    first_item = top + len(rows) + 4  # after the source, a gap, a band and the headings
    last_item = first_item + len(items) + SPARE_ITEM_ROWS - 1
    labels, amounts = (f"{pen.at(at, first_item)}:{pen.at(at, last_item)}" for at in (0, 1))
    for row in rows:
        _write_row(pen, row, top, formulas, f"SUMIF({labels},{pen.at(0)},{amounts})")

    pen.put(0, layout.AUDITED_SOURCE, span=2)
    pen.put(_AUDITED, report.audited_source, "input words", span=5)
    pen.put(_KEY, "audited_source", "small")
    pen.next_row()
    pen.next_row()
    pen.band("Reconciling items: amounts that explain part of reported − audited")
    pen.headings(layout.RECONCILES, layout.ITEM_AMOUNT, layout.DESCRIPTION, *[""] * 4, right=(1,))
    for label, item in [*items, *[("", None)] * SPARE_ITEM_ROWS]:
        pen.put(0, label, "input")
        pen.choices(0, *(row.label for row in rows if not row.derived))
        pen.put(1, item.amount if item else None, "input money")
        pen.put(2, item.description if item else None, "input words indent", span=5)
        pen.next_row()
    pen.sheet.print_area(0, 0, pen.row - 1, _COMMENTARY)


def _write_row(
    pen: Pen, row: Comparison, top: int, formulas: dict[str, str], itemised: str
) -> None:
    style = "total" if row.derived else ""
    money = f"{style} money"
    reported, audited, difference = (pen.at(at) for at in (_REPORTED, _AUDITED, _DIFFERENCE))

    def net(column: int) -> str:
        """Premium, in the first row, less all the others; blank until each is there."""
        first, second, last = (pen.at(column, at) for at in (top, top + 1, pen.row - 1))
        gain = f"ROUND({first}-SUM({second}:{last}),2)"
        return f'IF(COUNT({first}:{last})={len(ROWS)},{gain},"{NOTHING}")'

    def once_audited(formula: str) -> str:
        return f'IF(ISNUMBER({audited}),{formula},"{NOTHING}")'

    pen.fill(style)
    pen.put(0, row.label, style)
    if row.derived:
        pen.formula(_REPORTED, net(_REPORTED), row.reported, money)
        pen.formula(_AUDITED, net(_AUDITED), row.audited, money)
        pen.formula(_UNEXPLAINED, net(_UNEXPLAINED), row.unexplained, money)
    else:
        pen.formula(_REPORTED, f"ROUND({formulas[row.key]},2)", row.reported, money)
        pen.put(_AUDITED, row.audited, "input money")
        pen.between(_AUDITED, -LARGEST_AMOUNT, LARGEST_AMOUNT, "Enter an amount in dollars.")
        unexplained = once_audited(f"ROUND({difference}-{itemised},2)")
        pen.formula(_UNEXPLAINED, unexplained, row.unexplained, money)
        pen.put(_COMMENTARY, row.commentary, "input words indent")
        pen.put(_KEY, row.key, "small")

    formula = once_audited(f"ROUND({reported}-ROUND({audited},2),2)")
    pen.formula(_DIFFERENCE, formula, row.difference, money)
    formula = once_audited(f'IF({audited}=0,"{NOTHING}",{difference}/ABS({audited}))')
    pen.formula(_PERCENT, formula, fraction(row.percent), f"{style} ratio")
    # In cents and basis points, so that exactly the threshold is not significant.
    exceeds = (
        f"ROUND(ABS({difference})*100,0)*10000>"
        f"ROUND(Reconciliation_threshold*10000,6)*ROUND(ABS({audited})*100,0)"
    )
    verdict = None if row.audited is None else "Yes" if row.significant else "No"
    pen.formula(_SIGNIFICANT, once_audited(f'IF({exceeds},"Yes","No")'), verdict, f"{style} center")
    pen.highlight(_SIGNIFICANT, f'{pen.at(_SIGNIFICANT)}="Yes"', font_color="#B50909", bold=True)
    pen.next_row(least_lines=1 if row.derived else 2)
