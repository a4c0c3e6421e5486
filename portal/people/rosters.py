"""Who works at a place, who is invited and who has left, as the pages list them."""

from dataclasses import dataclass, field

from django.conf import settings
from django.db.models import Count, OuterRef, Q, QuerySet, Subquery

from portal import events, mail
from portal.models import Agency, Job, Membership, Plan, User
from portal.people import places, second_factor
from portal.people.models import FormerMember, Invitation
from portal.people.places import Place
from portal.roles import Role


@dataclass
class Member:
    user: User
    # Any one of their memberships here: it is the address of their page.
    membership_id: int
    has_second_factor: bool
    roles: list[Role] = field(default_factory=list)


def members(place: Place) -> list[Member]:
    held = list(places.memberships(place).select_related("user").order_by("pk"))
    factors = second_factor.apps_and_passkeys().filter(user__in=[each.user_id for each in held])
    protected = set(factors.values_list("user_id", flat=True))
    found: dict[int, Member] = {}
    for each in held:
        member = found.setdefault(
            each.user_id, Member(each.user, each.pk, each.user_id in protected)
        )
        member.roles = places.in_order([*member.roles, each.role])
    return sorted(found.values(), key=lambda member: str(member.user).casefold())


def invited(place: Place) -> list[tuple[Invitation, Job | None]]:
    """Each open invitation, with the job that last mailed it."""
    rows = Invitation.objects.filter(status=Invitation.Status.OPEN, **places.at(place.scope))
    by_key = {events.chain_key(invitation): invitation for invitation in rows}
    latest = {job.subject: job for job in Job.objects.filter(subject__in=by_key).order_by("pk")}
    return [(invitation, latest.get(key)) for key, invitation in by_key.items()]


def former(place: Place) -> QuerySet[FormerMember]:
    return FormerMember.objects.filter(**places.at(place.scope)).select_related("user")


def plans(agency: Agency) -> QuerySet[Plan]:
    """With counts of `officers`, `people` and `invitations`."""
    waiting = Invitation.objects.filter(plan=OuterRef("pk"), status=Invitation.Status.OPEN)
    return agency.plans.annotate(
        officers=Count("memberships", filter=Q(memberships__role=Role.OFFICER)),
        people=Count("memberships__user", distinct=True),
        invitations=Subquery(waiting.order_by().values("plan").annotate(n=Count("pk")).values("n")),
    ).order_by("name", "pk")


def agencies() -> list[tuple[Agency, list[User], list[Invitation]]]:
    """Each agency, its admins, and those invited to be."""
    admins = list(Membership.objects.filter(role=Role.ADMIN).select_related("user"))
    waiting = list(Invitation.objects.filter(status=Invitation.Status.OPEN, roles=["admin"]))
    return [
        (
            agency,
            [held.user for held in admins if held.agency_id == agency.pk],
            [invitation for invitation in waiting if invitation.agency_id == agency.pk],
        )
        for agency in Agency.objects.all()
    ]


def may_copy_links(user: User) -> bool:
    """Whoever holds a link can make that address's account, so it is for the mailbox alone.

    With no mail server, the operator is shown it: they can read the mail folder anyway.
    """
    return mail.is_kept_in_files() and (user.is_operator or settings.DEMO)
