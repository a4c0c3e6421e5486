"""Background work: write a Job row with the change, ring after commit, sweep for the lost."""

from portal.jobs.queueing import Queue, cancel, enqueue, hurry, jobs_of, retry, task
from portal.jobs.running import Cancelled, JobFailed, Postponed, Run
from portal.jobs.schedule import hourly

__all__ = [
    "Cancelled",
    "JobFailed",
    "Postponed",
    "Queue",
    "Run",
    "cancel",
    "enqueue",
    "hourly",
    "hurry",
    "jobs_of",
    "retry",
    "task",
]
