"""Plans and their contracts."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction
from django.db.models import ProtectedError
from django.forms import model_to_dict

from mlr.engine import Terms, merge_terms
from mlr.models import Contract, Filing, Period, Signature
from mlr.periods.actions.changes import assign
from mlr.periods.actions.opening import add_filings_of, lock_as_admin
from portal import events
from portal.errors import Refused
from portal.models import Agency, Plan, User

PLAN_FIELDS = ("name", "code", "kind")
CONTRACT_FIELDS = (
    "program",
    "program_types",
    "populations",
    "term_overrides",
    "starts_on",
    "ends_on",
)


@transaction.atomic
def create_plan(agency: Agency, values: Mapping[str, Any], *, by: User) -> Plan:
    lock_as_admin(agency.pk, by)
    plan = Plan(agency=agency, **{name: values[name] for name in PLAN_FIELDS})
    _require_distinct(plan)
    plan.save()
    events.record(plan, "plan.created", f"Added {plan}", by=by, data={"kind": plan.kind})
    return plan


@transaction.atomic
def change_plan(plan: Plan, values: Mapping[str, Any], *, by: User) -> Plan:
    """Submitted versions keep the name that they were signed under."""
    lock_as_admin(plan.agency_id, by)
    plan = Plan.objects.get(pk=plan.pk)
    if changes := assign(plan, {name: values[name] for name in PLAN_FIELDS}):
        _require_distinct(plan)
        Filing.objects.filter(plan=plan).all_locked()
        if Signature.objects.filter(filing__plan=plan, status=Signature.Status.CURRENT).exists():
            raise Refused(
                "An officer has signed a report under the present details and not yet submitted "
                "it. Change them once it is in."
            )
        plan.save()
        events.record(plan, "plan.changed", f"Changed the details of {plan}", by=by, data=changes)
    return plan


@transaction.atomic
def create_contract(plan: Plan, values: Mapping[str, Any], *, by: User) -> Contract:
    lock_as_admin(plan.agency_id, by)
    fields = _contract_fields(values, {})
    contract = Contract(plan=plan, **fields)
    _check_and_save(contract)
    summary = f"Added the contract for {contract.program}"
    events.record(contract, "contract.created", summary, by=by, data=fields)
    _open_filings(contract, by)
    return contract


@transaction.atomic
def change_contract(contract: Contract, values: Mapping[str, Any], *, by: User) -> Contract:
    """The change reaches the unsigned filings of open periods, and every later period."""
    lock_as_admin(contract.plan.agency_id, by)
    contract = Contract.objects.get(pk=contract.pk)
    before = {"name": contract.program, "types": contract.program_types}
    changes = assign(contract, _contract_fields(values, contract.population_terms))
    if not changes:
        return contract
    _check_and_save(contract)
    summary = f"Changed the contract for {contract.program}"
    events.record(contract, "contract.changed", summary, by=by, data=changes)

    filings = Filing.objects.filter(contract=contract)
    locked = filings.all_locked()
    signed = set(filings.signed().values_list("pk", flat=True))
    for filing in locked:
        if filing.pk in signed or filing.period.status != Period.Status.OPEN:
            if changes.keys() & {"program", "program_types"}:
                filing.kept_program = filing.kept_program or before
        else:
            filing.kept_program = {}
            _pass_terms_on(contract, filing, by)
        filing.save(update_fields=["kept_program", "term_overrides"])
    _withdraw_unwanted(contract, locked, by)
    _open_filings(contract, by)
    return contract


@transaction.atomic
def set_population_terms(
    contract: Contract, population: str, overrides: Mapping[str, Any], *, by: User
) -> Contract:
    lock_as_admin(contract.plan.agency_id, by)
    contract = Contract.objects.get(pk=contract.pk)
    if population not in contract.populations:
        raise Refused(f"{population} is no longer one of the contract's populations.")
    terms = contract.population_terms | {population: dict(overrides)}
    values = model_to_dict(contract, CONTRACT_FIELDS) | {"population_terms": terms}
    return change_contract(contract, values, by=by)


def _contract_fields(values: Mapping[str, Any], kept: Mapping[str, Any]) -> dict[str, Any]:
    """`population_terms` may be left out. A population's terms go when it does."""
    given = {name.casefold(): own for name, own in values.get("population_terms", kept).items()}
    terms = {name: own for name in values["populations"] if (own := given.get(name.casefold()))}
    return {name: values[name] for name in CONTRACT_FIELDS} | {"population_terms": terms}


def _pass_terms_on(contract: Contract, filing: Filing, by: User) -> None:
    """A draft for a population that the contract has dropped keeps the terms that it had."""
    if filing.population and filing.population not in contract.populations:
        return
    changes = assign(filing, {"term_overrides": contract.terms_of(filing.population)})
    if changes and filing.revision:
        summary = "Changed the contract's terms"
        events.record(filing, "filing.rules_changed", summary, by=by, data=changes)


def _require_distinct(plan: Plan) -> None:
    others = plan.agency.plans.exclude(pk=plan.pk)
    if plan.code and (holder := others.filter(code__iexact=plan.code).first()):
        raise Refused(f"{holder.name} already has the ID {holder.code}.")
    if not plan.code and others.filter(name__iexact=plan.name, code="").exists():
        raise Refused(f"There is already a plan called {plan.name}. Give this one its own ID.")


def _check_and_save(contract: Contract) -> None:
    if contract.starts_on and contract.ends_on and contract.ends_on < contract.starts_on:
        raise Refused("The contract's last day must not be before its first.")
    namesakes = contract.plan.contracts.filter(program__iexact=contract.program)
    if namesakes.exclude(pk=contract.pk).exists():
        raise Refused(f"{contract.plan} already has a contract for {contract.program}.")
    try:
        for population in ("", *contract.population_terms):
            merge_terms(Terms(), contract.terms_of(population))
    except ValueError as error:
        raise Refused(str(error)) from error
    contract.save()


def _open_filings(contract: Contract, by: User) -> None:
    for period in contract.plan.agency.periods.filter(status=Period.Status.OPEN):
        add_filings_of(contract, period, by=by)


def _withdraw_unwanted(contract: Contract, filings: list[Filing], by: User) -> None:
    """Filings that the contract no longer owes go, unless work on one of them has begun."""
    for period in {f.period for f in filings if f.period.status == Period.Status.OPEN}:
        wanted = contract.populations_in(period)
        unwanted = [f for f in filings if f.period == period and f.population not in wanted]
        if any(filing.revision for filing in unwanted):
            continue
        try:
            with transaction.atomic():
                for filing in unwanted:
                    summary = f"Withdrew the unstarted filing for {filing.title}"
                    events.record(filing, "filing.withdrawn", summary, by=by)
                    filing.delete()
        except ProtectedError:  # a question or a settlement refers to it
            continue
