"""Each move of a filing, and who may make it. Buttons, enforcement and the docs come from MOVES."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from django.dispatch import Signal

from mlr.models.filings import WITH_THE_PLAN, WITH_THE_STATE, Filing, State
from portal import access, events, prepared
from portal.errors import Refused
from portal.models import Event, User
from portal.roles import PLAN_ROLES, Audience, Role

# Sent inside the move's transaction, with `filing`, `move`, `by` and `event`. Not sent for edits.
moved = Signal()


class Move(StrEnum):
    EDIT = "edit"
    REQUEST_ATTESTATION = "request_attestation"
    SIGN = "sign"
    SUBMIT = "submit"
    START_REVIEW = "start_review"
    FIRST_APPROVAL = "first_approval"
    APPROVE = "approve"
    RETURN = "return"
    REOPEN = "reopen"
    PROPOSE_DETERMINATION = "propose_determination"
    ANSWER_DETERMINATION = "answer_determination"
    FIRST_DETERMINATION = "first_determination"
    DETERMINE = "determine"


@dataclass(frozen=True)
class Step:
    label: str
    sources: frozenset[State]
    # None: the filing stays where it is.
    target: State | None
    roles: frozenset[Role]


_OFFICER, _REVIEWER = frozenset({Role.OFFICER}), frozenset({Role.REVIEWER})
_UNSENT = WITH_THE_PLAN - {State.AWAITING_ATTESTATION}
# The state can determine the last submitted version while the plan holds the filing too.
_UNAPPROVED = WITH_THE_PLAN | WITH_THE_STATE

MOVES = {
    Move.EDIT: Step("Edit", WITH_THE_PLAN, State.DRAFT, PLAN_ROLES),
    Move.REQUEST_ATTESTATION: Step(
        "Send to the officer", _UNSENT, State.AWAITING_ATTESTATION, PLAN_ROLES
    ),
    Move.SIGN: Step("Sign", WITH_THE_PLAN, State.AWAITING_ATTESTATION, _OFFICER),
    Move.SUBMIT: Step(
        "Submit", frozenset({State.AWAITING_ATTESTATION}), State.SUBMITTED, PLAN_ROLES
    ),
    Move.START_REVIEW: Step(
        "Start the review", frozenset({State.SUBMITTED}), State.IN_REVIEW, _REVIEWER
    ),
    Move.FIRST_APPROVAL: Step(
        "Give the first approval", WITH_THE_STATE, State.IN_REVIEW, _REVIEWER
    ),
    Move.APPROVE: Step("Approve", WITH_THE_STATE, State.APPROVED, _REVIEWER),
    Move.RETURN: Step("Return to the plan", WITH_THE_STATE, State.RETURNED, _REVIEWER),
    Move.REOPEN: Step(
        "Reopen for restatement", frozenset({State.APPROVED}), State.REOPENED, _OFFICER | _REVIEWER
    ),
    Move.PROPOSE_DETERMINATION: Step("Propose a determination", _UNAPPROVED, None, _REVIEWER),
    Move.ANSWER_DETERMINATION: Step("Answer the determination", _UNAPPROVED, None, _OFFICER),
    Move.FIRST_DETERMINATION: Step(
        "Give the determination its first approval", _UNAPPROVED, None, _REVIEWER
    ),
    Move.DETERMINE: Step("Make the determination final", _UNAPPROVED, State.APPROVED, _REVIEWER),
}


def obstacle(move: Move, filing: Filing) -> str | None:
    """Why the filing's state does not allow the move."""
    step = MOVES[move]
    if filing.state not in step.sources:
        return f"“{step.label}” is not possible while the filing is {filing.status.lower()}."
    if filing.is_closed:
        return f"{filing.period} is closed. Ask the state to open it again."
    return None


def allowed(filing: Filing, user: User) -> set[Move]:
    roles = user.roles_in(filing.scope)
    return {
        move for move, step in MOVES.items() if roles & step.roles and not obstacle(move, filing)
    }


def require_role(move: Move, filing: Filing, by: User) -> None:
    access.require(by, filing.scope, MOVES[move].roles)


def require(move: Move, filing: Filing, by: User) -> None:
    require_role(move, filing, by)
    if reason := obstacle(move, filing):
        raise Refused(reason)


def apply(
    move: Move,
    filing: Filing,
    by: User,
    summary: str,
    data: dict[str, Any] | None = None,
    audience: Audience | None = None,
) -> Event:
    """Set the state, save the locked filing, and write the event."""
    filing.state = MOVES[move].target or filing.state
    if move is Move.EDIT:
        edited = {
            name: getattr(filing, name) for name in ("state", "revision", "texts", "exhibits")
        }
        prepared.update(Filing, {"id": filing.pk}, edited)
        return events.record(
            filing, "filing.edit", summary, by=by, data=data, audience=Audience.PLAN
        )
    filing.save()
    event = events.record(filing, f"filing.{move}", summary, by=by, data=data, audience=audience)
    moved.send(Filing, filing=filing, move=move, by=by, event=event)
    return event
