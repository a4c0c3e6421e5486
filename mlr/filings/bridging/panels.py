from typing import Any

from mlr.filings.presentation import Presentation
from portal import access
from reconciliation.statements.models import AuditedStatement
from reconciliation.statements.tie_outs import tie_out_for


def tie_outs(request: access.Request, shown: Presentation) -> dict[str, Any] | None:
    """Of each statement that the figures on the page use, as far as this user may see it."""
    used = AuditedStatement.objects.filter(pk__in=[each.id for each in shown.report.statements])
    found = [
        tie_out_for(statement, request.user)
        for statement in used.select_related("plan", "file")
        if request.user.roles_in(statement.scope)
    ]
    return {"tie_outs": found} if found else None
