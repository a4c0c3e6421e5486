from collections import Counter
from typing import Any

from mlr.filings.together.progress import Progress, filings_of, may_sign
from mlr.models import Filing, Period
from portal.access import Request
from portal.pages import slots
from portal.prepared import Prepared

_BEGUN = Filing.objects.exclude(period__status=Period.Status.PLANNED)
_PERIODS = Prepared(_BEGUN.values_list("period_id", flat=True), "plan_id")


def _has_siblings(filing: Filing) -> bool:
    return _PERIODS.all(filing.plan_id).count(filing.period_id) > 1


def _with_siblings(request: Request, filing: Filing) -> dict[str, Any] | None:
    return {} if request.user.roles_in(filing.draft_scope) and _has_siblings(filing) else None


def _periods_with_several(request: Request, filings: list[Filing]) -> dict[str, Any]:
    counts = Counter(filing.period for filing in filings)
    several = [(period, count) for period, count in counts.items() if count > 1]
    return {"several": several, "plan_id": filings[0].plan_id if filings else None}


def _others_to_sign(request: Request, filing: Filing) -> dict[str, Any] | None:
    if not may_sign(request.user, filing.plan) or not _has_siblings(filing):
        return None
    siblings = filings_of(filing.plan_id, filing.period_id).exclude(pk=filing.pk)
    ready = [each for each in map(Progress, siblings) if each.is_ready]
    count = sum(not each.awaits_correction for each in ready)
    return {"count": count} if count else None


slots.add("filing.tabs", "together/_tab.html", _with_siblings, order=60)
slots.add("filings.to_do", "together/_periods.html", _periods_with_several)
slots.add("attest.notices", "together/_others_to_sign.html", _others_to_sign)
