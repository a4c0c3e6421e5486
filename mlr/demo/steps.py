"""Takes made-up filings through the real actions, for the demo, tests and benchmarks."""

from datetime import date
from typing import Any

from django.core.files.uploadedfile import SimpleUploadedFile

from mlr.engine import load_rulebook
from mlr.filings.actions import edits, signoff
from mlr.filings.drafts import Draft
from mlr.filings.sample_figures import made_up_statement, made_up_values
from mlr.filings.sections import SECTIONS
from mlr.models import Attachment, Filing, Period, Version
from mlr.review.actions import decisions
from portal import jobs
from portal.jobs.running import run_job
from portal.models import Agency, Membership, Plan, User
from portal.people import places
from portal.roles import Role


def add_person(
    email: str, name: str, role: Role, place: Agency | Plan, password: str | None, **fields: Any
) -> User:
    user = User.objects.create_user(email, password, name=name, **fields)
    Membership.objects.create(user=user, role=role, **places.at(place.scope))
    return user


def add_period(
    agency: Agency, name: str, rulebook: str, start: date, end: date, due: date, **fields: Any
) -> Period:
    return Period.objects.create(
        agency=agency,
        name=name,
        start=start,
        end=end,
        run_out=fields.pop("run_out", end + (due - end) / 2),
        due=due,
        rulebook_name=rulebook,
        rulebook_source=load_rulebook(rulebook).source,
        **fields,
    )


def fill(filing: Filing, by: User, **figures: Any) -> None:
    """Complete every section. `figures` are those of `made_up_values`."""
    figures.setdefault("seed", filing.pk)
    edits.save_all(filing.pk, made_up_values(filing.rulebook, **figures), by=by)
    statement = SimpleUploadedFile("audited-statement.txt", made_up_statement(str(filing)))
    edits.attach(filing.pk, statement, Attachment.Kind.STATEMENT, by=by)
    Filing.objects.filter(pk=filing.pk).update(opened_sections=list(SECTIONS))
    filing.refresh_from_db()


def sign(filing: Filing, officer: User, password: str) -> str:
    """Gives the digest that was signed."""
    digest = Draft(Filing.objects.with_parties().get(pk=filing.pk)).content.digest
    signoff.sign(
        filing.pk, by=officer, name=officer.name, title="CFO", password=password, seen_digest=digest
    )
    filing.refresh_from_db()
    return digest


def submit(filing: Filing, officer: User, password: str) -> Version:
    version = signoff.submit(filing.pk, by=officer, seen_digest=sign(filing, officer, password))
    filing.refresh_from_db()
    return version


def compute(version: Version) -> None:
    """Run the jobs that approval waits for. The PDF, which is slow, stays in the queue."""
    for job in jobs.jobs_of(version)[:2]:
        run_job(job.pk)


def approve(filing: Filing, reviewer: User) -> None:
    filing.refresh_from_db()
    version = filing.versions.latest("number")
    compute(version)
    decisions.approve(filing.pk, by=reviewer, seen_digest=version.digest)
    filing.refresh_from_db()
