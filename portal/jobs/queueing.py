"""Declaring tasks, and putting jobs in the queue."""

import logging
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import timedelta
from enum import StrEnum
from functools import partial
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.module_loading import import_string

from portal import events, moved
from portal.errors import Refused
from portal.models import Job, User
from portal.roles import Scope

logger = logging.getLogger(__name__)

# After a ring fails, requests leave the broker alone for this long, so that none waits on it.
QUIET_SECONDS = 5
_quiet_until = 0.0


class Queue(StrEnum):
    FILINGS = "filings"
    ANALYSES = "analyses"


# The broker's queue for a worker that takes nothing but the PDFs that people are waiting for.
AWAITED = "awaited"
NOTED_EVERY = timedelta(seconds=3)


@dataclass(frozen=True)
class Task:
    function: Callable[..., None]
    label: str
    queue: Queue
    max_attempts: int
    makes_pdf: bool = False

    @property
    def name(self) -> str:
        return f"{self.function.__module__}.{self.function.__name__}"

    @property
    def stored_names(self) -> list[str]:
        """Every name that a job of this task may hold, from this release or an earlier one."""
        return moved.all_names(self.name)


def task(
    label: str, *, queue: Queue = Queue.FILINGS, max_attempts: int = 8, makes_pdf: bool = False
) -> Callable[[Callable[..., None]], Task]:
    """Declare `function(run, *arguments)`. It must be safe to run twice.

    Jobs store the function's dotted name, so a module that moves needs its row in `portal.moved`.
    A job that `makes_pdf` goes ahead of all others while someone waits for it: see `hurry`.
    """
    return lambda function: Task(function, label, queue, max_attempts, makes_pdf)


def task_of(job: Job) -> Task:
    """Raises ImportError if this release has no such task."""
    return import_string(moved.current_name(job.task))


def enqueue(
    work: Task,
    *arguments: Any,
    subject: events.Subject | None = None,
    scope: Scope | None = None,
    by: User | None = None,
    key: str | None = None,
    after: Job | None = None,
    label: str = "",
) -> Job:
    """Write the job in the caller's transaction. It is seen by those who see its subject."""
    whose: Scope = scope or getattr(subject, "scope", Scope(None))
    fields = {
        "task": work.name,
        "arguments": list(arguments),
        "label": (label or work.label)[:300],
        "queue": str(work.queue),
        "subject": events.chain_key(subject) if subject else "",
        "agency_id": whose.agency_id,
        "plan_id": whose.plan_id,
        "audience": whose.audience,
        "after": after,
        "created_by": by,
    }
    if key is None:
        job, created = Job.objects.create(**fields), True
    else:
        job, created = Job.objects.get_or_create(key=key, defaults=fields)
    # The job that it follows rings for it on finishing.
    if created and (after is None or not after.is_active):
        ring_on_commit(job)
    return job


def jobs_of(subject: events.Subject) -> QuerySet[Job]:
    return Job.objects.filter(subject=events.chain_key(subject))


def hurry(among: Iterable[Job]) -> None:
    """Someone is waiting: put the PDFs among these jobs first, with the jobs that they follow.

    Call it each time that they look. The latest go first, so those who have left delay nobody.
    """
    now = timezone.now()
    for pdf in among:
        just_noted = pdf.awaited_at and now - pdf.awaited_at < NOTED_EVERY
        if pdf.state != Job.State.QUEUED or just_noted or not _makes_pdf(pdf):
            continue
        chain = [pdf]
        while (earlier := chain[-1].after) and earlier.state != Job.State.DONE:
            chain.append(earlier)
        rows = Job.objects.filter(pk__in=[job.pk for job in chain])
        with transaction.atomic():
            rows.update(awaited_at=now)
            # One that was put off for later is due now, but not one that is pausing after a fault.
            rows.filter(state=Job.State.QUEUED, attempts=0, run_after__gt=now).update(run_after=now)
            transaction.on_commit(partial(ring, chain[-1].pk, AWAITED))


def _makes_pdf(job: Job) -> bool:
    try:
        return task_of(job).makes_pdf
    except ImportError:
        return False


def ring_on_commit(job: Job) -> None:
    transaction.on_commit(partial(ring, job.pk, job.queue))


def ring(job_id: int, queue: str) -> None:
    """Tell a worker. If the broker is down, the next sweep rings again."""
    global _quiet_until
    if not settings.JOBS_RING or time.monotonic() < _quiet_until:
        return
    from portal.broker import RUN_JOB, sender

    try:
        sender().send_task(RUN_JOB, [job_id], queue=queue, retry=False, ignore_result=True)
    except Exception as error:
        _quiet_until = time.monotonic() + min(QUIET_SECONDS, settings.JOBS_SWEEP_SECONDS)
        logger.warning("Job %s waits for a sweep: %s", job_id, type(error).__name__)


@transaction.atomic
def retry(job_id: int, *, by: User) -> Job:
    job = Job.objects.select_for_update().get(pk=job_id)
    if job.is_active:
        return job
    if not job.can_retry:
        raise Refused("This job has finished, so there is nothing to retry.")
    job.state, job.attempts, job.percent = Job.State.QUEUED, 0, 0
    job.error, job.detail, job.finished_at, job.run_after = "", "", None, timezone.now()
    job.save()
    events.record(job, "job.retried", f"Retried: {job.label}", by=by)
    ring_on_commit(job)
    return job


@transaction.atomic
def cancel(job_id: int, *, by: User) -> Job:
    """A running job stops the next time that it reports progress."""
    job = Job.objects.select_for_update().get(pk=job_id)
    if not job.can_cancel:
        raise Refused("This job cannot be cancelled: it has ended, or a filing depends on it.")
    job.state, job.finished_at = Job.State.CANCELLED, timezone.now()
    job.save()
    events.record(job, "job.cancelled", f"Cancelled: {job.label}", by=by)
    return job
