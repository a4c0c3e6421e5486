"""Reminders of reports never submitted and determinations not answered, by the agency's day."""

from datetime import date, timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone

from mlr.models import Filing, Period, State
from mlr.notices import mailing
from mlr.review.lists import open_proposals
from mlr.review.models import ProposedDetermination
from portal import events, jobs
from portal.models import Agency, Event
from portal.templatetags.figures import day

# Days from the due date on which a reminder goes. One that was missed goes late, unless the
# next has come.
DAYS = (-30, -7, -1, 0, 1, 7, 14, 30)
LAST_CATCH_UP = DAYS[-1] + 7
FIRST_HOUR = 8
REMINDED = "filing.reminded"
# Days from the last day for an answer. The plan is reminded before it, and the state told after.
ANSWER_DAYS = (-7, -1, 1)
ANSWER_REMINDED = "determination.reminded"


@jobs.task("Send reminders of due dates")
def send_reminders(run: jobs.Run) -> None:
    for agency in Agency.objects.all():
        now = timezone.now().astimezone(agency.zone)
        if now.hour >= FIRST_HOUR:
            for filing_id in list(_waiting(agency, now.date()).values_list("pk", flat=True)):
                _remind(filing_id, now.date())
            unanswered = open_proposals().filter(filing__agency=agency, answered_at=None)
            for filing_id in list(unanswered.values_list("filing", flat=True)):
                _remind_of_answer(filing_id, now.date())


def _waiting(agency: Agency, today: date) -> QuerySet[Filing]:
    window = (today - timedelta(LAST_CATCH_UP), today - timedelta(DAYS[0]))
    return Filing.objects.alias(deadline=Coalesce("extended_due", "period__due")).filter(
        agency=agency,
        period__status=Period.Status.OPEN,
        exempt=False,
        latest_version=None,
        deadline__range=window,
    )


@transaction.atomic
def _remind(filing_id: int, today: date) -> None:
    filing = Filing.objects.locked(filing_id)
    # It may have been submitted, or extended, since it was listed.
    if not _waiting(filing.agency, today).filter(pk=filing_id).exists():
        return
    days_late = (today - filing.due).days
    # With the date in it, an extension starts the reminders afresh.
    data = {"due": filing.due.isoformat(), "stage": max(n for n in DAYS if n <= days_late)}
    sent = Event.objects.filter(chain=events.chain_key(filing), action=REMINDED)
    to = mailing.plan_staff(filing)
    if not to or data in sent.values_list("data", flat=True):
        return
    when = _when(days_late)
    summary = f"Reminded the plan that the report {when}"
    event = events.record(filing, REMINDED, summary, by=None, data=data)
    mailing.send(
        "reminder",
        to,
        filing,
        event,
        filing.get_absolute_url(),
        when=when,
        due=day(filing.due),
        is_late=days_late > 0,
        zone=filing.agency.time_zone.partition("/")[2].replace("_", " ") or "UTC",
        awaits_officer=filing.state == State.AWAITING_ATTESTATION,
    )


@transaction.atomic
def _remind_of_answer(filing_id: int, today: date) -> None:
    filing = Filing.objects.locked(filing_id)
    proposal = ProposedDetermination.open_on(filing)
    if proposal is None or proposal.answered_at:
        return
    # A stage that had come when the proposal was sent needs no mail of its own.
    sent_on = proposal.at.astimezone(filing.agency.zone).date()
    stages = [n for n in ANSWER_DAYS if sent_on < proposal.answer_by + timedelta(n) <= today]
    if not stages:
        return
    data = {"proposal": proposal.pk, "due": proposal.answer_by.isoformat(), "stage": stages[-1]}
    sent = Event.objects.filter(chain=events.chain_key(filing), action=ANSWER_REMINDED)
    if data in sent.values_list("data", flat=True):
        return
    if proposal.awaits_answer:
        step, to = "reminder", mailing.plan_staff(filing)
        summary = f"Reminded the plan to answer the determination by {day(proposal.answer_by)}"
    else:
        step, to = "unanswered", mailing.examiners(proposal)
        summary = "Told the state that the time to answer the determination has ended"
    event = events.record(filing, ANSWER_REMINDED, summary, by=None, data=data)
    mailing.send_about(proposal, step, to, event)


def _when(days_late: int) -> str:
    near = {-1: "is due tomorrow", 0: "is due today", 1: "was due yesterday"}
    if days_late in near:
        return near[days_late]
    return f"is {days_late} days late" if days_late > 0 else f"is due in {-days_late} days"
