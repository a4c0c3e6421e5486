from typing import Any

from mlr.intake import actions
from mlr.models import Filing
from portal import jobs
from portal.access import Request
from portal.pages import slots


def _while_editable(request: Request, filing: Filing) -> dict[str, Any] | None:
    return {} if filing.is_editable and request.user.roles_in(filing.draft_scope) else None


slots.add("filing.tabs", "intake/_tab.html", _while_editable, order=10)
slots.add("filing.side", "intake/_panel.html", _while_editable, order=10)
slots.add("version.side", "intake/_version.html", order=20)
jobs.hourly(actions.clear_old_uploads)
