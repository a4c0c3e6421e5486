"""Mail about each move and each question, queued in its transaction."""

from typing import Any

from django.dispatch import receiver
from django.urls import reverse
from django.utils import timezone

from mlr.filings import workflow
from mlr.filings.workflow import Move
from mlr.models import Filing
from mlr.notices import mailing, reminders
from mlr.review.models import Message, ProposedDetermination, Question
from mlr.review.signals import message_posted, proposal_changed
from portal import jobs
from portal.models import Event, User
from portal.templatetags.figures import day, moment

_WHILE_PROPOSED = (Move.PROPOSE_DETERMINATION, Move.ANSWER_DETERMINATION, Move.FIRST_DETERMINATION)

jobs.hourly(reminders.send_reminders)


@receiver(workflow.moved)
def _moved(filing: Filing, move: Move, by: User, event: Event, **signal: Any) -> None:
    page = filing.get_absolute_url()
    version = filing.latest_version
    if move is Move.REQUEST_ATTESTATION:
        path = reverse("mlr:attest", args=[filing.pk])
        due = "" if version else day(filing.due)
        mailing.send("ready_to_sign", mailing.officers(filing, by), filing, event, path, due=due)
    if version is None:
        return

    def send(name: str, to: list[str], path: str = page, **values: str) -> None:
        mailing.send(name, to, filing, event, path, number=version.number, **values)

    if move is Move.SUBMIT:
        with timezone.override(filing.agency.zone):
            at = moment(version.submitted_at)
        path, receipt = version.get_absolute_url(), version.snapshot.receipt
        send("receipt", mailing.plan_staff(filing), path, receipt=receipt, at=at)
        send("ready_to_review", mailing.own_reviewers(filing, by))
    elif move is Move.FIRST_APPROVAL:
        send("second_approval", mailing.reviewers(filing, by))
    elif move is Move.APPROVE:
        send("approval", mailing.plan_staff(filing), version.get_absolute_url())
    elif move is Move.RETURN:
        send("return", mailing.plan_staff(filing))
    elif move is Move.REOPEN:
        send("restatement", mailing.plan_staff(filing, by) + mailing.own_reviewers(filing, by))
    elif move is Move.DETERMINE and filing.determination:
        to = mailing.plan_staff(filing) + mailing.own_reviewers(filing, by)
        send("determination_final", to, filing.determination.get_absolute_url())
    elif move in _WHILE_PROPOSED and (proposal := ProposedDetermination.open_on(filing)):
        name, to = {
            Move.PROPOSE_DETERMINATION: ("proposed", mailing.plan_staff(filing)),
            Move.ANSWER_DETERMINATION: ("answered", mailing.examiners(proposal)),
            Move.FIRST_DETERMINATION: ("second_approval", mailing.reviewers(filing, by)),
        }[move]
        mailing.send_about(proposal, name, to, event)


@receiver(proposal_changed)
def _proposal_changed(proposal: ProposedDetermination, event: Event, **signal: Any) -> None:
    name = "extended" if proposal.is_open else "withdrawn"
    mailing.send_about(proposal, name, mailing.plan_staff(proposal.filing), event)


@receiver(message_posted)
def _asked(
    filing: Filing, question: Question, message: Message, by: User, event: Event, **signal: Any
) -> None:
    if message.from_plan or question.private:
        wrote = set(question.messages.values_list("author__email", flat=True))
        to = [address for address in mailing.reviewers(filing, by) if address in wrote]
        # A private note is not worth every reviewer's attention; a plan's words must reach one.
        if filing.assignee or (message.from_plan and not to):
            to += mailing.own_reviewers(filing, by)
    else:
        to = mailing.plan_staff(filing, by)
    is_reply = question.messages.exclude(pk=message.pk).exists()
    name = "private_note" if question.private else "reply" if is_reply else "question"
    mailing.send(name, to, filing, event, reverse("review:questions", args=[filing.pk]))
