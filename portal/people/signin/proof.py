"""Fresh proof of who someone is: for a signature, and for changes to how people sign in.

Someone with no password signs in again at the single sign-on provider. That earns a ticket,
which their form carries in place of the password, and which works once. A passkey's answer
travels in the same field.
"""

import time
from collections.abc import Callable
from functools import wraps
from typing import Any

from allauth.account.adapter import get_adapter
from allauth.account.internal.flows.reauthentication import is_reauthentication_required
from django import forms
from django.conf import settings
from django.core import signing
from django.core.cache import cache
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html
from django.utils.http import urlencode

from portal.access import Request
from portal.errors import Refused
from portal.models import User
from portal.people import account_events, sessions
from portal.people.signin import passkeys, sso

_TICKETS = "portal.people.signin.proof"


class WrongPassword(Refused):
    pass


def require_password(user: User, password: str) -> None:
    """Call this outside a transaction: it is slow on purpose, and records a failure."""
    if sso.is_only_way_in(user):
        _use_ticket(user, password)
        return
    if passkeys.is_answer(password):
        _use_passkey(user, password)
        return
    key, minutes = f"signing-tries:{user.pk}", settings.LOCKOUT_MINUTES
    # Counted before the check, so that guesses sent together are all counted.
    tries = 1 if cache.add(key, 1, minutes * 60) else cache.incr(key)
    if tries > settings.LOCKOUT_TRIES:
        raise WrongPassword(f"Too many wrong passwords. Wait {minutes} minutes.")
    if not user.check_password(password):
        account_events.note(user, "signing_failed", "Gave a wrong password when signing", by=user)
        raise WrongPassword("That is not your password.")
    cache.delete(key)


def fit_password_field(form: forms.BaseForm, request: Request, name: str = "password") -> None:
    """Let a passkey stand in for the password, or the provider's check for someone with none."""
    if sso.is_only_way_in(request.user):
        _ask_the_provider(form, request, name)
    elif passkeys.work_at(request) and passkeys.of(request.user).exists():
        field = form.fields[name]
        field.widget = passkeys.PasswordOrPasskey(field.widget.attrs)
        field.help_text = "Leave it empty to sign with your passkey."


def _ask_the_provider(form: forms.BaseForm, request: Request, name: str) -> None:
    label = "Proof of who you are"
    confirmed_at = request.session.get(sso.CONFIRMED, 0)
    if _is_usable(request.user, confirmed_at):
        ticket = signing.dumps([request.user.pk, confirmed_at], salt=_TICKETS)
        choices = [(ticket, f"Confirmed just now with {sso.name()}")]
        help_text = f"This lasts {sessions.FRESH_SECONDS // 60} minutes, for one signature."
    else:
        ticket, choices = "", [("", "Not confirmed yet")]
        url = f"{reverse('people:sso_confirm')}?{urlencode({'next': request.get_full_path()})}"
        help_text = format_html('<a href="{}">Confirm with {}</a>, then sign.', url, sso.name())
    form.fields[name] = forms.CharField(
        label=label,
        help_text=help_text,
        initial=ticket,
        widget=forms.Select(choices=choices),
        error_messages={"required": f"Confirm with {sso.name()} first."},
    )


def recently_proved(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Ask who this is again, unless they signed in or answered in the last few minutes."""

    @wraps(view)
    def guarded(request: Request, **arguments: Any) -> HttpResponse:
        if not is_reauthentication_required(request, app="allauth.mfa"):
            return view(request, **arguments)
        methods = get_adapter().get_reauthentication_methods(request.user)
        if not methods:
            raise Refused("Sign out and in again, then repeat this.")
        return redirect(f"{methods[0]['url']}?{urlencode({'next': request.get_full_path()})}")

    return guarded


def _use_passkey(user: User, answer: str) -> None:
    passkey = passkeys.accept(user, answer)
    if passkey is None:
        account_events.note(user, "signing_failed", "Gave a wrong passkey when signing", by=user)
        raise WrongPassword(passkeys.NOT_ACCEPTED)
    summary = f"Gave the passkey “{passkey.data['name']}” to sign"
    account_events.note(user, "passkey_used", summary, by=user)


def _use_ticket(user: User, ticket: str) -> None:
    try:
        user_id, confirmed_at = signing.loads(ticket, salt=_TICKETS)
    except signing.BadSignature:
        user_id, confirmed_at = None, 0
    valid = user_id == user.pk and _is_usable(user, confirmed_at)
    if not (valid and cache.add(_used(user, confirmed_at), True, sessions.FRESH_SECONDS)):
        raise WrongPassword(f"Confirm with {sso.name()} again, then sign.")


def _is_usable(user: User, confirmed_at: float) -> bool:
    is_recent = time.time() - confirmed_at < sessions.FRESH_SECONDS
    return is_recent and not cache.get(_used(user, confirmed_at))


def _used(user: User, confirmed_at: float) -> str:
    return f"signing-ticket:{user.pk}:{confirmed_at}"
