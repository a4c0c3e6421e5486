"""What a new agency does before its plans can file, and how far it has come."""

from dataclasses import dataclass

from django.db.models import Q
from django.template.defaultfilters import pluralize
from django.urls import reverse

from mlr.models import Contract, Period, RulebookDraft
from portal.letterhead.models import Letterhead
from portal.models import Agency, Membership
from portal.people.models import Invitation
from portal.roles import Role


@dataclass(frozen=True)
class Step:
    title: str
    url: str
    is_done: bool
    about: str
    is_optional: bool = False
    other_ways: tuple[tuple[str, str], ...] = ()


def is_new(agency_id: int) -> bool:
    return not Period.objects.filter(agency=agency_id).exclude(status="planned").exists()


def page_after(agency: Agency) -> str:
    """Where to go once plans are loaded."""
    return reverse("periods:start" if is_new(agency.pk) else "periods:plans", args=[agency.pk])


def steps_of(agency: Agency) -> list[Step]:
    def at(name: str) -> str:
        return reverse(name, args=[agency.pk])

    period = agency.periods.order_by("interim", "-start").first()
    period_url = reverse("periods:period", args=[period.pk]) if period else ""
    return [
        _plans(agency),
        _rules(agency),
        Step(
            "Create the reporting period",
            period_url or at("periods:new"),
            bool(period),
            f"{period}, under {period.rulebook.title}."
            if period
            else "Its dates, its rulebook and any terms of its own.",
        ),
        _officers(agency),
        Step(
            "Invite a reviewer",
            at("people:agency_people"),
            Membership.objects.filter(agency=agency, role=Role.REVIEWER).exists()
            or any(Role.REVIEWER in each.roles for each in _invited(agency)),
            "Reviewers decide on reports. You can also give yourself the role.",
        ),
        Step(
            "Set the letterhead",
            at("letterhead:edit"),
            Letterhead.objects.filter(agency=agency).exists(),
            "The name, logo and signatory on your letters to plans.",
            is_optional=True,
        ),
        Step(
            "Open the period",
            period_url,
            not is_new(agency.pk),
            "Each contract gets its filing. Plans and people can still be added later.",
        ),
    ]


def _plans(agency: Agency) -> Step:
    plans, contracts = agency.plans.count(), Contract.objects.filter(plan__agency=agency).count()
    ways = {
        "Start from CMS's published reports": "periods:plans_from_cms",
        "Load a table": "periods:plans_from_table",
        "Add one by hand": "periods:plan_new",
    }
    return Step(
        "Add the plans and their contracts",
        reverse("periods:plans", args=[agency.pk]),
        bool(contracts),
        f"{plans:,} plan{pluralize(plans)}, with {contracts:,} contract{pluralize(contracts)}."
        if plans
        else "CMS's reports bring past years' totals too. A table brings terms and officers.",
        other_ways=tuple((label, reverse(name, args=[agency.pk])) for label, name in ways.items()),
    )


def _rules(agency: Agency) -> Step:
    own = list(agency.rulebooks.values_list("title", flat=True))
    about = "Skip this if the federal form, or another that is built in, will do."
    if own:
        about = f"Published: {'; '.join(own)}."
    elif RulebookDraft.objects.filter(agency=agency).exists():
        about = "You have a draft. Publish it, so that a period can use it."
    url = reverse("catalog:shelf", args=[agency.pk])
    return Step("Set your own form and remittance", url, bool(own), about, is_optional=True)


def _officers(agency: Agency) -> Step:
    invited = {each.plan_id for each in _invited(agency) if Role.OFFICER in each.roles}
    covered = agency.plans.filter(Q(memberships__role=Role.OFFICER) | Q(pk__in=invited))
    plans, count = agency.plans.count(), covered.distinct().count()
    about = "An officer signs the report, and invites the plan's staff."
    table = reverse("periods:plans_from_table", args=[agency.pk])
    return Step(
        "Invite each plan's officer",
        reverse("periods:plans", args=[agency.pk]),
        0 < plans == count,
        f"{about} {count:,} of {plans:,} invited." if plans else about,
        other_ways=(("Invite them all from a table", table),) if count < plans else (),
    )


def _invited(agency: Agency) -> list[Invitation]:
    rows = Invitation.objects.filter(agency=agency, status=Invitation.Status.OPEN)
    return [each for each in rows if not each.is_expired]
