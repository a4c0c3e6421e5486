"""Adding agencies, and their settings."""

from typing import Any

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import transaction

from portal import events
from portal.errors import Refused
from portal.models import Agency, User
from portal.people.actions import granting, invitations
from portal.roles import Role

SETTINGS = {
    "name": "the name",
    "time_zone": "the time zone",
    "require_staff_mfa": "the two-step sign-in rule for admins and reviewers",
    "require_mfa": "the two-step sign-in rule",
    "require_second_approver": "the second approver rule",
}


def create(name: str, state: str, time_zone: str, *, by: User) -> Agency:
    if not by.is_operator:
        raise PermissionDenied("This needs the operator of the installation.")
    if Agency.objects.filter(name__iexact=name, state=state).exists():
        raise Refused(f"{name} is already here.")
    agency = Agency.objects.create(
        name=name, state=state, time_zone=time_zone, require_staff_mfa=not settings.DEMO
    )
    data = {"state": state, "time_zone": time_zone}
    events.record(agency, "agency.added", f"Added {agency}", by=by, data=data)
    return agency


@transaction.atomic
def add(name: str, state: str, time_zone: str, admin_email: str, *, by: User) -> Agency:
    agency = create(name, state, time_zone, by=by)
    invitations.invite(agency, admin_email, [Role.ADMIN], by=by)
    return agency


@transaction.atomic
def change_settings(agency: Agency, values: dict[str, Any], *, by: User) -> None:
    granting.lock_as_keeper(agency, by)
    agency.refresh_from_db()
    given = {name: values[name] for name in SETTINGS if name in values}
    new = {name: value for name, value in given.items() if value != getattr(agency, name)}
    if not new:
        return
    data = {"old": {name: getattr(agency, name) for name in new}, "new": new}
    Agency.objects.filter(pk=agency.pk).update(**new)
    summary = f"Changed {', '.join(SETTINGS[name] for name in new)}"
    events.record(agency, "agency.settings_changed", summary, by=by, data=data)
