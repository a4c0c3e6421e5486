"""Sending to the officer, signing, submitting and reopening."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from mlr.filings import access_rules, sections, workflow
from mlr.filings.actions import edits, reopening, signoff
from mlr.filings.drafts import Draft
from mlr.filings.forms.signoff import ReopenForm, SeenForm, SignForm
from mlr.filings.presentation import Presentation
from mlr.filings.workflow import Move
from mlr.models import Filing
from mlr.models.filings import WITH_PARTIES
from portal import access
from portal.errors import Refused, Stale
from portal.pages.forms import refusals_on
from portal.people.signin.proof import WrongPassword, fit_password_field
from portal.roles import PLAN_ROLES


@access_rules.draft
@require_POST
def send_to_officer(request: access.Request, filing: Filing) -> HttpResponse:
    signoff.request_attestation(filing.pk, by=request.user)
    messages.success(request, "Sent. The plan's officers are told by email that it is ready.")
    return redirect(filing)


@access_rules.filing_for(PLAN_ROLES, post=workflow.MOVES[Move.SIGN].roles)
@require_http_methods(["GET", "POST"])
def attest(request: access.Request, filing: Filing) -> HttpResponse:
    if request.method == "GET":
        return _preview(request, filing.pk)
    form = SignForm(filing.rulebook.officer_titles, request.POST)
    fit_password_field(form, request)
    if not form.is_valid():
        return _preview(request, filing.pk, form)
    typed = form.cleaned_data
    signer = {name: typed[name] for name in ("name", "title", "password")}
    signer |= {"by": request.user, "seen_digest": typed["digest"]}
    try:
        if "and_submit" in request.POST:
            return redirect(signoff.sign_and_submit(filing.pk, **signer))
        signoff.sign(filing.pk, **signer)
    except Stale as refusal:
        return _preview(request, filing.pk, stale=refusal, typed=typed)
    except Refused as refusal:
        form.add_error("password" if isinstance(refusal, WrongPassword) else None, refusal.args[0])
        return _preview(request, filing.pk, form, typed=typed)
    messages.success(request, "Signed. The report has not gone to the state yet.")
    return redirect("mlr:attest", filing.pk)


@access_rules.draft
@require_POST
def submit(request: access.Request, filing: Filing) -> HttpResponse:
    form = SeenForm(request.POST)
    if not form.is_valid():
        return redirect("mlr:attest", filing.pk)
    try:
        seen = form.cleaned_data["digest"]
        return redirect(signoff.submit(filing.pk, by=request.user, seen_digest=seen))
    except Stale as refusal:
        return _preview(request, filing.pk, stale=refusal, typed=form.cleaned_data)


def _preview(
    request: access.Request,
    filing_id: int,
    form: SignForm | None = None,
    *,
    stale: Stale | None = None,
    typed: dict[str, Any] | None = None,
) -> HttpResponse:
    filing = WITH_PARTIES.get(filing_id)
    if not filing.is_editable:
        # A second click, or a second tab, lands on the receipt.
        version = filing.latest_version
        if typed and (version is None or version.signature.content_digest != typed["digest"]):
            messages.warning(
                request, "The page that you had open was out of date and was not signed."
            )
        return redirect(version or filing)
    draft, typed = Draft(filing), typed or {}
    seen = {"digest": draft.digest, "revision": filing.revision}
    signer = {"name": typed.get("name", request.user.name), "title": typed.get("title")}
    form = form or SignForm(draft.rulebook.officer_titles, initial=seen | signer)
    fit_password_field(form, request)
    context = {
        "filing": filing,
        "shown": Presentation.of(draft.content, draft.evaluation),
        "content": draft.content,
        "digest": draft.digest,
        "form": form,
        "seen": SeenForm(initial=seen, auto_id=False),
        "signature": signoff.usable_signature(draft),
        "unfinished": [task for task in sections.task_list(draft)[:-1] if task.errors],
        "moves": workflow.allowed(filing, request.user),
        "stale": stale,
        "changes": edits.net_changes_since(draft, typed["revision"]) if stale else [],
    }
    return render(request, "filings/attest.html", context, status=409 if stale else 200)


@access_rules.filing_for(workflow.MOVES[Move.REOPEN].roles)
@require_http_methods(["GET", "POST"])
def reopen(request: access.Request, filing: Filing) -> HttpResponse:
    form = ReopenForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            reopening.reopen(filing.pk, by=request.user, reason=form.cleaned_data["reason"])
            messages.success(request, "Reopened. The plan can now correct the report.")
            return redirect(filing)
    context = {
        "form": form,
        "caption": filing,
        "title": "Reopen for restatement",
        "intro": "The plan corrects the report, signs it and submits it as a new version "
        "(42 CFR 438.8(m)). The approved version stands until the new one is approved.",
        "button": "Reopen",
        "back": filing.get_absolute_url(),
    }
    return render(request, "portal/form_page.html", context)
