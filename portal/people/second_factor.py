"""Who has two-step sign-in, and who must."""

from allauth.mfa.models import Authenticator
from django.db.models import QuerySet

from portal.models import Agency, User
from portal.roles import Role

STAFF = {Role.ADMIN, Role.REVIEWER}


def apps() -> QuerySet[Authenticator]:
    return Authenticator.objects.filter(type=Authenticator.Type.TOTP)


def apps_and_passkeys() -> QuerySet[Authenticator]:
    return Authenticator.objects.exclude(type=Authenticator.Type.RECOVERY_CODES)


def has_app(user: User) -> bool:
    return apps().filter(user=user).exists()


def is_on(user: User) -> bool:
    return apps_and_passkeys().filter(user=user).exists()


def required_by(user: User) -> Agency | None:
    """An agency has one rule for its admins and reviewers, and one for everyone, plans included."""
    for held in user.held:
        if held.agency.require_mfa or (held.agency.require_staff_mfa and held.role in STAFF):
            return held.agency
    return None


def recovery_codes_left(user: User) -> int:
    codes = Authenticator.objects.filter(user=user, type=Authenticator.Type.RECOVERY_CODES).first()
    return len(codes.wrap().get_unused_codes()) if codes else 0
