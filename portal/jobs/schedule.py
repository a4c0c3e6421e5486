"""What happens by the clock: the sweep for lost jobs, and hourly tasks."""

from datetime import timedelta

from django.conf import settings
from django.db.models import QuerySet
from django.utils import timezone

from portal.jobs.queueing import AWAITED, Queue, Task, enqueue, ring
from portal.jobs.running import due_jobs, fresh_connection
from portal.models import Job

MOST_RINGS = 200  # for each queue, in one sweep
_hourly: list[Task] = []


def hourly(work: Task) -> None:
    """Run the task once an hour. Call this from an app's `hooks` module."""
    _hourly.append(work)


def hourly_jobs() -> QuerySet[Job]:
    names = [name for work in _hourly for name in work.stored_names]
    return Job.objects.filter(task__in=names, subject="")


def silent_jobs() -> QuerySet[Job]:
    """Marked as running, by a worker that has stopped showing signs of life."""
    heard_by = timezone.now() - timedelta(seconds=settings.JOBS_SILENCE_SECONDS)
    return Job.objects.filter(state=Job.State.RUNNING, heartbeat_at__lt=heard_by)


def sweep() -> None:
    """Take back jobs whose worker fell silent, and ring for those that are due."""
    silent_jobs().update(state=Job.State.QUEUED)
    due = {AWAITED: due_jobs().filter(awaited_at__isnull=False)}
    due |= {str(queue): due_jobs().filter(queue=queue) for queue in Queue}
    for queue, jobs in due.items():
        for job_id in jobs.values_list("pk", flat=True)[:MOST_RINGS]:
            ring(job_id, queue)


def tick() -> None:
    with fresh_connection():
        for work in _hourly:
            enqueue(work, key=f"{work.name}@{timezone.now():%Y-%m-%dT%H}")
        sweep()
