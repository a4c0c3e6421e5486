from django.http import FileResponse
from django.views.decorators.http import require_GET

from mlr.filings import access_rules
from mlr.models import Filing
from mlr.record_package.package import package_of
from portal import access, events
from portal.exports import safe_file_name
from portal.roles import Audience


@access_rules.filing
@require_GET
def download(request: access.Request, filing: Filing) -> FileResponse:
    package = package_of(filing, request.user)
    side = Audience.PLAN if request.user.roles_in(filing.draft_scope) else Audience.AGENCY
    summary = "Downloaded the record package"
    events.record(filing, "record.exported", summary, by=request.user, audience=side)
    return FileResponse(
        package, as_attachment=True, filename=safe_file_name(f"MLR record {filing}.zip")
    )
