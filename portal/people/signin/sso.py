"""Single sign-on through OpenID Connect.

An identity at the provider is tied to an account only from that account's invitation, or from
its own account page. An email address in a token opens nothing, so one state's provider cannot
speak for another state's people.
"""

import hashlib
import logging
import secrets
import time
from enum import StrEnum
from typing import Any, NoReturn

from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter, get_adapter
from allauth.socialaccount.models import SocialAccount, SocialLogin
from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from requests import RequestException

from portal.errors import Refused
from portal.models import User
from portal.people import account_events, sessions
from portal.people.actions import invitations
from portal.people.signin.provider_settings import PROVIDER_ID
from portal.people.sso_provider import is_linked as is_linked
from portal.people.sso_provider import is_only_way_in as is_only_way_in
from portal.people.sso_provider import name

logger = logging.getLogger(__name__)

# A session key: when the provider last asked this user for their credentials, at our request.
CONFIRMED = "sso_confirmed_at"
CLOCK_SLACK_SECONDS = 30


class Purpose(StrEnum):
    SIGN_IN = "sign_in"
    ACCEPT = "accept"
    LINK = "link"
    CONFIRM = "confirm"


def start(request: HttpRequest, purpose: Purpose, next_url: str, token: str = "") -> HttpResponse:
    """Send the browser to the provider. `token` is an invitation's."""
    if not name():
        raise Http404
    nonce = secrets.token_urlsafe(24)
    asked = {"nonce": nonce}
    if purpose is Purpose.CONFIRM:
        asked |= {"prompt": "login", "max_age": "0"}
    data = {
        "purpose": str(purpose),
        "nonce": nonce,
        "token": token,
        "user": request.user.pk,
        "asked_at": time.time(),
    }
    provider = get_adapter().get_provider(request, PROVIDER_ID)
    try:
        return provider.redirect(request, "login", next_url=next_url, data=data, auth_params=asked)
    except (RequestException, KeyError) as error:
        logger.warning("The single sign-on provider did not answer: %s", type(error).__name__)
        raise Refused(f"The portal cannot reach {name()}. Try again in a few minutes.") from error


@transaction.atomic
def unlink(user: User) -> None:
    if not user.has_usable_password():
        raise Refused(f"You have no password, so {name()} is your only way in.")
    if SocialAccount.objects.filter(user=user).delete()[0]:
        alert = "Single sign-on was unlinked from your account."
        account_events.note(user, "sso_unlinked", "Unlinked single sign-on", by=user, alert=alert)


class ProviderAdapter(DefaultSocialAccountAdapter):
    def is_open_for_signup(self, request: HttpRequest, sociallogin: SocialLogin) -> bool:
        return False

    def populate_user(self, request: HttpRequest, sociallogin: SocialLogin, data: Any) -> User:
        # A subject means something only with its issuer, and the issuer may be changed.
        claims = _claims(sociallogin)
        identity = f"{claims.get('iss')}\n{claims.get('sub')}"
        sociallogin.account.uid = hashlib.sha256(identity.encode()).hexdigest()
        return sociallogin.user

    def pre_social_login(self, request: HttpRequest, sociallogin: SocialLogin) -> None:
        """Returning from here signs the identity's user in."""
        asked = sociallogin.state["data"]
        try:
            if _claims(sociallogin).get("nonce") != asked["nonce"]:
                raise Refused(f"The answer from {name()} was not for this sign-in. Try again.")
            if asked["user"] != request.user.pk:
                raise Refused("Your sign-in changed meanwhile. Try again.")
            _FINISH[asked["purpose"]](request, sociallogin)
        except Refused as refusal:
            _fail(request, str(refusal))

    def on_authentication_error(self, request: HttpRequest, provider: Any, **details: Any) -> None:
        cause = type(details["exception"]).__name__ if details["exception"] else details["error"]
        logger.warning("Single sign-on failed: %s", cause)
        _fail(request, f"Signing in with {name()} did not finish. Try again.")


def _sign_in(request: HttpRequest, login: SocialLogin) -> None:
    if not login.is_existing:
        raise Refused(
            f"No account here is linked to your {name()} sign-in. Open your invitation, or sign "
            "in with your password and link it on your account page."
        )


@transaction.atomic
def _accept(request: HttpRequest, login: SocialLogin) -> None:
    _require_unlinked(login)
    given_name = " ".join(str(_claims(login).get("name", "")).split())[:200]
    user = invitations.accept_as_new(login.state["data"]["token"], name=given_name, password=None)
    login.connect(request, user)


def _link(request: HttpRequest, login: SocialLogin) -> None:
    _require_unlinked(login)
    user = User.objects.get(pk=login.state["data"]["user"])
    with transaction.atomic():
        SocialAccount.objects.filter(user=user).delete()
        login.connect(request, user)
        alert = "Single sign-on was linked to your account."
        account_events.note(user, "sso_linked", "Linked single sign-on", by=user, alert=alert)
    messages.success(request, f"You can now sign in with {name()}.")
    raise ImmediateHttpResponse(redirect(login.state["next"]))


def _confirm(request: HttpRequest, login: SocialLogin) -> None:
    if login.user != request.user:
        raise Refused(f"You signed in to {name()} as someone else.")
    # A provider may ignore `prompt=login`. Its own account of the time is the proof.
    proved_at = _claims(login).get("auth_time")
    earliest = login.state["data"]["asked_at"] - CLOCK_SLACK_SECONDS
    if not isinstance(proved_at, int | float) or proved_at < earliest:
        raise Refused(f"You were not asked to sign in again by {name()}, so nothing is confirmed.")
    sessions.note_proof(request.session)
    request.session[CONFIRMED] = time.time()
    raise ImmediateHttpResponse(redirect(login.state["next"]))


_FINISH = {
    Purpose.SIGN_IN: _sign_in,
    Purpose.ACCEPT: _accept,
    Purpose.LINK: _link,
    Purpose.CONFIRM: _confirm,
}


def _claims(login: SocialLogin) -> dict[str, Any]:
    return login.account.extra_data.get("id_token", {})


def _require_unlinked(login: SocialLogin) -> None:
    if login.is_existing:
        raise Refused(f"That {name()} sign-in is already linked to an account here.")


def _fail(request: HttpRequest, reason: str) -> NoReturn:
    messages.error(request, reason)
    page = "people:account" if request.user.is_authenticated else "account_login"
    raise ImmediateHttpResponse(redirect(page))
