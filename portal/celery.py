"""The Celery application: `celery -A portal.celery worker`."""

import os
from contextlib import suppress
from pathlib import Path

from celery import Celery, signals
from django.conf import settings

from portal.broker import RUN_JOB, TICK, configured_app

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")


def _run_job(job_id: int) -> None:
    from portal.jobs.running import run_in_worker

    run_in_worker(job_id)


def _tick() -> None:
    from portal.jobs.schedule import tick

    tick()


@signals.setup_logging.connect
def _keep_our_logging(**arguments: object) -> None:
    """With a receiver here, Celery adds no handlers of its own."""


@signals.worker_process_init.connect
def _give_way_to_pages(**arguments: object) -> None:
    """On a shared machine, a person waiting for a page comes before work in the background."""
    is_web_process = not settings.REDIS_URL
    if is_web_process or _is_kept_for_awaited() or not settings.WORKERS_GIVE_WAY:
        return
    os.nice(19)
    with suppress(OSError, AttributeError):  # only Linux has these
        # A save wakes after each query, and must not wait out a worker's turn each time.
        os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
        # The processor is shared between sessions first, whatever their processes' niceness.
        if os.getsid(0) == os.getppid():
            Path("/proc/self/autogroup").write_text("19")


@signals.celeryd_after_setup.connect
def _be_ready_for_the_first_pdf(**arguments: object) -> None:
    if _is_kept_for_awaited():
        from portal.pdf import load_libraries

        load_libraries()


def _is_kept_for_awaited() -> bool:
    from portal.jobs.queueing import AWAITED

    return list(app.amqp.queues.consume_from) == [AWAITED]


@signals.heartbeat_sent.connect
@signals.after_task_publish.connect
def _show_life(**arguments: object) -> None:
    """For a container's health check: workers and beat serve no page to ask."""
    if path := os.environ.get("MLR_ALIVE_FILE"):
        Path(path).touch()


def make_app() -> Celery:
    made = configured_app()
    made.task(name=RUN_JOB, shared=False)(_run_job)
    made.task(name=TICK, shared=False)(_tick)
    return made


app = make_app()
