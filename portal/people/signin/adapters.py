"""Where django-allauth's accounts and second factors take on the portal's rules."""

import time
from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.core import ratelimit
from allauth.mfa.adapter import DefaultMFAAdapter
from cryptography.fernet import InvalidToken
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest
from django.urls import reverse

from portal import encryption, jobs
from portal.errors import Refused
from portal.models import User
from portal.people import account_events, sessions, tasks
from portal.people.actions import accounts
from portal.people.signin import passkeys, sso

SECOND_FACTOR = "second factor"
_MESSAGES = {
    "account/messages/logged_out.txt": "You have signed out.",
    "mfa/messages/totp_activated.txt": "Two-step sign-in is on.",
    "mfa/messages/totp_deactivated.txt": "Your authenticator app is removed.",
    "mfa/messages/webauthn_added.txt": "Your passkey is added.",
    "mfa/messages/webauthn_removed.txt": "Your passkey is removed.",
    "account/messages/password_changed.txt": "Your password is changed.",
}


class AccountAdapter(DefaultAccountAdapter):
    error_messages = DefaultAccountAdapter.error_messages | {
        "email_password_mismatch": "That email and password do not match an account.",
        "enter_current_password": "That is not your password.",
        "incorrect_password": "That is not your password.",
        "too_many_login_attempts": f"Too many wrong tries. Wait {settings.LOCKOUT_MINUTES} "
        "minutes, then try again.",
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def is_ajax(self, request: HttpRequest) -> bool:
        return False

    def add_message(
        self, request: HttpRequest, level: int, message_template: str = "", *args: Any, **named: Any
    ) -> None:
        if text := named.get("message") or _MESSAGES.get(message_template):
            messages.add_message(request, level, text)

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        """One count for an account, under whichever host name the portal is reached."""
        return str(credentials.get("email", "")).lower()

    def authentication_failed(self, request: HttpRequest, **credentials: Any) -> None:
        email = self._get_login_attempts_cache_key(request, **credentials)
        user = User.objects.filter(email=email).first()
        if user is None:
            return
        address = self.get_client_ip(request)
        account_events.note(
            user, "sign_in_failed", f"A wrong password was given for {user}", ip=address
        )
        if not ratelimit.consume(request, action="login_failed", key=email, dry_run=True):
            account_events.note(
                user,
                "locked",
                f"Locked the account of {user} for {settings.LOCKOUT_MINUTES} minutes",
                alert=f"After {settings.LOCKOUT_TRIES} wrong passwords, your account is locked "
                f"for {settings.LOCKOUT_MINUTES} minutes. Resetting your password unlocks it.",
                ip=address,
            )

    def set_password(self, user: User, password: str) -> None:
        accounts.set_password(user, password)

    def get_password_change_redirect_url(self, request: HttpRequest) -> str:
        return reverse("people:account")

    def send_password_reset_mail(self, user: User, email: str, context: dict[str, Any]) -> None:
        # Asking twice in a minute sends one mail.
        key = f"mail:reset:{user.pk}:{int(time.time()) // 60}"
        label = f"Email to {user.email}: password reset"
        jobs.enqueue(tasks.send_password_reset, user.pk, key=key, label=label)

    def get_reauthentication_methods(self, user: User) -> list[dict[str, Any]]:
        methods = super().get_reauthentication_methods(user)
        for method in methods:
            if method["id"] == "mfa_reauthenticate:webauthn":
                method["description"] = "Use your passkey"
        if user.is_authenticated and sso.is_linked(user):
            description = f"Continue with {sso.name()}"
            url = reverse("people:sso_confirm")
            methods.append({"id": "sso", "description": description, "url": url})
        return methods

    def is_reauthentication_required(self, *, app: str, **named: Any) -> bool:
        if sessions.is_fresh(self.request.session):
            return False
        return super().is_reauthentication_required(app=app, **named)


class MfaAdapter(DefaultMFAAdapter):
    error_messages = DefaultMFAAdapter.error_messages | {
        "incorrect_code": "That code is wrong, or has been used. Try the next one.",
    }

    def generate_authenticator_name(self, user: User, type: Any) -> str:
        return f"Passkey {passkeys.of(user).count() + 1}"

    def get_public_key_credential_rp_entity(self) -> dict[str, str]:
        return super().get_public_key_credential_rp_entity() | {"name": settings.MFA_TOTP_ISSUER}

    def encrypt(self, text: str) -> str:
        return encryption.cipher(SECOND_FACTOR).encrypt(text.encode()).decode()

    def decrypt(self, encrypted_text: str) -> str:
        try:
            return encryption.cipher(SECOND_FACTOR).decrypt(encrypted_text).decode()
        except InvalidToken as error:
            raise Refused(
                "Your codes cannot be checked, because the portal's secret key has changed. "
                "Ask your admin to reset your two-step sign-in."
            ) from error
