import re
from datetime import date, datetime, timedelta
from unittest import mock

from django.core import mail

from mlr.filings.actions import edits, signoff
from mlr.models import Filing
from mlr.notices.reminders import send_reminders
from mlr.review.actions import decisions
from portal import jobs
from portal.models import Job, Plan
from tests.support.pages import link_in, mails


def test_each_move_mails_the_right_people_once_with_a_link_and_no_figure(world):
    Plan.objects.filter(pk=world.plan.pk).update(name="Sage\nBcc: <b>x@example.org")
    filing = world.fill(mlr="80")
    signoff.request_attestation(filing.pk, by=world.preparer)
    first = world.submit()
    decisions.return_to_plan(
        filing.pk, by=world.reviewer, seen_digest=first.digest, reason="$1,234"
    )
    edits.save_all(filing.pk, {"line.capitation.note": "Checked."}, by=world.preparer)
    world.approve()
    Job.objects.filter(task__contains="render").update(state="cancelled")
    world.run_jobs()
    world.run_jobs()

    def subjects(user):
        return [re.match(r"[A-Za-z ]+?(?=:| NV)", m.subject)[0] for m in mails(to=user.email)]

    to_the_plan = ["Receipt", "Returned for correction", "Receipt", "Approved"]
    assert subjects(world.preparer) == to_the_plan
    assert subjects(world.officer) == ["Ready to sign", *to_the_plan]
    assert subjects(world.reviewer) == ["Ready to review"] * 2
    assert len(mail.outbox) == 11
    for message in mail.outbox:
        assert not re.search(r"\$|%|\d,\d{3}", message.body + message.subject)
        assert "\n" not in message.subject and not message.bcc
        reader = world.reviewer if message.to == [world.reviewer.email] else world.officer
        assert world.client(reader).get(link_in(message), follow=True).status_code == 200


def remind_at(world, day, hour):
    moment = datetime(day.year, day.month, day.day, hour, tzinfo=world.agency.zone)
    mail.outbox.clear()
    with mock.patch("django.utils.timezone.now", lambda: moment):
        send_reminders.function(mock.Mock(jobs.Run))
    world.run_jobs()
    return [
        re.match(r"Your MLR report (.*?):", m.subject)[1] for m in mails(to=world.preparer.email)
    ]


def test_reminders_follow_the_agencys_calendar_and_go_once(world):
    due = world.period.due
    assert remind_at(world, due - timedelta(31), 9) == []
    assert remind_at(world, due - timedelta(7), 9) == ["is due in 7 days"]
    assert remind_at(world, due - timedelta(6), 9) == []
    assert remind_at(world, due, 7) == []
    assert remind_at(world, due, 23) == ["is due today"]  # already the next day in UTC
    assert remind_at(world, due + timedelta(1), 8) == ["was due yesterday"]
    assert remind_at(world, due + timedelta(1), 9) == []
    Filing.objects.update(extended_due=date(2018, 11, 9))
    assert remind_at(world, date(2018, 11, 8), 9) == ["is due tomorrow"]


def test_the_submitted_and_the_exempt_are_not_reminded(world):
    Filing.objects.filter(pk=world.other_filing.pk).update(exempt=True)
    world.submit()
    Job.objects.update(state="cancelled")
    remind_at(world, world.period.due, 9)
    assert not mails("Your MLR report")
