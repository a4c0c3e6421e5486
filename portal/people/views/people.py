"""The people of an agency or a plan."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from portal import access, mail
from portal.models import Agency, Membership, Plan
from portal.pages.forms import refusals_on
from portal.people import places, rosters, second_factor
from portal.people.actions import accounts, invitations, members
from portal.people.forms import InviteForm, RolesForm
from portal.people.models import FormerMember, Invitation
from portal.people.places import KEEPERS, Place
from portal.people.signin.proof import recently_proved
from portal.roles import AGENCY_ROLES, ALL_ROLES, Role

membership_rule = access.owned(
    Membership.objects.select_related("user", "agency", "plan"), "membership", KEEPERS
)
invitation_rule = access.owned(Invitation, "invitation", KEEPERS)


@access.agency(AGENCY_ROLES, post={Role.ADMIN})
def agency_people(request: access.Request, agency: Agency) -> HttpResponse:
    return _people(request, agency)


@access.plan(ALL_ROLES, post=KEEPERS)
def plan_people(request: access.Request, plan: Plan) -> HttpResponse:
    return _people(request, plan)


def _people(request: access.Request, place: Place) -> HttpResponse:
    roster = rosters.members(place)
    needed = Role.REVIEWER if isinstance(place, Agency) else Role.OFFICER
    lacks_needed = not any(needed in member.roles for member in roster)
    form = InviteForm(
        request.POST if request.method == "POST" else None,
        place=place,
        initial={"roles": [needed.value] if lacks_needed else []},
    )
    if form.is_valid():
        with refusals_on(form, "email"):
            invitation = invitations.invite(place, **form.cleaned_data, by=request.user)
            return _done(request, place, f"Invited {invitation.email}.")
    context = {
        "place": place,
        "is_plan": isinstance(place, Plan),
        "members": roster,
        "lacks_needed": lacks_needed,
        "invited": rosters.invited(place),
        "former": rosters.former(place),
        "plans": rosters.plans(place) if isinstance(place, Agency) else None,
        "is_keeper": bool(request.user.roles_in(place.scope) & KEEPERS),
        "mail_in_files": mail.is_kept_in_files(),
        "may_copy_links": rosters.may_copy_links(request.user),
        "days": invitations.LIFETIME.days,
        "form": form,
    }
    return render(request, "people/people.html", context)


@membership_rule
def person(request: access.Request, membership: Membership) -> HttpResponse:
    place, user = _place(membership), membership.user
    form = RolesForm(
        request.POST if request.method == "POST" else None,
        place=place,
        initial={"roles": [role.value for role in places.roles_of(user, place)]},
    )
    if form.is_valid():
        with refusals_on(form, "roles"):
            members.change_roles(place, user, form.cleaned_data["roles"], by=request.user)
            return _done(request, place, f"Saved the roles of {user}.")
    context = _about(membership) | {
        "form": form,
        "has_second_factor": second_factor.is_on(user),
        "reset_obstacle": accounts.reset_obstacle(user, request.user),
    }
    return render(request, "people/person.html", context)


@membership_rule
def deactivate(request: access.Request, membership: Membership) -> HttpResponse:
    if request.method != "POST":
        return render(request, "people/deactivate.html", _about(membership))
    place = _place(membership)
    members.deactivate(place, membership.user, by=request.user)
    if membership.user == request.user:
        messages.success(request, f"You no longer have a role at {place}.")
        return redirect("home")
    return _done(request, place, f"Deactivated {membership.user}.")


@membership_rule
@recently_proved
def reset_second_factor(request: access.Request, membership: Membership) -> HttpResponse:
    if request.method != "POST":
        return render(request, "people/reset_second_factor.html", _about(membership))
    accounts.reset_second_factor(membership.user, by=request.user)
    return _done(request, _place(membership), f"Reset the two-step sign-in of {membership.user}.")


@access.owned(FormerMember, "former", KEEPERS)
@require_POST
def reactivate(request: access.Request, former: FormerMember) -> HttpResponse:
    members.reactivate(former, by=request.user)
    return _done(request, former.place, f"Reactivated {former.user} as {former.role_names}.")


@invitation_rule
@require_POST
def resend(request: access.Request, invitation: Invitation) -> HttpResponse:
    invitations.resend(invitation.pk, by=request.user)
    text = f"Invited {invitation.email} again. The earlier link no longer works."
    return _done(request, invitation.place, text)


@invitation_rule
@require_POST
def revoke(request: access.Request, invitation: Invitation) -> HttpResponse:
    invitations.revoke(invitation.pk, by=request.user)
    return _done(request, invitation.place, f"Revoked the invitation of {invitation.email}.")


def _place(membership: Membership) -> Place:
    return membership.plan or membership.agency


def _about(membership: Membership) -> dict[str, object]:
    place = _place(membership)
    return {
        "membership": membership,
        "person": membership.user,
        "place": place,
        "back": places.people_url(place),
    }


def _done(request: access.Request, place: Place, text: str) -> HttpResponse:
    messages.success(request, text)
    return redirect(places.people_url(place))
