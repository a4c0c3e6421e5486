import hashlib
from collections.abc import Mapping

from django.db import transaction

from portal import access, events
from portal.errors import Refused
from portal.letterhead.context import letterhead_of
from portal.letterhead.logos import redraw
from portal.letterhead.models import Letterhead
from portal.models import Agency, User
from portal.roles import Role

FIELDS = ("name", "address", "signatory_name", "signatory_title")


def set_letterhead(
    agency: Agency, values: Mapping[str, str], *, by: User, logo: bytes | None = None
) -> Letterhead:
    """`values` holds each of FIELDS. A `logo` of None keeps the present one; b"" removes it."""
    access.require(by, agency.scope, {Role.ADMIN})
    if values["signatory_title"] and not values["signatory_name"]:
        raise Refused("Give the signatory's name, or clear the title.")
    drawn = redraw(logo) if logo else logo
    with transaction.atomic():
        Agency.objects.select_for_update(no_key=True).get(pk=agency.pk)
        letterhead = letterhead_of(agency)
        changes = {
            name: values[name] for name in FIELDS if values[name] != getattr(letterhead, name)
        }
        for name, value in changes.items():
            setattr(letterhead, name, value)
        if drawn is not None and drawn != bytes(letterhead.logo):
            letterhead.logo = drawn
            changes["logo_sha256"] = hashlib.sha256(drawn).hexdigest() if drawn else ""
        if changes:
            letterhead.save()
            events.record(
                agency, "letterhead.changed", "Changed the letterhead", by=by, data=changes
            )
    return letterhead
