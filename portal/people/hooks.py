from typing import Any

from django.conf import settings

from portal import jobs
from portal.access import Request
from portal.pages import navigation, slots
from portal.pages.navigation import ADMINISTRATION, INSTALLATION, Item
from portal.people import second_factor, sessions, tasks
from portal.people.actions import setup
from portal.people.signin import passkeys, sso
from portal.roles import AGENCY_ROLES, PLAN_ROLES, Role

navigation.add(
    Item("People", "people:plan_people", PLAN_ROLES, 60, covers=("people:person",)),
    Item(
        "People",
        "people:agency_people",
        AGENCY_ROLES,
        60,
        ADMINISTRATION,
        covers=("people:person", "people:plan_people"),
    ),
    Item("Settings", "people:settings", {Role.ADMIN}, 90, ADMINISTRATION),
    Item("Agencies", "people:agencies", order=10, group=INSTALLATION),
)
jobs.hourly(tasks.clear_sessions)


def _idle_dialog(request: Request) -> dict[str, Any] | None:
    user = getattr(request, "user", None)
    if user is None or not user.is_authenticated or not hasattr(request, "session"):
        return None
    return {
        "idle": int(sessions.idle_seconds_left(request.session)),
        "total": int(sessions.total_seconds_left(request.session)),
        "warning": settings.IDLE_WARNING_SECONDS,
    }


def _other_ways_in(request: Request, **values: Any) -> dict[str, Any]:
    return {"sso_name": sso.name(), "passkeys_work": passkeys.work_at(request)}


slots.add("page.end", "people/_idle.html", _idle_dialog)
slots.add("login.top", "people/_not_set_up.html", lambda _: {} if setup.is_needed() else None)
slots.add("login.end", "people/_passkey_button.html", _other_ways_in)
slots.add("two_step.choice", "people/_passkey_offer.html", _other_ways_in)
slots.add("login.end", "people/_sso_button.html", _other_ways_in)
slots.add(
    "two_step.top",
    "people/_required.html",
    lambda request: {"required_by": second_factor.required_by(request.user)},
)
