"""An agency's settings, and the operator's pages."""

from django.contrib import messages
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_GET, require_POST

from portal import access
from portal.errors import Refused
from portal.files import quota
from portal.models import Agency, User
from portal.pages.forms import refusals_on
from portal.people import places, rosters
from portal.people.actions import accounts, agencies, invitations
from portal.people.forms import AddressForm, NewAgencyForm, SettingsForm
from portal.people.models import Invitation
from portal.people.signin.proof import recently_proved
from portal.roles import Role

FORM_PAGE = "portal/form_page.html"


@access.agency({Role.ADMIN})
def settings(request: access.Request, agency: Agency) -> HttpResponse:
    form = SettingsForm(
        request.POST if request.method == "POST" else None, initial=model_to_dict(agency)
    )
    if form.is_valid():
        agencies.change_settings(agency, form.cleaned_data, by=request.user)
        messages.success(request, "Saved the settings.")
        return redirect(request.path)
    reviewers = len(places.addresses(agency, {Role.REVIEWER}))
    context = {
        "form": form,
        "title": "Settings",
        "caption": agency,
        "lacks_reviewers": agency.require_second_approver and reviewers < 2,
        "stored_bytes": quota.bytes_used(agency),
        "quota_bytes": quota.bytes_allowed(),
        "people_url": places.people_url(agency),
    }
    return render(request, "people/settings.html", context)


@access.operator
@require_GET
def all_agencies(request: access.Request) -> HttpResponse:
    context = {"rows": rosters.agencies(), "may_copy_links": rosters.may_copy_links(request.user)}
    return render(request, "people/agencies.html", context)


@access.operator
def add_agency(request: access.Request) -> HttpResponse:
    form = NewAgencyForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            agency = agencies.add(**form.cleaned_data, by=request.user)
            return _done(request, f"Added {agency}, and invited its admin.")
    intro = "Each agency sees only its own plans, people and filings."
    return _form_page(request, form, "Add an agency", intro, "Add the agency")


@access.operator
@recently_proved
def invite_admin(request: access.Request, agency_id: int) -> HttpResponse:
    agency = get_object_or_404(Agency, pk=agency_id)
    form = AddressForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form, "email"):
            email = form.cleaned_data["email"]
            invitations.invite(agency, email, [Role.ADMIN], by=request.user)
            return _done(request, f"Invited {email} as an admin of {agency}.")
    intro = "The agency's present admins are told, and its audit log records it."
    return _form_page(request, form, f"Invite an admin to {agency}", intro, "Send the invitation")


@access.operator
@require_POST
def revoke_admin(request: access.Request, invitation_id: int) -> HttpResponse:
    invitation = get_object_or_404(Invitation, pk=invitation_id)
    invitations.revoke(invitation.pk, by=request.user)
    return _done(request, f"Revoked the invitation of {invitation.email}.")


@access.operator
@recently_proved
def lost_phone(request: access.Request) -> HttpResponse:
    form = AddressForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form, "email"):
            person = User.objects.filter(email=form.cleaned_data["email"]).first()
            if person is None:
                raise Refused("No account has this address.")
            accounts.reset_second_factor(person, by=request.user)
            return _done(request, f"Reset the two-step sign-in of {person}.")
    intro = (
        "For someone who has lost both their phone and their recovery codes. First make sure of "
        "who is asking: call them on a number that you already have."
    )
    return _form_page(request, form, "Reset someone's two-step sign-in", intro, "Reset it")


def _form_page(
    request: access.Request, form: object, title: str, intro: str, button: str
) -> HttpResponse:
    context = {"form": form, "title": title, "intro": intro, "button": button}
    return render(request, FORM_PAGE, context | {"back": reverse("people:agencies")})


def _done(request: access.Request, text: str) -> HttpResponse:
    messages.success(request, text)
    return redirect("people:agencies")
