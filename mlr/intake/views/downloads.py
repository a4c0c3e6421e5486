from django.http import HttpResponse
from django.views.decorators.http import require_GET
from msgspec.structs import replace

from mlr.engine import Report
from mlr.filings import access_rules, exhibits
from mlr.filings.drafts import Draft
from mlr.intake.ownership import cover_of
from mlr.intake.workbook.writing import write_workbook
from mlr.models import Filing, Version
from portal import access, exports
from portal.templatetags.figures import moment


@access_rules.draft
@require_GET
def workbook(request: access.Request, filing: Filing) -> HttpResponse:
    # A blank one is the draft as it was before any edit, so uploading it clears nothing unasked.
    is_blank = "blank" in request.GET
    draft = Draft(filing)
    report = _blank(draft) if is_blank else draft.report
    tables = [] if is_blank else exhibits.tables(draft.content.exhibits, filing.rulebook)
    cover = cover_of(filing, 0 if is_blank else filing.revision)
    content = write_workbook(filing.rulebook, report, filing.terms, cover, tables)
    return exports.download(content, f"MLR {filing}{' blank' * is_blank}.xlsx")


def _blank(draft: Draft) -> Report:
    """With only what the plan does not enter in the filing."""
    statements = draft.figures.statements
    bare = tuple(replace(each, outside_period={}, other_business={}) for each in statements)
    return Report(earlier=draft.figures.earlier, statements=bare)


@access_rules.version
@require_GET
def version_workbook(request: access.Request, version: Version) -> HttpResponse:
    signed, content = version.snapshot.attestation, version.snapshot.content
    signature = f"{version}, signed by {signed.name}, {signed.title}, {moment(signed.signed_at)}"
    cover = cover_of(version.filing, signature=signature)
    tables = exhibits.tables(content.exhibits, content.rulebook)
    made = write_workbook(content.rulebook, content.report, content.terms, cover, tables)
    return exports.download(made, f"MLR {version.filing} {version}.xlsx")
