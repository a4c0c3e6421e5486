"""Changes that are allowed once the admin has been told what is unusual about them."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from django import forms

from portal.errors import Refused
from portal.pages.forms import Form, refusals_on


class Unconfirmed(Refused):
    """To go ahead, call the action again with `confirmed=token`."""

    def __init__(self, concerns: Sequence[str]) -> None:
        super().__init__(" ".join(concerns))
        self.concerns = list(concerns)
        # Of the concerns, so that confirming one does not pass another.
        self.token = hashlib.sha256("\n".join(concerns).encode()).hexdigest()[:20]


def require_confirmed(concerns: Sequence[str], confirmed: str | None) -> None:
    """A page passes the token that was confirmed, or "". With None, a program is not asked."""
    if (
        confirmed is not None
        and concerns
        and (unconfirmed := Unconfirmed(concerns)).token != confirmed
    ):
        raise unconfirmed


class ConfirmingForm(Form):
    """`periods/_confirm.html` shows the concerns, and the box that confirms them."""

    confirmed = forms.CharField(required=False, widget=forms.HiddenInput)
    unconfirmed: Unconfirmed | None = None

    @contextmanager
    def refusals(self) -> Iterator[None]:
        with refusals_on(self):
            try:
                yield
            except Unconfirmed as unconfirmed:
                self.unconfirmed = unconfirmed
