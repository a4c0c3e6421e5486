"""A plan's filings of one period, and how far each has come."""

from dataclasses import dataclass
from functools import cached_property

from django.http import Http404

from mlr.filings import sections, workflow
from mlr.filings.actions import signoff
from mlr.filings.drafts import Draft
from mlr.filings.presentation import Presentation
from mlr.models import Filing, Period, Signature, State
from mlr.models.filings import Filings
from portal.models import Plan, User


def filings_of(plan_id: int, period_id: int) -> Filings:
    return (
        Filing.objects.with_parties()
        .filter(plan_id=plan_id, period_id=period_id)
        .exclude(period__status=Period.Status.PLANNED)
        .order_by("contract__program", "population")
    )


@dataclass(frozen=True)
class Progress:
    """Only for the plan's own staff: it shows drafts."""

    filing: Filing

    @cached_property
    def draft(self) -> Draft:
        return Draft(self.filing)

    @cached_property
    def shown(self) -> Presentation | None:
        """The open draft, or else the figures that the state holds. None if there are neither."""
        filing = self.filing
        if filing.is_editable:
            draft = self.draft
            shown = Presentation(draft.rulebook, draft.report, filing.terms, draft.evaluation)
            return shown if filing.revision else None
        if filing.latest_version is None:
            return None
        signed = filing.latest_version.snapshot
        content = signed.content
        if filing.is_determined and filing.determination:
            record = filing.determination.record
            return Presentation(content.rulebook, record.report, content.terms, record.evaluation)
        return Presentation.of(content, signed.evaluation)

    @cached_property
    def to_sign(self) -> Presentation:
        return Presentation.of(self.draft.content, self.draft.evaluation)

    @cached_property
    def is_ready(self) -> bool:
        """Nothing keeps an officer from signing it."""
        return self.filing.is_editable and self.filing.revision > 0 and not self.draft.errors

    @property
    def is_unfinished(self) -> bool:
        return self.filing.is_editable and not self.is_ready and self.filing.status != "Exempt"

    @property
    def awaits_correction(self) -> bool:
        """It came back to the plan, and has not been edited since."""
        return self.filing.state in (State.RETURNED, State.REOPENED)

    @cached_property
    def signature(self) -> Signature | None:
        return signoff.usable_signature(self.draft) if self.is_ready else None

    @cached_property
    def unfinished(self) -> list[sections.Task]:
        return [task for task in sections.task_list(self.draft)[:-1] if task.errors]


def progress_of(plan: Plan, period_id: int) -> list[Progress]:
    if not (filings := [Progress(filing) for filing in filings_of(plan.pk, period_id)]):
        raise Http404
    return filings


def may_sign(user: User, plan: Plan) -> bool:
    return bool(user.roles_in(plan.scope) & workflow.MOVES[workflow.Move.SIGN].roles)
