"""One-click sign-in. It needs the `demo` command, a database that it seeded, and a demo account."""

from typing import Any

from django.conf import settings
from django.contrib.auth import login
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from mlr.demo.contents import BOOKS_PLAN
from mlr.models import Filing, Period
from portal import access
from portal.models import Installation, Membership, User
from portal.roles import Role


def is_demo() -> bool:
    return settings.DEMO and Installation.objects.filter(is_demo=True).exists()


def banner(request: HttpRequest) -> dict[str, Any] | None:
    return {} if settings.DEMO else None


def accounts(request: HttpRequest) -> dict[str, Any] | None:
    if not is_demo():
        return None
    held = list(
        Membership.objects.filter(user__is_demo=True, user__is_active=True)
        .select_related("user", "agency", "plan")
        .order_by("pk")
    )
    current = Filing.objects.filter(period__status=Period.Status.OPEN).order_by("period__start")
    filings = {filing.plan_id: filing for filing in current}
    places: dict[object, dict[str, Any]] = {}
    for membership in held:
        place: dict[str, Any] = {
            "name": membership.plan or membership.agency,
            "filing": filings.get(membership.plan_id or 0),
            "held": [],
        }
        places.setdefault(membership.scope, place)["held"].append(membership)
    # The officer to try first is one with a report to sign.
    waiting = {plan for plan, filing in filings.items() if filing.state == "awaiting_attestation"}
    held.sort(key=lambda m: m.role == Role.OFFICER and m.plan_id not in waiting)
    first = [next((m for m in held if m.role == role), None) for role in Role]
    officers = (m for m in held if m.role == Role.OFFICER and m.plan)
    tour = next((m for m in officers if str(m.plan) == BOOKS_PLAN), None)
    return {"first": [m for m in first if m], "places": places.values(), "tour": tour}


@access.public
@require_POST
def sign_in(request: HttpRequest) -> HttpResponse:
    email = request.POST.get("email", "").replace("\0", "")
    user = User.objects.filter(email=email, is_demo=True, is_active=True).first()
    if user is None or not is_demo():
        raise Http404
    login(request, user, backend=settings.AUTHENTICATION_BACKENDS[0])
    return redirect("home")
