"""Ends idle sign-ins, and holds back those who must first set up two-step sign-in."""

from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib import auth, messages
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme

from portal.access import Request
from portal.pages.middleware import wants_json
from portal.people import second_factor, sessions

ACCOUNT_PAGES = "/accounts/"
SHORTEST_PROSE = 40


class SignInMiddleware:
    def __init__(self, get_response: Callable[[Request], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: Request) -> HttpResponse:
        if settings.SESSION_COOKIE_NAME in request.COOKIES and request.user.is_authenticated:
            if sessions.seconds_left(request.session) <= 0:
                _end(request)
            elif "X-Background" not in request.headers:
                sessions.note_activity(request.session)
        return self.get_response(request)

    def process_view(
        self, request: Request, view: Callable[..., Any], args: Any, kwargs: Any
    ) -> HttpResponse | None:
        rule = getattr(view, "access_rule", None)
        if rule is None or not rule.needs_sign_in or request.path_info.startswith(ACCOUNT_PAGES):
            return None
        is_page = not (wants_json(request) or request.htmx)
        if not request.user.is_authenticated:
            return _hand_back_text(request) if is_page else None
        if not _lacks_second_factor(request):
            return None
        if is_page:
            return _hand_back_text(request) or redirect("mfa_activate_totp")
        detail = "Your agency now requires two-step sign-in. Set it up on your account page."
        return JsonResponse({"detail": detail}, status=401)


def _end(request: Request) -> None:
    if sessions.idle_seconds_left(request.session) <= 0:
        reason = f"{settings.IDLE_LIMIT_SECONDS // 60} minutes without activity"
    else:
        reason = f"{settings.SESSION_COOKIE_AGE // 3600} hours"
    auth.logout(request)
    messages.info(request, f"You were signed out after {reason}.")


def _lacks_second_factor(request: Request) -> bool:
    return (
        second_factor.required_by(request.user) is not None
        and not request.session.get(sessions.PROVIDER_MFA)
        and not second_factor.is_on(request.user)
    )


def _hand_back_text(request: Request) -> HttpResponse | None:
    """A redirect would lose what a form held, so show its prose for copying."""
    texts = [
        text
        for name, text in request.POST.items()
        if len(text) >= SHORTEST_PROSE and " " in text and "password" not in name
    ]
    if not texts:
        return None
    page = request.headers.get("Referer", "")
    back = page if url_has_allowed_host_and_scheme(page, request.get_host()) else "/"
    return render(request, "people/not_saved.html", {"texts": texts, "back": back}, status=401)
