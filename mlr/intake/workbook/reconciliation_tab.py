"""Financial Reconciliation: reported totals against the audited statements."""

from collections.abc import Collection, Mapping

from mlr.engine import Report
from mlr.intake.workbook import layout
from mlr.intake.workbook.input_tabs import LARGEST_AMOUNT
from mlr.intake.workbook.tab_writer import NOTHING, Pen, fraction
from reconciliation.comparison import ROWS, Audited, Comparison
from reconciliation.item_kinds import KINDS

SPARE_ITEM_ROWS = 12
_REPORTED, _AUDITED, _DIFFERENCE, _PERCENT, _SIGNIFICANT, _UNEXPLAINED, _COMMENTARY, _KEY = range(
    1, 9
)
_KIND, _OTHER_ROW = 2, 4


def write_reconciliation(
    pen: Pen,
    subtitle: str,
    report: Report,
    rows: tuple[Comparison, ...],
    formulas: dict[str, str],
    has_other_months: bool,
    comparable: Mapping[str, str] | None = None,
    revenue: Collection[str] = ("premium",),
) -> None:
    """`formulas` gives each row's reported amount, and `comparable` its cell in the bridge."""
    comparable = comparable or {}
    advice = (
        "Enter the audited figures, and comment on each significant difference. "
        "Attach the audited statement in the portal."
    )
    if comparable:
        advice = (
            f"The audited figures are the comparable amounts of the {layout.BRIDGE} sheet. "
            "Comment on each significant difference."
        )
    if has_other_months:
        advice += " Reported figures are for the calendar year: the period and the other months."
    pen.begin(subtitle, advice, [30, 19, 19, 19, 11, 12, 19, 56, 24], across=7)
    headings = ("Reported", layout.AUDITED, "Difference", "Percent", "Significant?", "Unexplained")
    pen.headings(
        layout.ITEM, *headings, layout.COMMENTARY, layout.KEY, right=(1, 2, 3, 4, 6), center=(5,)
    )

    names = {row.key: row.label for row in rows if not row.derived}
    items = [(names[k], item) for k in names for item in report.audited.get(k, Audited()).items]
    top = pen.row
    first_item = top + len(rows) + 4  # after the source, a gap, a band and the headings
    last_item = first_item + len(items) + SPARE_ITEM_ROWS - 1
    labels, amounts, others = (
        f"{pen.at(at, first_item)}:{pen.at(at, last_item)}" for at in (0, 1, _OTHER_ROW)
    )
    # 1 for an item that is entered under revenue, and −1 for one under a cost.
    income = [f"({labels}={pen.at(0, top + n)})" for n, k in enumerate(names) if k in revenue]
    side = f"(2*({'+'.join(income) or 0})-1)"
    for row in rows:
        own = f"SUMPRODUCT(--({labels}={pen.at(0)}),{amounts})"
        other_sides = f"SUMPRODUCT(({others}={pen.at(0)})*{side},{amounts})"
        itemised = f"({own}{'-' if row.key in revenue else '+'}{other_sides})"
        _write_row(pen, row, top, formulas, itemised, comparable.get(row.key))

    pen.put(0, layout.AUDITED_SOURCE, span=2)
    pen.put(_AUDITED, report.audited_source, "input words", span=5)
    pen.put(_KEY, "audited_source", "small")
    pen.next_row()
    pen.next_row()
    pen.band("Reconciling items: amounts that explain part of reported − audited")
    headings = (layout.ITEM_KIND, "", layout.OTHER_ROW, "", "", layout.DESCRIPTION)
    pen.headings(layout.RECONCILES, layout.ITEM_AMOUNT, *headings, right=(1,))
    for label, item in [*items, *[("", None)] * SPARE_ITEM_ROWS]:
        pen.put(0, label, "input")
        pen.choices(0, *names.values())
        pen.put(1, item.amount if item else None, "input money")
        pen.put(_KIND, KINDS.get(item.kind) if item else None, "input indent", span=2)
        pen.choices(_KIND, *KINDS.values())
        pen.put(_OTHER_ROW, names.get(item.other_row) if item else None, "input", span=3)
        pen.choices(_OTHER_ROW, *names.values())
        pen.put(_COMMENTARY, item.description if item else None, "input words indent")
        pen.next_row()
    pen.sheet.print_area(0, 0, pen.row - 1, _COMMENTARY)


def _write_row(
    pen: Pen,
    row: Comparison,
    top: int,
    formulas: dict[str, str],
    itemised: str,
    comparable: str | None,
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
        if comparable:
            pen.formula(_AUDITED, comparable, row.audited, money)
        else:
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
