"""Enforces each view's access rule, and shows refusals as pages."""

from collections.abc import Callable
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils import timezone

from portal.access import Request, Rule
from portal.errors import Refused


def wants_json(request: HttpRequest) -> bool:
    return request.headers.get("Accept") == "application/json" or request.path.startswith("/api/")


def check_access(
    request: Request, view: Callable[..., Any], kwargs: dict[str, Any]
) -> HttpResponse | None:
    """Raises a refusal, or gives the way to sign in, or gives None to let the request through."""
    rule: Rule | None = getattr(view, "access_rule", None)
    if rule is None:
        raise PermissionDenied("This page declares no access rule.")
    if rule.needs_sign_in and not request.user.is_authenticated:
        if request.headers.get("Accept") == "application/json" or request.htmx:
            return JsonResponse({"detail": "Your sign-in has ended."}, status=401)
        return redirect_to_login(request.get_full_path())
    if rule.check:
        rule.check(request, kwargs)
    return None


class AccessMiddleware:
    def __init__(self, get_response: Callable[[Request], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: Request) -> HttpResponse:
        request.membership = None
        try:
            response = self.get_response(request)
        finally:
            timezone.deactivate()
        # Figures must not stay in a shared computer's cache after sign-out.
        response.headers.setdefault("Cache-Control", "no-store")
        return response

    def process_view(
        self, request: Request, view: Callable[..., Any], args: Any, kwargs: dict[str, Any]
    ) -> HttpResponse | None:
        return check_access(request, view, kwargs)

    def process_exception(self, request: Request, error: Exception) -> HttpResponse | None:
        if not isinstance(error, Refused):
            return None
        if wants_json(request):
            return JsonResponse({"detail": str(error)}, status=409)
        return render(request, "portal/refused.html", {"reason": str(error)}, status=409)
