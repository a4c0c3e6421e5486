"""A proposed determination: one page for both sides, and the steps that are taken on it."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_GET, require_POST

from mlr.filings import access_rules
from mlr.filings.presentation import show_amount
from mlr.filings.workflow import MOVES, Move
from mlr.models import Filing
from mlr.review import adjusted
from mlr.review.actions import determinations, rulings
from mlr.review.determination_forms import (
    AnswerForm,
    ExtensionForm,
    ProposalForm,
    RulingForm,
    WithdrawalForm,
)
from mlr.review.determined import Columns
from mlr.review.effects import line_changes
from mlr.review.forms import ApprovalForm
from mlr.review.models import ProposedDetermination, ProposedLine
from portal import access
from portal.errors import Refused
from portal.pages.forms import posted, refusals_on
from portal.roles import AGENCY_ROLES, Role

_proposals = ProposedDetermination.objects.select_related(
    "filing__agency", "filing__plan", "filing__contract", "filing__period", "version", "by"
)
_reviewer = access.owned(_proposals, "proposal", {Role.REVIEWER})


@access_rules.filing_for({Role.REVIEWER})
def propose(request: access.Request, filing: Filing) -> HttpResponse:
    if request.method != "POST" and (sent := ProposedDetermination.open_on(filing)):
        return redirect(sent)
    version = filing.latest_version
    proposed = adjusted.Adjusted.of(version) if version else None
    if proposed is None:
        raise Refused("A determination is made of adjustments. Propose at least one first.")
    initial = {"answer_by": filing.agency.today() + determinations.USUAL_WAIT}
    form = ProposalForm(*posted(request), initial=initial)
    if form.is_valid():
        with refusals_on(form):
            proposal = determinations.propose(
                filing.pk,
                by=request.user,
                seen_digest=request.POST.get("digest", ""),
                seen_adjustments=[_whole(pk) for pk in request.POST.getlist("adjustment")],
                **form.cleaned_data,
            )
            messages.success(request, "The proposed determination is with the plan's officer.")
            return redirect(proposal)
    context = {
        "filing": filing,
        "version": version,
        "form": form,
        "adjusted": proposed,
        "columns": Columns(proposed.as_filed, proposed.as_adjusted),
        "back": reverse("review:filing", args=[filing.pk], fragment="adjustments"),
    }
    return render(request, "review/determination/propose.html", context)


@access.owned(_proposals, "proposal")
@require_GET
def proposed(request: access.Request, proposal: ProposedDetermination) -> HttpResponse:
    return redirect(proposal.determination) if proposal.determination else _page(request, proposal)


@access.owned(_proposals, "proposal", {Role.OFFICER})
@require_POST
def answer(request: access.Request, proposal: ProposedDetermination) -> HttpResponse:
    form = AnswerForm(request.POST, request.FILES, lines=_lines(proposal))
    if form.is_valid():
        with refusals_on(form):
            determinations.answer(proposal.pk, form.answers, by=request.user)
            messages.success(request, "Your answer is with the state.")
            return redirect(proposal)
    return _page(request, proposal, form)


@_reviewer
@require_POST
def decide(request: access.Request, proposal: ProposedDetermination) -> HttpResponse:
    """With rulings, or as the second approval of those that had the first."""
    is_second, user = "second" in request.POST, request.user
    final = proposal.determination
    if final and final.record.approvals[-1].by == str(user):  # a second click
        return redirect(final)
    form = (
        ApprovalForm(request.POST, prefix="second")
        if is_second
        else RulingForm(request.POST, lines=_lines(proposal))
    )
    if form.is_valid():
        with refusals_on(form):
            given = form.rulings if isinstance(form, RulingForm) else None
            amounts = rulings.amounts_of(rulings.ruled_lines(proposal, given))
            # Nobody decides on a result that they have not been shown.
            if given and proposal.is_open and _listed(amounts) != request.POST.get("amounts"):
                return _page(request, proposal, form, amounts)
            decided = rulings.decide(
                proposal.pk,
                given,
                by=user,
                seen_revision=_whole(request.POST.get("revision", "")),
                seen_move=Move.FIRST_DETERMINATION if "first" in request.POST else Move.DETERMINE,
                note=form.cleaned_data["note"],
            )
            done = "Another reviewer must now approve." if decided.is_open else ""
            messages.success(request, done or "The determination is final.")
            return redirect(decided.determination or decided)
    return _page(request, proposal, form)


@_reviewer
@require_POST
def extend(request: access.Request, proposal: ProposedDetermination) -> HttpResponse:
    form = ExtensionForm(request.POST)
    if form.is_valid():
        with refusals_on(form):
            determinations.extend(proposal.pk, by=request.user, **form.cleaned_data)
            messages.success(request, "The officer has more time, and is told so.")
            return redirect(proposal)
    return _page(request, proposal, form)


@_reviewer
@require_POST
def withdraw(request: access.Request, proposal: ProposedDetermination) -> HttpResponse:
    form = WithdrawalForm(request.POST)
    if form.is_valid():
        with refusals_on(form):
            determinations.withdraw(proposal.pk, by=request.user, **form.cleaned_data)
            messages.success(request, "Withdrawn. The adjustments can be changed again.")
            return redirect("review:filing", proposal.filing_id)
    return _page(request, proposal, form)


def _page(
    request: access.Request,
    proposal: ProposedDetermination,
    sent: forms.Form | None = None,
    preview: Mapping[str, Decimal] | None = None,
) -> HttpResponse:
    """`sent` is shown again with what was typed. `preview` holds the amounts that it rules."""
    if sent:
        proposal = _proposals.get(pk=proposal.pk)
    filing, version = proposal.filing, proposal.version
    roles, lines = request.user.roles_in(proposal.scope), _lines(proposal)
    shows_rulings = bool(roles & AGENCY_ROLES and proposal.is_open and proposal.first_approved_at)
    amounts = {line.line: line.amount for line in lines}
    filed, as_proposed = adjusted.as_filed(version), adjusted.as_adjusted(version, amounts)
    changes = {change.line.key: change for change in line_changes(filed, as_proposed)}
    context: dict[str, Any] = {
        "filing": filing,
        "proposal": proposal,
        "form": sent,
        "shows_rulings": shows_rulings,
        "is_preview": preview is not None,
        "is_state": bool(roles & AGENCY_ROLES),
        "others": filing.proposed_determinations.exclude(pk=proposal.pk),
    }
    if preview is not None or shows_rulings:
        amounts = dict(rulings.amounts_of(lines) if preview is None else preview)
    context["columns"] = Columns(filed, adjusted.as_adjusted(version, amounts))
    context["amounts"] = _listed(amounts)

    by_line: AnswerForm | RulingForm | None = None
    if Role.OFFICER in roles and proposal.awaits_answer:
        by_line = context["answer_form"] = _kept(sent, AnswerForm, lines=lines)
    if Role.REVIEWER in roles and proposal.is_open:
        context |= _reviewers_steps(request, proposal, sent)
        if not context["obstacle"]:
            by_line = context["ruling_form"] = _kept(sent, RulingForm, lines=lines)
    if isinstance(sent, AnswerForm | RulingForm) and sent is not by_line:
        context["unsent"] = [text for name, text in sent.data.items() if "reason" in name and text]
    context["parts"] = [
        {
            "line": line,
            "change": (change := changes[line.line]),
            "ruled": show_amount(change.line, line.changed_amount),
            "fields": by_line.part(line) if by_line else [],
        }
        for line in lines
    ]
    return render(request, "review/determination/proposed.html", context)


def _reviewers_steps(
    request: access.Request, proposal: ProposedDetermination, sent: forms.Form | None
) -> dict[str, Any]:
    move = rulings.next_move(proposal, with_new_rulings=True)
    steps = {
        "button": MOVES[move].label,
        "is_first": move is Move.FIRST_DETERMINATION,
        "obstacle": rulings.obstacle(proposal, move, request.user),
        "withdrawal_form": _kept(sent, WithdrawalForm),
        "extension_form": None if proposal.answered_at else _kept(sent, ExtensionForm),
    }
    if proposal.first_approved_at and not isinstance(sent, RulingForm):
        steps["second_form"] = _kept(sent, ApprovalForm, prefix="second")
        steps["second_obstacle"] = rulings.obstacle(proposal, Move.DETERMINE, request.user)
    return steps


def _lines(proposal: ProposedDetermination) -> list[ProposedLine]:
    return list(proposal.lines.prefetch_related("files"))


def _kept(sent: forms.Form | None, kind: type[forms.Form], **options: Any) -> Any:
    return sent if isinstance(sent, kind) else kind(**options)


def _listed(amounts: Mapping[str, Decimal]) -> str:
    return " ".join(f"{key}={amount:.4f}" for key, amount in sorted(amounts.items()))


def _whole(text: str) -> int:
    return int(text) if text.isdecimal() and len(text) < 19 else -1
