"""Setting the scene in an installation's database, and reading it back. See `DirectAccess`."""

import logging
from datetime import date
from functools import cache
from types import SimpleNamespace

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.test import Client

from mlr.demo import seeding, steps
from mlr.filings.actions import signoff
from mlr.filings.drafts import Draft
from mlr.models import Contract, Document, Filing, Period, Version
from mlr.periods.actions.opening import open_period
from portal import events, jobs
from portal.models import Agency, Event, Installation, Job, Plan, User
from portal.roles import Role
from tests.production.visitors import PASSWORD


@cache
def _password_hash():
    return make_password(PASSWORD)


def _add_person(name, role, place):
    user = steps.add_person(f"{name}@example.org", role.label, role, place, None)
    user.password = _password_hash()
    user.save()
    return user


def _signed_in(user):
    client = Client()
    client.force_login(user)
    session = client.cookies[settings.SESSION_COOKIE_NAME].value
    return SimpleNamespace(email=user.email, session=session)


def _period():
    if period := Period.objects.first():
        return period
    agency = Agency.objects.create(name="Nevada Medicaid", state="NV")
    dates = date(2017, 7, 1), date(2017, 12, 31), date(2018, 10, 31)
    period = steps.add_period(agency, "2017 H2", "nevada-2017h2", *dates)
    return open_period(period.pk, by=_add_person("admin", Role.ADMIN, agency))


def new_reviewer():
    agency = _period().agency
    return _signed_in(_add_person(f"reviewer-{User.objects.count()}", Role.REVIEWER, agency))


def new_filing(*, filled=True, signed=False, **figures):
    """A new plan's complete draft, with its people signed in."""
    period = _period()
    plan = Plan.objects.create(agency=period.agency, name=f"Plan {Plan.objects.count() + 1}")
    contract = Contract.objects.create(
        plan=plan, program="Medicaid Managed Care", program_types=["Comprehensive MCO"]
    )
    filing = Filing.objects.create(agency=plan.agency, plan=plan, contract=contract, period=period)
    preparer = _add_person(f"preparer-{plan.pk}", Role.PREPARER, plan)
    officer = _add_person(f"officer-{plan.pk}", Role.OFFICER, plan)
    if filled:
        steps.fill(filing, preparer, **figures)
    return SimpleNamespace(
        id=filing.pk,
        preparer=_signed_in(preparer),
        officer=_signed_in(officer),
        digest=steps.sign(filing, officer, PASSWORD) if signed else None,
        values=Draft(filing).values(),
    )


def queue_submissions(count):
    """Each leaves its jobs and mail in the queue."""
    for _ in range(count):
        filing = new_filing(signed=True)
        officer = User.objects.get(email=filing.officer.email)
        signoff.submit(filing.id, by=officer, seen_digest=filing.digest)


def seed_demo():
    """Gives one person of each role, signed in."""
    logging.disable(logging.WARNING)
    seeding.seed()
    Installation.objects.update(is_demo=False)
    return [_signed_in(User.objects.filter(memberships__role=role).earliest("pk")) for role in Role]


def look(filing_id):
    filing = Filing.objects.with_parties().get(pk=filing_id)
    versions = list(Version.objects.filter(filing=filing))
    reports = Document.objects.filter(version__filing=filing, kind=Document.Kind.REPORT)
    history = Event.objects.filter(chain=events.chain_key(filing)).order_by("sequence")
    draft = Draft(filing)
    return SimpleNamespace(
        state=filing.state,
        values=draft.values(),
        digest=draft.content.digest,
        versions=[
            SimpleNamespace(
                url=version.get_absolute_url(),
                digest=version.digest,
                content_digest=version.snapshot.content.digest,
                receipt=version.snapshot.receipt,
                decisions=list(version.decisions.values_list("kind", flat=True)),
            )
            for version in versions
        ],
        reports=[(report.get_absolute_url(), report.sha256) for report in reports],
        actions=list(history.values_list("action", flat=True)),
    )


def jobs_of(filing_id):
    """The jobs of the filing's first version: the MLR of record, reconciliation, and the PDF."""
    version = Version.objects.filter(filing=filing_id).first()
    return _described(jobs.jobs_of(version)[:3]) if version else []


def unfinished_jobs():
    return _described(Job.objects.exclude(state__in=[Job.State.DONE, Job.State.CANCELLED]))


def _described(found):
    return [SimpleNamespace(**job) for job in found.values("task", "state", "attempts", "error")]
