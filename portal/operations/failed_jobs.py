"""Jobs that have failed or are stuck, described for those who can mend them."""

from dataclasses import dataclass
from datetime import timedelta

from django.db.models import Q, QuerySet
from django.utils import timezone

from portal.jobs import Queue
from portal.jobs.queueing import task_of
from portal.jobs.running import UNEXPECTED, due_jobs
from portal.jobs.schedule import silent_jobs
from portal.models import Job
from portal.roles import Audience

# Analyses wait their turn behind others that may take hours.
PATIENCE = {Queue.FILINGS: timedelta(minutes=5), Queue.ANALYSES: timedelta(hours=4)}


def overdue(queue: Queue) -> Q:
    return Q(queue=queue, run_after__lt=timezone.now() - PATIENCE[queue])


def troubled_jobs() -> QuerySet[Job]:
    late = overdue(Queue.FILINGS) | overdue(Queue.ANALYSES)
    return Job.objects.filter(
        Q(state=Job.State.FAILED)
        | Q(state=Job.State.QUEUED, attempts__gt=0)
        | (Q(state=Job.State.QUEUED) & ~Q(error=""))
        | Q(pk__in=due_jobs().filter(late))
        | Q(pk__in=silent_jobs())
        | Q(late, state=Job.State.RUNNING),
        state__in=[Job.State.FAILED, Job.State.QUEUED, Job.State.RUNNING],
    )


@dataclass(frozen=True)
class Trouble:
    job: Job
    name: str
    condition: str
    explanation: str


def describe(job: Job, *, for_operator: bool) -> Trouble:
    """A job's own label and error can quote figures, so only those who may open it see them."""
    if for_operator or job.audience == Audience.PLAN:
        name = _task_label(job)
        error = job.error if job.error.startswith(UNEXPECTED) else ""
    else:
        name, error = job.label, job.error
    if job.state == Job.State.FAILED:
        return Trouble(job, name, "Failed", error or "Whoever started it can see the reason.")
    if job.state == Job.State.RUNNING:
        return Trouble(job, name, "Stuck", "Its worker has stopped, or is taking far too long.")
    if job.error and not job.attempts:  # postponed, for a reason that quotes no figures
        return Trouble(job, name, "Waiting", job.error)
    if job.attempts:
        return Trouble(job, name, "Trying again", error or "Its worker stopped part of the way.")
    return Trouble(job, name, "Stuck", f"No worker has taken it from the {job.queue} queue.")


def _task_label(job: Job) -> str:
    try:
        return task_of(job).label
    except ImportError:
        return job.task
