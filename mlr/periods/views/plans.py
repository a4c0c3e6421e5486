from django.contrib import messages
from django.db import transaction
from django.db.models import Count, Q
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_GET

from mlr.models import Contract, Filing, Period
from mlr.periods import terms
from mlr.periods.actions import plans as actions
from mlr.periods.forms import ContractForm, NewPlanForm, PlanForm, PopulationTermsForm
from portal import access
from portal.models import Agency, Plan
from portal.pages.forms import posted, refusals_on
from portal.roles import AGENCY_ROLES, Role

_contracts = Contract.objects.select_related("plan__agency")


@access.agency(AGENCY_ROLES)
@require_GET
def all_plans(request: access.Request, agency: Agency) -> HttpResponse:
    officers = Count("memberships", filter=Q(memberships__role=Role.OFFICER))
    plans = agency.plans.annotate(officers=officers).order_by("name", "pk")
    context = {
        "agency": agency,
        "plans": plans.prefetch_related("contracts"),
        "is_admin": Role.ADMIN in request.user.roles_in(agency.scope),
    }
    return render(request, "periods/plans.html", context)


@access.agency({Role.ADMIN})
def new_plan(request: access.Request, agency: Agency) -> HttpResponse:
    form = NewPlanForm(*posted(request))
    if form.is_valid():
        with refusals_on(form), transaction.atomic():
            plan = actions.create_plan(agency, form.cleaned_data, by=request.user)
            actions.create_contract(plan, form.cleaned_data, by=request.user)
            messages.success(request, f"Added {plan}. Now invite its officer.")
            return redirect("people:plan_people", plan.pk)
    context = {
        "form": form,
        "title": "Add a plan",
        "intro": "The plan, and its first contract. More contracts can be added afterwards.",
        "button": "Add the plan",
        "back": reverse("periods:plans", args=[agency.pk]),
    }
    return render(request, "periods/form.html", context)


@access.plan({Role.ADMIN})
def edit_plan(request: access.Request, plan: Plan) -> HttpResponse:
    form = PlanForm(*posted(request), initial=model_to_dict(plan))
    back = reverse("periods:plans", args=[plan.agency_id])
    if form.is_valid():
        with refusals_on(form):
            changed = actions.change_plan(plan, form.cleaned_data, by=request.user)
            messages.success(request, f"Saved {changed}.")
            return redirect(back)
    intro = "Submitted reports keep the details that they were signed under."
    context = {"form": form, "title": f"Change {plan}", "intro": intro, "back": back}
    return render(request, "portal/form_page.html", context)


@access.plan({Role.ADMIN})
def new_contract(request: access.Request, plan: Plan) -> HttpResponse:
    form = ContractForm(*posted(request))
    if form.is_valid():
        with refusals_on(form):
            contract = actions.create_contract(plan, form.cleaned_data, by=request.user)
            messages.success(request, f"Added the contract for {contract.program}.")
            return redirect("periods:contract", contract.pk)
    context = {
        "form": form,
        "caption": plan,
        "title": "Add a contract",
        "button": "Add the contract",
        "back": reverse("periods:plans", args=[plan.agency_id]),
    }
    return render(request, "periods/form.html", context)


@access.owned(_contracts, "contract", AGENCY_ROLES)
@require_GET
def contract_page(request: access.Request, contract: Contract) -> HttpResponse:
    filings = Filing.objects.with_parties().filter(contract=contract)
    rows = [
        (filing, _is_as_begun(filing, contract))
        for filing in filings.order_by("-period__start", "population")
    ]
    context = {
        "contract": contract,
        "terms": terms.described(contract.term_overrides),
        "populations": [
            (name, terms.described(contract.population_terms.get(name, {})))
            for name in contract.populations
        ],
        "published_years": contract.published_years.all(),
        "rows": rows,
        "is_admin": Role.ADMIN in request.user.roles_in(contract.scope),
    }
    return render(request, "periods/contract.html", context)


def _is_as_begun(filing: Filing, contract: Contract) -> bool:
    """Whether a filing of an open period stays under details that the contract no longer has."""
    return filing.period.status == Period.Status.OPEN and (
        bool(filing.kept_program)
        or filing.term_overrides != contract.terms_of(filing.population)
        or filing.population not in contract.populations_in(filing.period)
    )


@access.owned(_contracts, "contract", {Role.ADMIN})
def edit_contract(request: access.Request, contract: Contract) -> HttpResponse:
    form = ContractForm(*posted(request), initial=model_to_dict(contract))
    back = reverse("periods:contract", args=[contract.pk])
    if form.is_valid():
        with refusals_on(form):
            changed = actions.change_contract(contract, form.cleaned_data, by=request.user)
            messages.success(request, "Saved the contract.")
            kept = {name.casefold() for name in changed.population_terms}
            for name in contract.population_terms:
                if name.casefold() not in kept:
                    messages.warning(request, f"{name} is off the contract, and its own terms too.")
            return redirect(back)
    context = {
        "form": form,
        "caption": contract.plan,
        "title": "Change the contract",
        "intro": "Signed reports keep their program and terms. Where a plan has begun a filing, "
        "a change of populations or dates waits for the next period.",
        "back": back,
    }
    return render(request, "periods/form.html", context)


@access.owned(_contracts, "contract", {Role.ADMIN})
def edit_population(request: access.Request, contract: Contract) -> HttpResponse:
    population, back = (
        request.GET.get("population", ""),
        reverse("periods:contract", args=[contract.pk]),
    )
    if population not in contract.populations:
        messages.warning(request, "Choose one of the contract's populations.")
        return redirect(back)
    initial = {"term_overrides": contract.population_terms.get(population, {})}
    form = PopulationTermsForm(*posted(request), initial=initial)
    if form.is_valid():
        with refusals_on(form):
            overrides = form.cleaned_data["term_overrides"]
            actions.set_population_terms(contract, population, overrides, by=request.user)
            messages.success(request, f"Saved the terms for {population}.")
            return redirect(back)
    context = {
        "form": form,
        "caption": contract,
        "title": f"Terms for {population}",
        "intro": "These come before the contract's and the period's. Signed reports keep theirs.",
        "back": back,
    }
    return render(request, "periods/form.html", context)
