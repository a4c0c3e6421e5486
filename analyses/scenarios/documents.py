"""An analysis as a workbook or a PDF."""

from collections.abc import Sequence
from typing import Any

from django.http import HttpResponse
from django.utils import timezone
from msgspec import Struct

from analyses.report import Report, to_sheets
from analyses.scenarios.kinds import Kind
from analyses.scenarios.models import Scenario
from analyses.scenarios.owners import Owner
from portal import exports
from portal.errors import Refused
from portal.pdf import PdfUnavailable, render_pdf


def report_document(
    report: Report, title: str, caption: str, ending: str, more: Sequence[exports.Table] = ()
) -> HttpResponse:
    if ending == "xlsx":
        content = exports.to_xlsx(*to_sheets(report, title, caption), *more)
    else:
        context = {"report": report, "title": title, "caption": caption, "now": timezone.now()}
        try:
            content = render_pdf("scenarios/document.html", context, sealed=True)
        except PdfUnavailable as error:
            raise Refused(str(error)) from error
    return exports.download(content, f"{title}.{ending}")


def analysis_document(
    owner: Owner, kind: Kind, name: str, inputs: Struct, result: Any, ending: str
) -> HttpResponse:
    report = kind.analysis.write_up(inputs, result)
    listing = kind.form(owner=owner, saved=inputs).listing()
    return report_document(
        report.with_section(listing),
        name or kind.title,
        f"{owner} · {kind.tool.title}: {kind.title}",
        ending,
        kind.more_sheets(result) if ending == "xlsx" else (),
    )


def scenario_document(scenario: Scenario, ending: str) -> HttpResponse:
    if scenario.result is None:
        raise Refused("This scenario has no result yet. Open it to see how far it has come.")
    return analysis_document(
        scenario.owner, scenario.kind, scenario.name, scenario.inputs, scenario.result, ending
    )
