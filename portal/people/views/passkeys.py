"""django-allauth's passkey pages, where the portal's differ."""

import json
from typing import Any

from allauth.core import ratelimit
from allauth.mfa.webauthn import views
from allauth.mfa.webauthn.internal import auth as webauthn
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import reverse_lazy
from django.views.decorators.http import require_POST

from portal import access


@access.public
@require_POST
def challenge(request: HttpRequest) -> HttpResponse:
    """Asked for when the button is pressed, so that a page left open still works."""
    if too_many := ratelimit.consume_or_429(request, action="passkey_challenge"):
        return too_many
    user = request.user if request.user.is_authenticated else None
    return JsonResponse(webauthn.begin_authentication(user)["publicKey"])


class Add(views.AddWebAuthnView):
    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)
        options = webauthn.begin_registration(self.request.user, passwordless=True)
        return context | {"options": json.dumps(options["publicKey"])}


class Confirm(views.ReauthenticateWebAuthnView):
    def form_invalid(self, form: Any) -> HttpResponse:
        return self.render_to_response(self.get_context_data())


add = Add.as_view()
confirm = Confirm.as_view()
remove = views.RemoveWebAuthnView.as_view(success_url=reverse_lazy("people:account"))
