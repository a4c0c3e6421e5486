"""Celery workers and the clock as threads of the web process, for running without Redis."""

import logging
import threading
import time

from celery.worker import WorkController
from django.conf import settings

from portal.celery import make_app
from portal.jobs import Queue
from portal.jobs.queueing import AWAITED
from portal.jobs.schedule import tick

logger = logging.getLogger(__name__)


def start_workers() -> None:
    """One worker per queue, so that a long analysis never delays a filing."""
    for queue in (*Queue, AWAITED):
        # A Celery app remembers which queues it consumes, so each worker has its own.
        worker = make_app().WorkController(
            hostname=f"{queue}@embedded",
            queues=[str(queue)],
            pool_cls="solo",
            concurrency=1,
            # With a limit, the in-memory transport stalls for seconds between messages.
            prefetch_multiplier=0,
            without_heartbeat=True,
            without_mingle=True,
            without_gossip=True,
        )
        threading.Thread(target=_work, args=[worker], name=f"worker-{queue}", daemon=True).start()


def _work(worker: WorkController) -> None:
    # A thread would otherwise look for tasks in the process's first app, which may only send.
    worker.app.set_current()
    worker.start()


def start_clock() -> None:
    def keep_time() -> None:
        while True:
            try:
                tick()
            except Exception:
                logger.exception("The sweep failed")
            time.sleep(settings.JOBS_SWEEP_SECONDS)

    threading.Thread(target=keep_time, name="clock", daemon=True).start()
