"""Passkeys, through django-allauth. Each is unlocked by its owner, so it is two steps in one."""

import ipaddress
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from allauth.mfa.models import Authenticator
from allauth.mfa.webauthn.internal import auth as webauthn
from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest
from django.http.request import split_domain_port
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from portal.models import User

NOT_ACCEPTED = "That passkey was not accepted. Try again, or use another way."
# A password box cannot hold a line break, so no password starts like this.
_ANSWER = "passkey\n"


def of(user: User) -> QuerySet[Authenticator]:
    return Authenticator.objects.filter(user=user, type=Authenticator.Type.WEBAUTHN).order_by("pk")


def work_at(request: HttpRequest) -> bool:
    """Browsers allow them at an https name and at localhost, and never at an IP address."""
    host, _ = split_domain_port(request.get_host())
    try:
        ipaddress.ip_address(host.strip("[]"))
    except ValueError:
        return request.is_secure() or host.rpartition(".")[2] == "localhost"
    return False


@contextmanager
def refusing_malformed() -> Iterator[None]:
    """allauth speaks of a wrong code, and fido2 raises whatever its parsers meet."""
    try:
        yield
    except forms.ValidationError as error:
        if error.code != "incorrect_code":
            raise
        raise forms.ValidationError(NOT_ACCEPTED) from error
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
        raise forms.ValidationError(NOT_ACCEPTED) from error


class PasswordOrPasskey(forms.PasswordInput):
    """Left empty, the page's script asks for a passkey, whose answer becomes the field's value."""

    def use_required_attribute(self, initial: Any) -> bool:
        return False

    def render(self, name: str, *args: Any, **kwargs: Any) -> SafeString:
        box = super().render(name, *args, **kwargs)
        return box + render_to_string("people/_passkey_for_password.html", {"name": name})

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> Any:
        answer = data.get(f"{name}_passkey")
        return data.get(name) or (_ANSWER + answer if answer else None)


def is_answer(value: str) -> bool:
    return value.startswith(_ANSWER)


def accept(user: User, value: str) -> Authenticator | None:
    """The user's passkey that answered this browser's latest challenge, which is then spent."""
    try:
        with refusing_malformed():
            passkey = webauthn.complete_authentication(user, json.loads(value[len(_ANSWER) :]))
    except forms.ValidationError:
        return None
    passkey.record_usage()
    return passkey
