"""Events about an account, and the mail that warns its owner."""

from typing import Any

from allauth.account.adapter import get_adapter
from allauth.account.signals import user_logged_in as signed_in
from allauth.mfa import signals as mfa
from allauth.mfa.models import Authenticator
from allauth.mfa.webauthn.internal.flows import did_use_passwordless_login
from django.contrib.auth.signals import user_logged_in as session_started
from django.db import transaction
from django.dispatch import receiver
from django.http import HttpRequest

from portal import events, mail
from portal.models import User
from portal.people import second_factor, sessions
from portal.roles import Scope


@transaction.atomic
def note(
    user: User, action: str, summary: str, *, by: User | None = None, alert: str = "", **data: Any
) -> None:
    """Write an event in the log of each place where the user works, and mail them the `alert`."""
    places = user.memberships.values_list("agency_id", "plan_id").distinct()
    for scope in [Scope(*place) for place in places] or [Scope(None)]:
        event = events.record(user, f"account.{action}", summary, by=by, data=data, scope=scope)
    if alert:
        mail.send(
            "people/mail/alert.txt",
            [user.email],
            {"alert": alert},
            key=f"event:{event.pk}",
            scope=Scope(None),
            label="account notice",
        )


@receiver(session_started)
def _start_the_clocks(request: HttpRequest, **signal: Any) -> None:
    sessions.start(request.session)


@receiver(signed_in)
def _signed_in(request: HttpRequest, user: User, sociallogin: Any = None, **signal: Any) -> None:
    if sociallogin and "mfa" in sociallogin.account.extra_data["id_token"].get("amr", ()):
        request.session[sessions.PROVIDER_MFA] = True
    summary = "Signed in by single sign-on" if sociallogin else "Signed in"
    if did_use_passwordless_login(request, user):
        summary = "Signed in with a passkey"
    note(user, "signed_in", summary, by=user, ip=get_adapter().get_client_ip(request))


@receiver(mfa.authentication_failed)
def _wrong_code(request: HttpRequest, user: User, **signal: Any) -> None:
    address = get_adapter().get_client_ip(request)
    note(user, "code_failed", f"A wrong two-step code was given for {user}", ip=address)


@receiver(mfa.authenticator_used)
def _code_used(user: User, authenticator: Authenticator, **signal: Any) -> None:
    if authenticator.type == Authenticator.Type.RECOVERY_CODES:
        alert = "One of your recovery codes was used."
        note(user, "recovery_code_used", "Used a recovery code", by=user, alert=alert)


@receiver(mfa.authenticator_added)
def _turned_on(
    request: HttpRequest, user: User, authenticator: Authenticator, **signal: Any
) -> None:
    if authenticator.type == Authenticator.Type.RECOVERY_CODES:
        return
    if second_factor.apps_and_passkeys().filter(user=user).count() == 1:
        # Other browsers got in without the second step.
        sessions.end_all(user, but=request.session.session_key)
    if authenticator.type == Authenticator.Type.WEBAUTHN:
        summary = f"Added the passkey “{authenticator.data['name']}”"
        note(user, "passkey_added", summary, by=user, alert="A passkey was added to your account.")
    else:
        alert = "Two-step sign-in was turned on for your account."
        note(user, "mfa_on", "Turned on two-step sign-in", by=user, alert=alert)


@receiver(mfa.authenticator_removed)
def _turned_off(user: User, authenticator: Authenticator, **signal: Any) -> None:
    if authenticator.type == Authenticator.Type.WEBAUTHN:
        summary = f"Removed the passkey “{authenticator.data['name']}”"
        alert = "A passkey was removed from your account."
        note(user, "passkey_removed", summary, by=user, alert=alert)
    elif authenticator.type == Authenticator.Type.TOTP and second_factor.is_on(user):
        alert = "The authenticator app was removed from your account."
        note(user, "app_removed", "Removed their authenticator app", by=user, alert=alert)
    elif authenticator.type == Authenticator.Type.TOTP:
        alert = "Two-step sign-in was turned off for your account."
        note(user, "mfa_off", "Turned off two-step sign-in", by=user, alert=alert)


@receiver(mfa.authenticator_reset)
def _new_codes(user: User, **signal: Any) -> None:
    alert = "New recovery codes were made for your account. The old ones no longer work."
    note(user, "recovery_codes_made", "Made new recovery codes", by=user, alert=alert)
