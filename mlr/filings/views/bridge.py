from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from mlr.filings import access_rules
from mlr.filings.bridging import panels
from mlr.filings.views.results import own_draft, shown_for
from mlr.models import Filing
from portal import access


@access_rules.filing
@require_GET
def bridge(request: access.Request, filing: Filing) -> HttpResponse:
    draft = own_draft(request, filing)
    shown = shown_for(request, filing, draft)
    tied = panels.tie_outs(request, shown) if shown else None
    context = {"filing": filing, "shown": shown, "draft": draft} | (tied or {})
    return render(request, "bridging/bridge.html", context)
