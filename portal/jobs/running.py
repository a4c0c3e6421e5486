"""Running one job: claim it, keep it alive, record how it ended."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from django.conf import settings
from django.db import Error, close_old_connections, connection
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.utils import timezone

from portal import logs
from portal.jobs.queueing import AWAITED, Task, ring, task_of
from portal.models import Job

logger = logging.getLogger(__name__)

HEARTBEATS_PER_SILENCE = 6
PROGRESS_SECONDS = 0.5
UNEXPECTED = "Something went wrong"
LONGEST_WAIT = timedelta(minutes=10)
# Enough for a filing's PDF and the two jobs before it. With no limit, mail could wait for ever.
AWAITED_FIRST = 3
STILL_WAITING = timedelta(seconds=10)
LONGEST_GIVING_WAY_SECONDS = 3


class JobFailed(Exception):
    """A failure that trying again will not mend. The user sees the message."""


class Postponed(Exception):
    """Something that the job needs is down. The job waits, however long, and spends no attempt."""


class Cancelled(Exception):
    """The job was cancelled, or passed to another worker."""


class Run:
    """One attempt at a job, handed to its task."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self._reported_at = 0.0

    @property
    def row(self) -> QuerySet[Job]:
        """The job, for as long as this attempt owns it."""
        # A retry counts attempts from 0 again, but moves `run_after`.
        return Job.objects.filter(
            pk=self.job.pk,
            state=Job.State.RUNNING,
            attempts=self.job.attempts,
            run_after=self.job.run_after,
        )

    def progress(self, fraction: float, detail: str = "") -> None:
        """Report progress from 0 to 1, as often as you like. Raises Cancelled."""
        if time.monotonic() - self._reported_at < PROGRESS_SECONDS:
            return
        self._reported_at = time.monotonic()
        percent = max(0, min(100, int(fraction * 100)))
        if not self.row.update(percent=percent, detail=detail[:300]):
            raise Cancelled


def due_jobs() -> QuerySet[Job]:
    finished = Job.objects.filter(pk=OuterRef("after"), state=Job.State.DONE)
    return Job.objects.filter(
        Q(after__isnull=True) | Exists(finished),
        state=Job.State.QUEUED,
        run_after__lte=timezone.now(),
    )


@contextmanager
def fresh_connection() -> Iterator[None]:
    """What Django does around a request: drop a broken connection, and give back a pooled one."""
    close_old_connections()
    try:
        yield
    finally:
        close_old_connections()


def run_in_worker(job_id: int) -> None:
    """Whichever job was rung for, those of its queue that people are waiting for go first."""
    with fresh_connection():
        for _ in range(AWAITED_FIRST):
            queue = Job.objects.filter(pk=job_id).values("queue")
            awaited = due_jobs().filter(awaited_at__isnull=False, queue__in=queue)
            first = awaited.order_by("-awaited_at", "pk").values_list("pk", flat=True).first()
            if first is None:
                break
            with logs.tagged(job_id=first):
                run_job(first)
        if not settings.REDIS_URL:
            _give_way_to_awaited(job_id)
        with logs.tagged(job_id=job_id):
            run_job(job_id)


def _give_way_to_awaited(job_id: int) -> None:
    """Embedded workers share one interpreter, so another job would halve an awaited one's speed."""
    if not due_jobs().filter(pk=job_id, awaited_at=None).exists():
        return
    awaited = Job.objects.filter(
        state__in=[Job.State.QUEUED, Job.State.RUNNING],
        awaited_at__gt=timezone.now() - STILL_WAITING,
        error="",
    )
    deadline = time.monotonic() + LONGEST_GIVING_WAY_SECONDS
    while awaited.exists() and time.monotonic() < deadline:
        time.sleep(0.1)


def run_due_jobs() -> None:
    """Run everything that is due, here and now."""
    while job_id := due_jobs().values_list("pk", flat=True).first():
        run_job(job_id)


def run_job(job_id: int) -> None:
    claimed = (
        due_jobs()
        .filter(pk=job_id)
        .update(state=Job.State.RUNNING, attempts=F("attempts") + 1, heartbeat_at=timezone.now())
    )
    if not claimed:
        return
    run = Run(Job.objects.get(pk=job_id))
    try:
        work = task_of(run.job)
    except ImportError:
        logger.exception("Job %s has no task %s", job_id, run.job.task)
        _fail(run, "This release of the portal does not have this job's task.")
        return
    started = time.monotonic()
    try:
        if run.job.attempts > work.max_attempts:
            raise JobFailed("The worker stopped every time that it ran this job.")
        with _heartbeat(run):
            work.function(run, *run.job.arguments)
    except Cancelled:
        return
    except Postponed as reason:
        run.row.update(
            state=Job.State.QUEUED,
            attempts=F("attempts") - 1,
            error=str(reason),
            run_after=timezone.now() + timedelta(seconds=settings.JOBS_SWEEP_SECONDS),
        )
    except JobFailed as failure:
        logger.warning("Job %s (%s) failed for good", job_id, work.name)
        _fail(run, str(failure))
    except Exception as error:
        logger.exception("Job %s (%s) failed", job_id, work.name)
        _try_again_or_fail(run, work, error)
    else:
        run.row.update(
            state=Job.State.DONE, percent=100, detail="", error="", finished_at=timezone.now()
        )
        logger.info("Job %s (%s) took %.2f s", job_id, work.name, time.monotonic() - started)
        for follower in run.job.followers.all():
            ring(follower.pk, follower.queue)
            if follower.awaited_at:
                ring(follower.pk, AWAITED)


def _fail(run: Run, message: str) -> None:
    run.row.update(state=Job.State.FAILED, error=message, finished_at=timezone.now())


def _try_again_or_fail(run: Run, work: Task, error: Exception) -> None:
    # Only the type is shown: an exception's text may hold figures or addresses.
    message = f"{UNEXPECTED} ({type(error).__name__})."
    if run.job.attempts >= work.max_attempts:
        _fail(run, message)
        return
    wait = min(timedelta(seconds=3 ** (run.job.attempts - 1)), LONGEST_WAIT)
    run.row.update(
        state=Job.State.QUEUED,
        error=f"{message} The portal will try again.",
        run_after=timezone.now() + wait,
    )


@contextmanager
def _heartbeat(run: Run) -> Iterator[None]:
    """Show the sweep that this job's worker is alive."""
    finished = threading.Event()

    def beat() -> None:
        while not finished.wait(settings.JOBS_SILENCE_SECONDS / HEARTBEATS_PER_SILENCE):
            with suppress(Error):
                run.row.update(heartbeat_at=timezone.now())
            connection.close()

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        finished.set()
