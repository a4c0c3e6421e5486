"""Who has two-step sign-in, and who must."""

from allauth.mfa.models import Authenticator
from django.db.models import QuerySet

from portal.models import Agency, User


def apps() -> QuerySet[Authenticator]:
    return Authenticator.objects.filter(type=Authenticator.Type.TOTP)


def is_on(user: User) -> bool:
    return apps().filter(user=user).exists()


def required_by(user: User) -> Agency | None:
    """An agency's rule holds for its plans' staff too."""
    return next((held.agency for held in user.held if held.agency.require_mfa), None)


def recovery_codes_left(user: User) -> int:
    codes = Authenticator.objects.filter(user=user, type=Authenticator.Type.RECOVERY_CODES).first()
    return len(codes.wrap().get_unused_codes()) if codes else 0
