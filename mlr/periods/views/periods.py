from django.contrib import messages
from django.db.models import Count
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_GET, require_POST

from mlr.filings import access_rules
from mlr.models import Contract, Filing, Period
from mlr.periods import interim, terms
from mlr.periods.actions import allowances
from mlr.periods.actions import periods as actions
from mlr.periods.actions.opening import open_period
from mlr.periods.forms import AllowanceForm, ExtensionForm, InterimForm, PeriodForm, a_year_after
from mlr.review import lists
from mlr.review.filters import in_order
from portal import access
from portal.errors import Refused
from portal.models import Agency
from portal.pages.forms import posted, refusals_on
from portal.roles import AGENCY_ROLES, Role

admin_of_period = access.owned(Period.objects.select_related("agency"), "period", {Role.ADMIN})


@access.agency(AGENCY_ROLES)
@require_GET
def all_periods(request: access.Request, agency: Agency) -> HttpResponse:
    counted = agency.periods.annotate(
        expected=Count("filings"), received=Count("filings__latest_version")
    )
    context = {
        "agency": agency,
        "periods": counted.order_by("-start", "-pk"),
        "latest_year": agency.periods.filter(interim=False).first(),
        "has_plans": agency.plans.exists(),
        "is_admin": Role.ADMIN in request.user.roles_in(agency.scope),
    }
    return render(request, "periods/list.html", context)


@access_rules.period
@require_GET
def period_page(request: access.Request, period: Period) -> HttpResponse:
    page, rows = lists.page_of(in_order(period.filings.all(), "plan"), request.GET.get("page"))
    context = {
        "period": period,
        "terms": terms.described(period.terms),
        "page": page,
        "rows": [(row, terms.described(row.filing.term_overrides)) for row in rows],
        "is_fixed": Filing.objects.filter(period=period).signed().exists(),
        "is_admin": Role.ADMIN in request.user.roles_in(period.scope),
    }
    if period.status == Period.Status.PLANNED:
        contracts = Contract.objects.filter(plan__agency=period.agency_id)
        context["to_open"] = sum(len(contract.populations_in(period)) for contract in contracts)
    return render(request, "periods/period.html", context)


@access.agency({Role.ADMIN})
def new(request: access.Request, agency: Agency) -> HttpResponse:
    return _create(request, agency, None)


@admin_of_period
def copy(request: access.Request, period: Period) -> HttpResponse:
    return _create(request, period.agency, period)


def _create(request: access.Request, agency: Agency, like: Period | None) -> HttpResponse:
    initial = a_year_after(like) if like else {}
    form = PeriodForm(*posted(request), agency=agency, like=like, initial=initial)
    if form.is_valid():
        with form.refusals():
            given = form.cleaned_data
            period = actions.create_period(
                agency, given, by=request.user, confirmed=given["confirmed"]
            )
            messages.success(request, f"Created {period}. Plans see it once you open it.")
            return redirect("periods:period", period.pk)
    context = {
        "form": form,
        "title": "Create a period",
        "intro": f"Copied from {like}, with every date a year later." if like else "",
        "button": "Create the period",
        "back": reverse("periods:list", args=[agency.pk]),
    }
    return render(request, "periods/form.html", context)


@admin_of_period
def edit(request: access.Request, period: Period) -> HttpResponse:
    initial = model_to_dict(period, actions.FIELDS)
    form = PeriodForm(*posted(request), agency=period.agency, like=period, initial=initial)
    back = reverse("periods:period", args=[period.pk])
    if form.is_valid():
        with form.refusals():
            given = form.cleaned_data
            actions.change_period(period.pk, given, by=request.user, confirmed=given["confirmed"])
            messages.success(request, "Saved the period.")
            return redirect(back)
    context = {"form": form, "title": f"Change {period}", "back": back}
    return render(request, "periods/form.html", context)


@admin_of_period
def add_interim(request: access.Request, period: Period) -> HttpResponse:
    form = InterimForm(*posted(request))
    if form.is_valid():
        with form.refusals():
            choices = dict(form.cleaned_data)
            confirmed = choices.pop("confirmed")
            if period.interim or not (parts := interim.parts_of(period, **choices)):
                raise Refused(f"{period} cannot be split that way. Choose a longer period.")
            made = actions.create_periods(
                period.agency, parts, by=request.user, confirmed=confirmed
            )
            names = ", ".join(each.name for each in made)
            messages.success(request, f"Created {names}. Plans see each once you open it.")
            return redirect("periods:list", period.agency_id)
    context = {
        "form": form,
        "caption": period,
        "title": "Add interim periods",
        "intro": "Plans file and you review as for the year, on its form and terms. An interim "
        "period shows in trends, but has no remittance and is not reported to CMS.",
        "button": "Create the interim periods",
        "back": reverse("periods:period", args=[period.pk]),
    }
    return render(request, "periods/form.html", context)


@admin_of_period
@require_POST
def change_status(request: access.Request, period: Period) -> HttpResponse:
    match request.POST.get("to"):
        case "open":
            open_period(period.pk, by=request.user)
            messages.success(request, f"{period} is open. Plans can now file.")
        case "closed":
            actions.close_period(period.pk, by=request.user)
            messages.success(request, f"{period} is closed.")
        case "deleted":
            actions.delete_period(period.pk, by=request.user)
            messages.success(request, f"Deleted {period}.")
            return redirect("periods:list", period.agency_id)
        case _:
            raise Refused("Choose whether to open, close or delete the period.")
    return redirect("periods:period", period.pk)


@admin_of_period
def extend_all(request: access.Request, period: Period) -> HttpResponse:
    form, back = ExtensionForm(*posted(request)), reverse("periods:period", args=[period.pk])
    if form.is_valid():
        with refusals_on(form, "extended_due"):
            count = allowances.extend_all(period.pk, by=request.user, **form.cleaned_data)
            messages.success(request, f"Filings extended: {count:,}.")
            return redirect(back)
    context = {
        "form": form,
        "caption": period,
        "title": "Give every plan more time",
        "intro": "A plan that already has a later date keeps it.",
        "button": "Extend",
        "back": back,
    }
    return render(request, "portal/form_page.html", context)


@access_rules.filing_for({Role.ADMIN})
def allowance(request: access.Request, filing: Filing) -> HttpResponse:
    form = AllowanceForm(
        *posted(request), initial=model_to_dict(filing, ["extended_due", "exempt"])
    )
    back = reverse("periods:period", args=[filing.period_id])
    if form.is_valid():
        with refusals_on(form):
            allowances.set_allowances(filing.pk, by=request.user, **form.cleaned_data)
            messages.success(request, f"Saved for {filing.plan}.")
            return redirect(back)
    context = {"form": form, "caption": filing, "title": "Extension or exemption", "back": back}
    return render(request, "portal/form_page.html", context)
