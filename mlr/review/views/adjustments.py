from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from mlr.filings import access_rules
from mlr.models import Filing
from mlr.review.actions import adjustments
from mlr.review.forms import AdjustmentForm
from portal import access
from portal.errors import Refused
from portal.pages.forms import refusals_on
from portal.roles import Role


@access.owned(Filing.objects.with_parties(), "filing", {Role.REVIEWER})
def adjust(request: access.Request, filing: Filing) -> HttpResponse:
    version = filing.latest_version
    if version is None:
        raise Refused("The plan has not submitted this filing, so there is nothing to adjust.")
    line = request.GET.get("line", "")
    proposed = version.adjustments.filter(line=line.replace("\0", "")).values("amount", "reason")
    suggested = {name: request.GET[name] for name in ("amount", "reason") if name in request.GET}
    form = AdjustmentForm(
        request.POST if request.method == "POST" else None,
        initial={"line": line, **(proposed.first() or {}), **suggested},
        content=version.snapshot.content,
    )
    if form.is_valid():
        with refusals_on(form):
            digest = request.POST.get("digest", "")
            adjustments.propose(filing.pk, by=request.user, seen_digest=digest, **form.cleaned_data)
            return redirect(_listing(filing))
    context = {"filing": filing, "version": version, "form": form, "back": _listing(filing)}
    return render(request, "review/adjust.html", context)


@access_rules.review
@require_POST
def withdraw(request: access.Request, filing: Filing) -> HttpResponse:
    line, digest = request.POST.get("line", ""), request.POST.get("digest", "")
    adjustments.withdraw(filing.pk, by=request.user, seen_digest=digest, line=line)
    return redirect(_listing(filing))


@access_rules.draft
@require_POST
def take(request: access.Request, filing: Filing) -> HttpResponse:
    seen = request.POST.get("revision", "")
    revision = int(seen) if seen.isdecimal() and len(seen) < 19 else -1
    adjustments.take(filing.pk, by=request.user, seen_revision=revision)
    messages.success(request, "Your draft now holds the state's adjustments.")
    return redirect(filing)


def _listing(filing: Filing) -> str:
    return reverse("review:filing", args=[filing.pk], fragment="adjustments")
