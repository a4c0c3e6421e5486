"""The single sign-on provider, and who depends on it."""

from allauth.socialaccount.models import SocialAccount
from django.conf import settings

from portal.models import User


def name() -> str:
    """What people call the provider. Empty if there is none."""
    provider = settings.SOCIALACCOUNT_PROVIDERS.get("openid_connect")
    return provider["APPS"][0]["name"] if provider else ""


def is_linked(user: User) -> bool:
    return bool(name()) and SocialAccount.objects.filter(user=user).exists()


def is_only_way_in(user: User) -> bool:
    return not user.has_usable_password() and is_linked(user)
