"""The API's reference, and the page where people make its tokens."""

from functools import cache
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_GET, require_POST

from portal import access
from portal.api import actions, errors, reference, root
from portal.api.models import Ability
from portal.models import User
from portal.pages import navigation
from portal.pages.forms import Form, LineField, posted, refusals_on
from portal.people.signin.proof import recently_proved

LIFETIMES = (7, 30, 90, actions.LONGEST_DAYS)


@cache
def _schema() -> dict[str, Any]:
    return dict(root.api.get_openapi_schema(path_prefix="/api/v1/"))


@access.public
@require_GET
def openapi(request: HttpRequest) -> HttpResponse:
    return JsonResponse(_schema())


@access.public
@require_GET
def docs(request: HttpRequest) -> HttpResponse:
    context = {
        "groups": reference.routes_by_tag(_schema()),
        "shapes": reference.shapes(_schema()),
        "statuses": errors.STATUSES,
        "abilities": Ability,
        "per_minute": settings.API_REQUESTS_PER_MINUTE,
        "base_url": settings.BASE_URL,
    }
    return render(request, "api/docs.html", context)


class TokenForm(Form):
    name = LineField("Name", max_length=100, help_text="The program that will use it.")
    place = forms.ChoiceField(label="Acts at")
    abilities = forms.MultipleChoiceField(
        label="It may",
        choices=Ability.choices,
        initial=[Ability.READ],
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Choose at least one."},
    )
    days = forms.TypedChoiceField(
        label="Expires after", coerce=int, initial=90, choices=[(n, f"{n} days") for n in LIFETIMES]
    )

    def __init__(self, *args: Any, user: User) -> None:
        super().__init__(*args)
        self.places = {str(held.pk): held for held in navigation.places(user)}
        choices = [(key, held.plan or held.agency) for key, held in self.places.items()]
        self.fields["place"].choices = choices  # type: ignore[attr-defined]

    def clean_place(self) -> object:
        return self.places[self.cleaned_data["place"]].scope


@access.signed_in
@require_GET
def tokens(request: access.Request) -> HttpResponse:
    rows = request.user.api_tokens.select_related("agency", "plan")[:100]
    return render(request, "api/tokens.html", {"tokens": rows})


@access.signed_in
@recently_proved
def new_token(request: access.Request) -> HttpResponse:
    form = TokenForm(*posted(request), user=request.user)
    if form.is_valid():
        with refusals_on(form):
            token, secret = actions.issue(by=request.user, **form.cleaned_data)
            return render(request, "api/secret.html", {"token": token, "secret": secret})
    context = {"form": form, "title": "Make an API token", "button": "Make the token"}
    return render(request, "portal/form_page.html", context)


def _own_token(request: access.Request, arguments: dict[str, Any]) -> None:
    get_object_or_404(request.user.api_tokens, pk=arguments["token_id"])


@access.Rule(_own_token)
@require_POST
def revoke(request: access.Request, token_id: int) -> HttpResponse:
    token = actions.revoke(token_id, by=request.user)
    messages.success(request, f"Revoked “{token}”.")
    return redirect("tokens:list")
