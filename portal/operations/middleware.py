"""What happens to a request at the door: its id, its true address, its size and its log line."""

import ipaddress
import logging
import re
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.http import HttpResponse, JsonResponse
from django.shortcuts import render

from portal import logs
from portal.access import Request
from portal.operations import health, metrics
from portal.pages.middleware import check_access, wants_json

logger = logging.getLogger("portal.requests")

# A load balancer or monitor asks for these by IP address and without TLS, which other pages refuse.
PROBES = {"/healthz": health.healthz, "/readyz": health.readyz, "/metrics": metrics.metrics}
_REQUEST_ID = re.compile(r"[A-Za-z0-9-]{8,64}")


class DoorMiddleware:
    """First in the list, so that everything after it sees the client's address and the id."""

    def __init__(self, get_response: Callable[[Request], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: Request) -> HttpResponse:
        if probe := PROBES.get(request.path):
            return probe(request)
        started = time.perf_counter()
        request_id = uuid.uuid4().hex
        if settings.PROXIES:
            _take_forwarded_address(request)
            if _REQUEST_ID.fullmatch(given := request.META.get("HTTP_X_REQUEST_ID", "")):
                request_id = given
        with logs.tagged(request_id=request_id):
            response = self.get_response(request)
            if not request.path.startswith(settings.STATIC_URL):
                seconds = time.perf_counter() - started
                _log(request, response, seconds)
                metrics.count_request(response.status_code, seconds)
        response["X-Request-ID"] = request_id
        response["Permissions-Policy"] = "camera=(), geolocation=(), microphone=(), payment=()"
        return response

    def process_view(
        self, request: Request, view: Callable[..., Any], args: Any, kwargs: dict[str, Any]
    ) -> HttpResponse | None:
        """Runs before the CSRF check, which reads the whole body."""
        length = request.META.get("CONTENT_LENGTH") or ""
        if not length and "HTTP_TRANSFER_ENCODING" in request.META:
            # Django would take the body for empty.
            return refusal(request, 411, "Send the request with a Content-Length header.")
        size = int(length) if length.isdecimal() else 0
        if size <= settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
            return None
        if sign_in_first := check_access(request, view, dict(kwargs)):
            return sign_in_first
        if size > (limit := _largest_request(request, view)):
            reason = f"That is larger than the limit of {limit >> 20:,} MB. Nothing was changed."
            return refusal(request, 413, reason)
        return None


def _largest_request(request: Request, view: Callable[..., Any]) -> int:
    if not request.user.is_authenticated and not request.path.startswith("/api/"):
        return settings.DATA_UPLOAD_MAX_MEMORY_SIZE
    limits = settings.REQUEST_BYTES
    return limits[max((name for name in limits if view.__module__.startswith(name)), key=len)]


def refusal(request: Request, status: int, reason: str) -> HttpResponse:
    if wants_json(request):
        return JsonResponse({"detail": reason}, status=status)
    return render(request, "portal/refused.html", {"reason": reason}, status=status)


def _take_forwarded_address(request: Request) -> None:
    """Each of our proxies appends the address that it saw. What comes before is anyone's claim."""
    hops = request.META.get("HTTP_X_FORWARDED_FOR", "").split(",")
    with suppress(IndexError, ValueError):
        hop = hops[-settings.PROXIES].strip()
        # Some load balancers add the port.
        if with_port := re.fullmatch(r"([\d.]+):\d+|\[(.+)\](?::\d+)?", hop):
            hop = with_port[1] or with_port[2]
        request.META["REMOTE_ADDR"] = str(ipaddress.ip_address(hop))


def _log(request: Request, response: HttpResponse, seconds: float) -> None:
    # The route and its ids, never the path or query: those can hold a token or a search.
    match = request.resolver_match
    # Only a user that the request has already loaded, since the database may be down.
    user = getattr(request, "_cached_user", None)
    fields = {
        "method": request.method,
        "view": match.view_name if match else None,
        "ids": {k: v for k, v in match.kwargs.items() if isinstance(v, int)} if match else {},
        "status": response.status_code,
        "ms": round(seconds * 1000, 1),
        "user_id": getattr(user, "pk", None),
        "address": request.META.get("REMOTE_ADDR"),
    }
    logger.info("request", extra={"fields": fields})
