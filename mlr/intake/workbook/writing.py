"""A filing, blank or filled, as a workbook with live formulas."""

import io
from collections.abc import Sequence

from msgspec.structs import replace

from mlr.engine import Entry, Evaluation, Report, Rulebook, Terms, evaluate
from mlr.engine.books import revenue_rows
from mlr.intake.workbook import layout
from mlr.intake.workbook.bridge_tab import write_bridge
from mlr.intake.workbook.detail_tab import DetailTab
from mlr.intake.workbook.input_tabs import write_attestation, write_data, write_narrative
from mlr.intake.workbook.layout import Cover
from mlr.intake.workbook.reconciliation_tab import write_reconciliation
from mlr.intake.workbook.schedule_tab import write_schedule
from mlr.intake.workbook.settlement_tabs import SettlementsTab, write_earlier
from mlr.intake.workbook.summary_tab import SummaryTab
from mlr.intake.workbook.tab_writer import Pen
from portal.exports import NAVY, Table, new_workbook, sheet_name, write_sheet

_INPUT_TAB_COLOR = "#FACE00"


def write_workbook(
    rulebook: Rulebook,
    report: Report | None = None,
    terms: Terms | None = None,
    cover: Cover | None = None,
    exhibits: Sequence[Table] = (),
) -> bytes:
    """With only a rulebook, a blank template that any plan may fill in."""
    report, terms, cover = report or Report(), terms or rulebook.terms, cover or Cover()
    report = replace(report, other_months=_sharing_answers(report))
    evaluation = evaluate(rulebook, report, terms)
    names = (
        cover.plan or "Medical loss ratio report",
        cover.program,
        cover.population,
        rulebook.column_label("period"),
    )
    subtitle = " · ".join(filter(None, names))
    output = io.BytesIO()
    with new_workbook(output) as book:
        book.set_properties({"title": subtitle})
        pens = {}
        for name in _tabs(report, evaluation):
            derived = name in (layout.DETAIL, layout.SUMMARY, layout.SETTLEMENTS, layout.EARLIER)
            book.add_worksheet(name).set_tab_color(NAVY if derived else _INPUT_TAB_COLOR)
            pens[name] = Pen(book, name)

        write_attestation(pens[layout.ATTESTATION], subtitle, rulebook, report, terms, cover)
        write_narrative(pens[layout.NARRATIVE], subtitle, rulebook, report)
        inputs = write_data(pens[layout.DATA], subtitle, rulebook, report, evaluation.result)
        detail = DetailTab(pens[layout.DETAIL], rulebook, report, evaluation, inputs)
        detail.write(subtitle)
        summary = SummaryTab(pens[layout.SUMMARY], rulebook, terms, evaluation.result)
        summary.write(subtitle, detail.references, inputs["period", "member_months"].amount)
        comparable = {}
        if layout.BRIDGE in pens:
            rows = evaluation.reconciliation
            comparable = write_bridge(pens[layout.BRIDGE], subtitle, rulebook, report, rows)
        write_reconciliation(
            pens[layout.RECONCILIATION],
            subtitle,
            report,
            evaluation.reconciliation,
            detail.reported(),
            rulebook.has_other_months,
            comparable,
            revenue_rows(rulebook),
        )
        if layout.SETTLEMENTS in pens:
            pooled = layout.EARLIER in pens
            earlier = (
                write_earlier(pens[layout.EARLIER], subtitle, report.earlier) if pooled else {}
            )
            tab = SettlementsTab(pens[layout.SETTLEMENTS], rulebook, detail.figure, earlier)
            tab.write(subtitle, evaluation.result)
        for schedule in rulebook.schedules.values():
            sheet = book.add_worksheet(sheet_name(book, schedule.label))
            sheet.set_tab_color(_INPUT_TAB_COLOR)
            write_schedule(Pen(book, sheet.name), subtitle, rulebook, schedule, report, inputs)
        for table in exhibits:
            write_sheet(book, table)
    return output.getvalue()


def _tabs(report: Report, evaluation: Evaluation) -> list[str]:
    tabs = list(layout.TABS)
    if any(row.bridge for row in evaluation.reconciliation):
        tabs.append(layout.BRIDGE)
    if evaluation.result.settlements:
        tabs += [layout.SETTLEMENTS, *([layout.EARLIER] if report.earlier else [])]
    return tabs


def _sharing_answers(report: Report) -> dict[str, Entry]:
    """The workbook, like the portal, asks “already inside?” once for both columns."""
    return {
        line: Entry(
            report.other_months.get(line, Entry()).amount, report.lines.get(line, Entry()).in_parent
        )
        for line in report.lines.keys() | report.other_months.keys()
    }
