"""The two ways to a new account: an invitation, and the set-up link."""

from allauth.account.utils import perform_login
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.debug import sensitive_post_parameters

from portal import access
from portal.errors import Refused
from portal.models import User
from portal.pages.forms import refusals_on
from portal.people.actions import invitations, setup
from portal.people.forms import NewAccountForm, SetupForm
from portal.people.signin import sso


@access.public
@sensitive_post_parameters()
def invitation(request: access.Request, token: str) -> HttpResponse:
    try:
        found = invitations.find(token)
    except Refused as refusal:
        return _dead_link(request, refusal)
    posted, signed_in = request.method == "POST", request.user.is_authenticated
    welcome = f"You have joined {found.place} as {found.role_names}."
    if posted and signed_in:
        invitations.accept(token, by=request.user)
        messages.success(request, welcome)
        return redirect("home")

    form = None
    if not signed_in and not User.objects.filter(email=found.email).exists():
        if "sso" in request.POST:
            return sso.start(request, sso.Purpose.ACCEPT, reverse("home"), token)
        form = NewAccountForm(request.POST if posted else None, email=found.email)
        if form.is_valid():
            with refusals_on(form):
                user = invitations.accept_as_new(token, **form.cleaned_data)
                messages.success(request, welcome)
                return perform_login(request, user)
    context = {"invitation": found, "form": form, "sso_name": sso.name()}
    return render(request, "people/invitation.html", context)


@access.public
@sensitive_post_parameters()
def set_up(request: HttpRequest, token: str) -> HttpResponse:
    try:
        setup.require_link(token)
    except Refused as refusal:
        return _dead_link(request, refusal)
    form = SetupForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            user, agency = setup.set_up(token, **form.cleaned_data)
            messages.success(request, f"{agency} is set up.")
            return perform_login(request, user)
    return render(request, "people/setup.html", {"form": form})


def _dead_link(request: HttpRequest, refusal: Refused) -> HttpResponse:
    return render(request, "people/dead_link.html", {"reason": str(refusal)}, status=410)
