"""How often one user may upload, download and open costly pages.

No view declares anything. An upload shows in its request. A download or a costly page shows in its
answer, so each process remembers the views that gave one, and checks the limit only before those.
"""

import math
import time
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.core.cache import cache
from django.http import HttpResponse

from portal.access import Request
from portal.operations.middleware import refusal
from portal.pages.middleware import wants_json

UPLOADS, DOWNLOADS, COSTLY = "uploads", "downloads", "costly pages"
WINDOW_SECONDS = 60

# By kind, view and method: until when the view is taken to be of that kind.
_known_until: dict[tuple[str, str, str | None], float] = {}


class RateMiddleware:
    """Before the CSRF check in the list, so that a large upload is refused unread."""

    def __init__(self, get_response: Callable[[Request], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: Request) -> HttpResponse:
        started = time.thread_time()
        response = self.get_response(request)
        kind = _kind_of(request, response, time.thread_time() - started)
        if kind in settings.RATE_LIMITS and response.status_code < 400 and _is_counted(request):
            # Any page can be slow once, as when it is first to need a library.
            lasts = math.inf if kind == DOWNLOADS else WINDOW_SECONDS
            _known_until[_view_key(request, kind)] = time.monotonic() + lasts
            _count(request, kind)
        return response

    def process_view(
        self, request: Request, view: Callable[..., Any], args: Any, kwargs: Any
    ) -> HttpResponse | None:
        for kind, most in settings.RATE_LIMITS.items():
            if _would_pass(request, kind, most):
                reason = (
                    f"You have reached the limit of {most:,} {kind} a minute. Nothing was "
                    "changed. Wait a minute, then try again."
                )
                response = refusal(request, 429, reason)
                response["Retry-After"] = WINDOW_SECONDS
                return response
        return None


def _would_pass(request: Request, kind: str, most: int) -> bool:
    if kind == UPLOADS:
        return _is_upload(request) and _count(request, kind) > most
    is_known = time.monotonic() < _known_until.get(_view_key(request, kind), 0)
    return is_known and _is_counted(request) and cache.get(_user_key(request, kind), 0) >= most


def _is_upload(request: Request) -> bool:
    if request.content_type != "multipart/form-data" or not _is_counted(request):
        return False
    length = request.META.get("CONTENT_LENGTH") or ""
    is_large = length.isdecimal() and int(length) > settings.DATA_UPLOAD_MAX_MEMORY_SIZE
    return is_large or bool(request.FILES)


def _kind_of(request: Request, response: HttpResponse, processor_seconds: float) -> str:
    if not request.resolver_match:
        return ""
    if response.get("Content-Disposition", "").startswith("attachment"):
        return DOWNLOADS
    if wants_json(request):  # an autosave is never refused
        return ""
    is_listed = request.resolver_match.func.__module__.startswith(settings.COSTLY_PACKAGES)
    return COSTLY if is_listed or processor_seconds >= settings.COSTLY_PAGE_SECONDS else ""


def _is_counted(request: Request) -> bool:
    """The API and signing in have limits of their own."""
    return not request.path.startswith("/api/") and request.user.is_authenticated


def _count(request: Request, kind: str) -> int:
    """The minute starts at the first of them."""
    key = _user_key(request, kind)
    try:
        return cache.incr(key)
    except ValueError:
        return 1 if cache.add(key, 1, WINDOW_SECONDS) else cache.incr(key)


def _view_key(request: Request, kind: str) -> tuple[str, str, str | None]:
    assert request.resolver_match
    return kind, request.resolver_match.view_name, request.method


def _user_key(request: Request, kind: str) -> str:
    return f"rate:{kind.replace(' ', '-')}:{request.user.pk}"
