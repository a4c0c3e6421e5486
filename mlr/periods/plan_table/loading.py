"""Lays entries over an agency's plans, through the actions that the pages call."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django.forms import model_to_dict

from mlr.engine.terms import read_term
from mlr.models import Contract
from mlr.periods import terms
from mlr.periods.actions import plans as actions
from mlr.periods.forms import MOST_POPULATIONS
from mlr.periods.plan_table.entries import INHERIT, ContractEntry, PlanEntry
from mlr.periods.previewing import Outcome
from portal.errors import Refused
from portal.models import Agency, Plan, User
from portal.people import places
from portal.people.actions import invitations
from portal.people.models import FormerMember, Invitation
from portal.roles import Role
from portal.templatetags.figures import day

# A new plan's kind follows from its program's type, and the other way round.
_TYPES = {"MCO": "Comprehensive MCO", "PIHP": "Other PIHP", "PAHP": "Other PAHP"}
_KINDS = {
    "MLTSS only": "PIHP",
    "Behavioral health only": "PIHP",
    "Other PIHP": "PIHP",
    "Dental only": "PAHP",
    "Other PAHP": "PAHP",
}
_DAYS = {"starts_on": "First day", "ends_on": "Last day"}
_PLAN_LABELS = {"name": "Name", "code": "ID", "kind": "Kind"}


def load_plans(agency: Agency, entries: Sequence[PlanEntry], outcome: Outcome, by: User) -> None:
    """Nothing is removed. Call this through `previewing`, which makes it all or nothing."""
    known = list(agency.plans.all())
    seen: dict[int, str] = {}
    for entry in entries:
        with outcome.at(entry.where):
            plan = find_plan(known, entry)
            if plan and plan.pk in seen:
                raise Refused(f"{seen[plan.pk]} is about {plan} too. Name it the same way in both.")
            plan = _save_plan(agency, plan, entry, outcome, by)
            seen[plan.pk] = entry.where
            for contract in entry.contracts:
                with outcome.at(contract.where):
                    _save_contract(plan, contract, outcome, by)
            for address, where in entry.officers.items():
                with outcome.at(where):
                    _invite(plan, address, outcome, by)


def find_plan(known: Sequence[Plan], entry: PlanEntry) -> Plan | None:
    name, code = entry.name.casefold(), entry.code.casefold()
    named = [plan for plan in known if name in (plan.name.casefold(), str(plan).casefold())]
    if code:
        found = [plan for plan in known if plan.code.casefold() == code]
        # A spreadsheet drops the zeros in front of a number.
        found += [plan for plan in named if plan.code and plan.code.lstrip("0") == code]
    else:
        found = named if len(named) == 1 else []
    plan = next(iter(found + [plan for plan in named if not plan.code]), None)
    if plan is None and named and not code:
        raise Refused(f"Give the ID, to tell {' from '.join(map(str, named[:2]))}.")
    return plan


def _save_plan(
    agency: Agency, plan: Plan | None, entry: PlanEntry, outcome: Outcome, by: User
) -> Plan:
    if plan is None:
        if not entry.contracts:
            raise Refused(f"{entry.name} is a new plan, so name the program of its contract.")
        kinds = {_KINDS.get(name, "MCO") for c in entry.contracts for name in c.program_types}
        kind = entry.kind or next((k for k in Plan.Kind.values if k in kinds), "MCO")
        values = {"name": entry.name, "code": entry.code, "kind": kind}
        plan = actions.create_plan(agency, values, by=by)
        outcome.add(plan, "Add", f"The plan, as {'an' if kind == 'MCO' else 'a'} {kind}")
        return plan
    before = model_to_dict(plan, actions.PLAN_FIELDS)
    values = before | {"kind": entry.kind or plan.kind, "code": plan.code or entry.code}
    if entry.name.casefold() not in (plan.name.casefold(), str(plan).casefold()):
        # Were it taken as a new name, a slip in the ID would let an officer into another plan.
        raise Refused(f"The ID {plan.code} is {plan.name}'s. To rename a plan, use its own page.")
    if values != before:
        plan = actions.change_plan(plan, values, by=by)
        facts = [{_PLAN_LABELS[k]: v for k, v in each.items()} for each in (before, values)]
        outcome.add(plan, "Change", "The plan", _differences(*facts))
    return plan


def find_contract(plan: Plan, program: str) -> Contract | None:
    found = (each for each in plan.contracts.all() if each.program.casefold() == program.casefold())
    return next(found, None)


def _save_contract(plan: Plan, entry: ContractEntry, outcome: Outcome, by: User) -> None:
    contract = find_contract(plan, entry.program)
    base = contract or Contract(program=entry.program, program_types=[_TYPES[plan.kind]])
    before = model_to_dict(base, (*actions.CONTRACT_FIELDS, "population_terms"))
    values = before | {
        key: None if text == INHERIT else date.fromisoformat(text)
        for key, text in entry.days.items()
    }
    if entry.program_types and set(entry.program_types) != set(base.program_types):
        values["program_types"] = entry.program_types
    values["term_overrides"] = _laid_over(base.term_overrides, entry.terms)
    spellings = {name.casefold(): name for name in base.populations}
    own_terms = dict(base.population_terms)
    for given, changes in entry.populations.items():
        name = spellings.setdefault(given.casefold(), given)
        own_terms[name] = _laid_over(own_terms.get(name, {}), changes)
    values["populations"] = list(spellings.values())
    values["population_terms"] = {name: own for name, own in own_terms.items() if own}

    if len(spellings) > MOST_POPULATIONS:
        raise Refused(f"A contract can have up to {MOST_POPULATIONS} populations.")

    what = f"The contract for {base.program}"
    if contract is None:
        made = actions.create_contract(plan, values, by=by)
        outcome.add(plan, "Add", what, [f"{k}: {v}" for k, v in _facts(made).items()])
    elif values != before:
        changed = actions.change_contract(contract, values, by=by)
        outcome.add(plan, "Change", what, _differences(_facts(contract), _facts(changed)))
        if contract.filings.filter(period__status="open", revision__gt=0).exists():
            outcome.note(
                f"{plan} has begun a filing for {contract.program}. Until it is signed, it takes "
                "the new terms. New populations and dates wait for the next period."
            )


def _laid_over(stored: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    found = dict(stored)
    if stored.get("tiers") and (
        given.get("tiers") == INHERIT or given.get("remittance", "tiers") != "tiers"
    ):
        del found["tiers"]
        found.pop("remittance", None)
    for name, value in given.items():
        if value == INHERIT:
            found.pop(name, None)
        elif name not in found or read_term(name, found[name]) != read_term(name, value):
            found[name] = value
    return found


def _facts(contract: Contract) -> dict[str, str]:
    facts = {
        "Program type": ", ".join(contract.program_types),
        "Populations": "; ".join(contract.populations),
        **{label: day(d) for key, label in _DAYS.items() if (d := getattr(contract, key))},
        **dict(terms.described(contract.term_overrides)),
    }
    for name, own in contract.population_terms.items():
        facts |= {f"{name}: {label}": words for label, words in terms.described(own)}
    return {label: words for label, words in facts.items() if words}


def _differences(before: Mapping[str, str], after: Mapping[str, str]) -> list[str]:
    return [
        f"{label}: {after.get(label) or 'not set'} (was {before.get(label) or 'not set'})"
        for label in {**before, **after}
        if before.get(label) != after.get(label)
    ]


def _invite(plan: Plan, address: str, outcome: Outcome, by: User) -> None:
    """An old table must not let back in someone whose access was taken away."""
    roles = set(places.memberships(plan).filter(user__email=address).values_list("role", flat=True))
    last = Invitation.objects.filter(plan=plan, email=address).order_by("pk").last()
    is_open = last is not None and last.status == Invitation.Status.OPEN
    if Role.OFFICER in roles or (is_open and last and Role.OFFICER in last.roles):
        if last and is_open and last.is_expired:
            outcome.note(
                f"The invitation of {address} has expired. Resend it from {plan}'s people."
            )
    elif roles or last or FormerMember.objects.filter(plan=plan, user__email=address).exists():
        outcome.note(
            f"{address} has another role at {plan}, or had access taken away, and is not invited. "
            "Change that under the plan's people."
        )
    elif sum(change.verb == "Invite" for change in outcome.changes) >= invitations.MOST_AN_HOUR:
        raise Refused(
            f"One person can send {invitations.MOST_AN_HOUR} invitations an hour. Leave this "
            "address out, and load it in an hour."
        )
    else:
        invitations.invite(plan, address, [Role.OFFICER], by=by)
        outcome.add(plan, "Invite", f"{address}, as its officer")
