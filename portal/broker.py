"""Celery, set up to send messages. `portal.celery` adds what a worker does with them."""

from functools import cache

from celery import Celery
from django.conf import settings

RUN_JOB = "portal.run_job"
TICK = "portal.tick"


def configured_app() -> Celery:
    made = Celery("portal", set_as_current=False)
    made.config_from_object("django.conf:settings", namespace="CELERY")
    made.conf.task_default_queue = "filings"
    # The one entry has no history worth a file.
    made.conf.beat_scheduler = "celery.beat:Scheduler"
    seconds = settings.JOBS_SWEEP_SECONDS
    made.conf.beat_schedule = {
        "tick": {"task": TICK, "schedule": seconds, "options": {"expires": 6 * seconds}}
    }
    return made


@cache
def sender() -> Celery:
    return configured_app()
