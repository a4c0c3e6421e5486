"""The review page, and the decisions that are made on it."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from mlr.filings import access_rules, workflow
from mlr.filings.workflow import MOVES, Move
from mlr.models import Decision, Determination, Filing, Version
from mlr.review import lists
from mlr.review.actions import assignment, decisions
from mlr.review.actions import findings as finding_actions
from mlr.review.actions.adjustments import adjustable_lines
from mlr.review.adjusted import Adjusted
from mlr.review.findings import Point, points_of
from mlr.review.forms import AcceptanceForm, ApprovalForm, AssignmentForm, ReturnForm
from mlr.review.member_month_rates import Yardsticks, peers_of
from mlr.review.models import ProposedDetermination
from mlr.review.restatement import restatement_in
from mlr.review.trends import History
from portal import access, jobs
from portal.errors import Refused
from portal.models import Job
from portal.pages.forms import refusals_on
from portal.roles import Role

_DECISIONS = {
    Move.FIRST_APPROVAL: (Decision.Kind.FIRST_APPROVAL, "Another reviewer must now approve."),
    Move.APPROVE: (
        Decision.Kind.APPROVED,
        "Approved. The determination letter will be under Documents.",
    ),
    Move.RETURN: (Decision.Kind.RETURNED, "Returned to the plan."),
}


@access_rules.review
def review(request: access.Request, filing: Filing) -> HttpResponse:
    if request.method != "POST":
        return review_page(request, filing)
    move = request.POST.get("move")
    if move == Move.START_REVIEW:
        decisions.start_review(filing.pk, by=request.user)
        return redirect("review:filing", filing.pk)
    if move not in _DECISIONS:
        raise Refused("Choose whether to approve the filing or return it.")
    return _decide(request, filing, Move(move))


def _decide(request: access.Request, filing: Filing, move: Move) -> HttpResponse:
    form = (ReturnForm if move is Move.RETURN else ApprovalForm)(request.POST)
    kind, confirmation = _DECISIONS[move]
    user, digest = request.user, request.POST.get("digest", "")
    if form.is_valid():
        said = form.cleaned_data
        with refusals_on(form):
            if move is Move.RETURN:
                decisions.return_to_plan(filing.pk, by=user, seen_digest=digest, **said)
            else:
                decisions.approve(filing.pk, by=user, seen_digest=digest, seen_move=move, **said)
    # Looked up rather than assumed, so that a second click is confirmed like the first.
    decided = Decision.objects.filter(version__filing=filing, kind=kind, by=user)
    latest = Filing.objects.with_parties().get(pk=filing.pk)
    version = latest.latest_version
    if version and version.digest == digest and decided.filter(version=version).exists():
        messages.success(request, confirmation)
        return redirect("review:filing", filing.pk)
    return review_page(request, latest, form)


@access_rules.review
@require_POST
def finding(request: access.Request, filing: Filing, key: str) -> HttpResponse:
    seen: dict[str, Any] = {"by": request.user, "seen_digest": request.POST.get("digest", "")}
    back = redirect(reverse("review:filing", args=[filing.pk], fragment="findings"))
    if "reconsider" in request.POST:
        finding_actions.reconsider(filing.pk, key, **seen)
        return back
    form = AcceptanceForm(request.POST, prefix=key)
    if form.is_valid():
        with refusals_on(form):
            finding_actions.accept(filing.pk, key, reason=form.cleaned_data["reason"], **seen)
            return back
    return review_page(request, filing, form)


@access.owned(Filing.objects.with_parties(), "filing", assignment.ASSIGNERS)
@require_POST
def assign(request: access.Request, filing: Filing) -> HttpResponse:
    form = AssignmentForm(request.POST, agency=filing.agency)
    if not form.is_valid():
        raise Refused("That person is no longer a reviewer here. Choose another.")
    reviewer = form.cleaned_data["reviewer"]
    assignment.assign([filing.pk], reviewer, by=request.user)
    messages.success(request, f"Assigned to {reviewer or 'nobody'}.")
    return redirect("review:filing", filing.pk)


def review_page(
    request: access.Request, filing: Filing, form: forms.Form | None = None
) -> HttpResponse:
    """`form` is one that was refused: it is shown again with what was typed."""
    version, roles = filing.latest_version, request.user.roles_in(filing.scope)
    questions = list(filing.questions.filter(resolved_at=None))
    context: dict[str, Any] = {
        "filing": filing,
        "version": version,
        "form": form,
        "is_reviewer": Role.REVIEWER in roles,
        "questions": questions,
    }
    if roles & assignment.ASSIGNERS:
        initial = {"reviewer": filing.assignee_id}
        context["assignment_form"] = AssignmentForm(initial=initial, agency=filing.agency)
    if version:
        version.filing = filing
        points = points_of(version)
        context |= _figures(filing, version) | _decision_panel(request, filing, version, form)
        context |= {
            "points": [(point, _acceptance_form(point, form)) for point in points],
            "untouched": sum(point.is_untouched for point in points),
            "documents": version.documents.all(),
            "jobs": jobs.jobs_of(version).exclude(state=Job.State.DONE),
        }
    return render(request, "review/filing.html", context)


def _figures(filing: Filing, version: Version) -> dict[str, Any]:
    history, peers = History(filing), peers_of(version)
    last_period, last = history.last_period
    yardsticks = Yardsticks(version, last, peers.versions)
    return {
        "snapshot": version.snapshot,
        "shown": yardsticks.shown,
        "yardsticks": yardsticks,
        "last_period": last_period,
        "peers": peers,
        "charts": history.trend_charts,
        "has_published_years": history.has_published_years,
        "adjustable": adjustable_lines(yardsticks.shown.rulebook),
        "adjusted": Adjusted.of(version),
        "restatement": restatement_in(version),
    }


def _acceptance_form(point: Point, refused: forms.Form | None) -> forms.Form:
    if refused and refused.prefix == point.key:
        return refused
    initial = {"reason": point.earlier.reason} if point.earlier else {}
    return AcceptanceForm(prefix=point.key, initial=initial)


def _decision_panel(
    request: access.Request, filing: Filing, version: Version, form: forms.Form | None
) -> dict[str, Any]:
    allowed = workflow.allowed(filing, request.user)
    proposal = ProposedDetermination.open_on(filing)
    is_nil = bool(version.snapshot.content.report.nil_reason)
    final = lists.latest_figures(filing)
    panel: dict[str, Any] = {
        "proposal": proposal,
        "determination": final if isinstance(final, Determination) else None,
        "can_adjust": Move.PROPOSE_DETERMINATION in allowed and not (proposal or is_nil),
        "buttons": {move.value: MOVES[move].label for move in allowed},
        "decisions": version.decisions.select_related("by"),
        "return_form": form if isinstance(form, ReturnForm) else ReturnForm(),
        "approval_form": form if isinstance(form, ApprovalForm) else ApprovalForm(),
    }
    approval = decisions.next_approval(filing, version)
    if approval in allowed:
        panel["approval"] = {
            "move": approval.value,
            "label": MOVES[approval].label,
            "obstacle": decisions.approval_obstacle(filing, version, request.user),
        }
    return panel
