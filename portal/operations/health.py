"""Whether this process is alive, whether it can serve, and what it says when it cannot."""

import logging
import sys
import time
from collections.abc import Callable

from django.conf import settings
from django.core.files.storage import default_storage
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from portal import access, logs
from portal.files import clamd
from portal.jobs import Queue
from portal.jobs.running import due_jobs
from portal.models import Job
from portal.operations.failed_jobs import overdue
from portal.operations.outages import part_that_is_down
from portal.pages.middleware import wants_json

logger = logging.getLogger(__name__)

# Anyone may ask, so asking often must cost little.
REMEMBERED_SECONDS = 1
_latest: tuple[float, dict[str, bool]] = (-REMEMBERED_SECONDS, {})


def _database() -> bool:
    Job.objects.exists()
    return True


def _broker() -> bool:
    if not settings.REDIS_URL:
        return True
    import redis

    with redis.from_url(settings.REDIS_URL, socket_connect_timeout=1, socket_timeout=1) as client:
        return bool(client.ping())


def _storage() -> bool:
    # Listing, unlike asking for one file, fails when the bucket is missing.
    try:
        default_storage.listdir("readyz")
    except FileNotFoundError:
        return settings.DATA_DIR.is_dir()
    return True


def _workers() -> bool:
    return not due_jobs().filter(overdue(Queue.FILINGS)).exists()


def _passes(check: Callable[[], bool]) -> bool:
    try:
        return check()
    except Exception as error:
        logger.warning("The check of the %s failed: %s", check.__name__[1:], type(error).__name__)
        return False


def parts() -> dict[str, bool]:
    """Whether each part of the installation works, as seen from this process."""
    global _latest
    if time.monotonic() - _latest[0] >= REMEMBERED_SECONDS:
        database = _passes(_database)
        found = {
            "database": database,
            "broker": _passes(_broker),
            "storage": _passes(_storage),
            "workers": database and _passes(_workers),
        }
        if settings.CLAMD:
            found["scanner"] = clamd.is_up()
        _latest = (time.monotonic(), found)
    return _latest[1]


@access.public
def healthz(request: HttpRequest) -> HttpResponse:
    return JsonResponse({"status": "ok"}, headers={"Cache-Control": "no-store"})


@access.public
def readyz(request: HttpRequest) -> HttpResponse:
    """Only the database makes a process unready: filing goes on without the other parts."""
    found = parts()
    status = "ok" if all(found.values()) else "degraded" if found["database"] else "down"
    return JsonResponse(
        {"status": status} | {name: "ok" if works else "down" for name, works in found.items()},
        status=200 if found["database"] else 503,
        headers={"Cache-Control": "no-store"},
    )


def server_error(request: HttpRequest) -> HttpResponse:
    """Drawn without the request, since reading its user needs the database."""
    outage = part_that_is_down(sys.exception())
    status, headers = (503, {"Retry-After": "5"}) if outage else (500, {})
    if wants_json(request):
        detail = "The portal is briefly unavailable." if outage else "Something went wrong."
        body = {"detail": f"{detail} Try again.", "request_id": logs.request_id()}
        return JsonResponse(body, status=status, headers=headers)
    page = render_to_string("500.html", {"outage": outage, "request_id": logs.request_id()})
    return HttpResponse(page, status=status, headers=headers)
