"""What the review adds to a filing's other pages. Each function gives one panel's context."""

from typing import Any

from mlr.engine import Entry
from mlr.filings.drafts import Draft
from mlr.filings.presentation import show_amount
from mlr.models import Filing, Version
from mlr.review.adjusted import Adjusted, sent_to_the_plan
from mlr.review.models import ProposedDetermination
from mlr.review.restatement import restatement_in
from mlr.review.views.compare import comparable
from mlr.review.views.questions import visible_questions
from portal.access import Request

Context = dict[str, Any] | None


def tabs(request: Request, filing: Filing) -> Context:
    match = request.resolver_match
    return {
        "open_questions": visible_questions(filing, request.user).filter(resolved_at=None).count(),
        "can_compare": filing.latest_version_id and len(comparable(filing, request.user)) > 1,
        "last_proposal": filing.latest_version_id and filing.proposed_determinations.last(),
        "view_name": match.view_name if match else "",
    }


def open_questions(request: Request, filing: Filing, section: str | None = None) -> Context:
    questions = filing.questions.filter(private=False, resolved_at=None)
    found = list(questions.filter(section=section) if section else questions)
    return {"questions": found} if found else None


def proposed_adjustments(request: Request, filing: Filing, section: str | None = None) -> Context:
    adjustments = sent_to_the_plan(filing)
    if (
        not adjustments
        or not filing.latest_version
        or not request.user.roles_in(filing.draft_scope)
    ):
        return None
    adjusted, entries = Adjusted(filing.latest_version, adjustments), Draft(filing).report.lines
    rows = []
    for adjustment, change in adjusted.changes:
        if section in (None, change.line.part):
            drafted = entries.get(adjustment.line, Entry()).amount
            is_taken = drafted == adjustment.amount
            rows.append((adjustment, change, show_amount(change.line, drafted), is_taken))
    if not rows:
        return None
    return {"adjusted": adjusted, "rows": rows, "all_taken": all(row[-1] for row in rows)}


def determination(request: Request, filing: Filing) -> Context:
    """For the plan: a determination that is proposed, and the one that stands."""
    proposal = ProposedDetermination.open_on(filing) if filing.latest_version_id else None
    if not (proposal or filing.determination):
        return None
    return {"proposal": proposal, "determination": filing.determination}


def determined(request: Request, version: Version) -> Context:
    final = version.determinations.last()
    return {"determination": final} if final else None


def restated(request: Request, version: Version) -> Context:
    restatement = restatement_in(version)
    return {"restatement": restatement} if restatement else None
