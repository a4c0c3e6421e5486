"""A person's own account and sign-in."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.middleware.csrf import get_token
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_GET, require_POST

from portal import access
from portal.pages import navigation
from portal.people import places, second_factor, sessions
from portal.people.actions import accounts
from portal.people.forms import NameForm
from portal.people.signin import passkeys, sso

# Each browser also names those before it in history, so the first match is the right one.
BROWSERS = {"Edg": "Edge", "Firefox": "Firefox", "Chrome": "Chrome", "Safari": "Safari"}
SYSTEMS = {
    "Windows": "Windows",
    "Android": "Android",
    "iPhone": "iPhone",
    "iPad": "iPad",
    "Mac OS": "macOS",
    "Linux": "Linux",
}


@access.signed_in
def account(request: access.Request) -> HttpResponse:
    user = request.user
    form = NameForm(request.POST if request.method == "POST" else None, initial={"name": user.name})
    if form.is_valid():
        accounts.rename(user, form.cleaned_data["name"])
        messages.success(request, "Saved your name.")
        return redirect("people:account")
    if user.held:
        timezone.activate(user.held[0].agency.zone)
    context = {
        "form": form,
        "places": [
            (place, places.in_order(held.role for held in user.held if held.scope == place.scope))
            for place in navigation.places(user)
        ],
        "has_second_factor": second_factor.is_on(user),
        "has_app": second_factor.has_app(user),
        "passkeys": passkeys.of(user),
        "passkeys_work": passkeys.work_at(request),
        "codes_left": second_factor.recovery_codes_left(user),
        "required_by": second_factor.required_by(user),
        "sso_name": sso.name(),
        "is_linked": sso.is_linked(user),
        "elsewhere": [
            (_browser(row.user_agent), row) for row in sessions.of(user) if not row.is_current()
        ],
    }
    return render(request, "people/account.html", context)


@access.signed_in
@require_POST
def sign_out_elsewhere(request: access.Request) -> HttpResponse:
    accounts.sign_out_elsewhere(request.user, request.session.session_key)
    messages.success(request, "You are signed out of all other browsers.")
    return redirect("people:account")


@access.public
@require_GET
def session(request: HttpRequest) -> HttpResponse:
    """How long the sign-in has left. Asked without `X-Background`, this also extends it."""
    if not request.user.is_authenticated:
        return JsonResponse({"user": None})
    return JsonResponse(
        {
            "user": request.user.pk,
            "idle": sessions.idle_seconds_left(request.session),
            "total": sessions.total_seconds_left(request.session),
            # Signing in again changes it, and pages that are still open need the new one.
            "csrf": get_token(request),
        }
    )


@access.signed_in
@require_GET
def signed_in_again(request: access.Request) -> HttpResponse:
    return render(request, "people/signed_in_again.html")


def _browser(agent: str) -> str:
    browser = next((name for mark, name in BROWSERS.items() if mark in agent), "A browser")
    system = next((name for mark, name in SYSTEMS.items() if mark in agent), None)
    return f"{browser} on {system}" if system else browser
