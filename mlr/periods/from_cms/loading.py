"""Turns published reports, under the names that the admin chose, into contracts and past years."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date

from django.db import transaction
from django.template.defaultfilters import pluralize

from mlr.engine import format_money
from mlr.models import Contract, Filing, Signature
from mlr.models.periods import ALL_POPULATIONS, PROGRAM_TYPES
from mlr.national.models import NationalRow, PublishedYear
from mlr.periods.actions.changes import assign
from mlr.periods.actions.opening import lock_as_admin
from mlr.periods.forms import LONGEST_POPULATION
from mlr.periods.from_cms.spellings import Rows
from mlr.periods.plan_table.entries import ContractEntry, PlanEntry
from mlr.periods.plan_table.loading import find_contract, find_plan, load_plans
from mlr.periods.previewing import Outcome
from portal import events
from portal.errors import Refused
from portal.models import Agency, User
from portal.reading.tables import plain_words
from portal.templatetags.figures import day

Names = Mapping[str, Mapping[str, str]]
_FIGURES = ("numerator", "denominator", "member_months", "published_mlr", "remittance")
_NEEDED = {
    "start": "first day",
    "end": "last day",
    "numerator": "numerator",
    "denominator": "denominator",
    "member_months": "member months",
}


def load_published(agency: Agency, rows: Rows, names: Names, outcome: Outcome, by: User) -> None:
    """A contract that is already here stays as it is, and only gains past years."""
    grouped = _by_contract(rows, names)
    if left_out := len(rows) - sum(len(each) for of in grouped.values() for each in of.values()):
        outcome.note(
            f"Left out, as their plan or program is not chosen: {left_out:,} of the reports."
        )
    latest: dict[str, int] = defaultdict(int)
    for programs in grouped.values():
        for program, reports in programs.items():
            latest[program] = max(latest[program], _last_year(reports))

    for name, programs in grouped.items():
        with outcome.at(name):
            entry = PlanEntry(where=name, name=name)
            plan = find_plan(list(agency.plans.all()), entry)
            is_current = any(_last_year(programs[key]) == latest[key] for key in programs)
            entry.contracts = [
                _contract(name, key, reports, is_current and _last_year(reports) < latest[key])
                for key, reports in programs.items()
                if not (plan and find_contract(plan, key))
            ]
            load_plans(agency, [entry], outcome, by)
            plan = plan or find_plan(list(agency.plans.all()), entry)
            for program, reports in programs.items():
                if plan and (contract := find_contract(plan, program)):
                    _keep_years(contract, reports, outcome, by)


@transaction.atomic
def remove_years(contract: Contract, *, by: User) -> None:
    """A signed report keeps the figures that it pooled."""
    lock_as_admin(contract.plan.agency_id, by)
    if years := list(PublishedYear.objects.filter(contract=contract)):
        _require_no_signature_waiting(contract)
        summary = f"Removed the published years of {contract.program}"
        data = {"years": [year.name for year in years]}
        events.record(contract, "contract.published_years_removed", summary, by=by, data=data)
        PublishedYear.objects.filter(contract=contract).delete()


def _require_no_signature_waiting(contract: Contract) -> None:
    filings = Filing.objects.filter(contract=contract)
    filings.all_locked()
    for filing in filings.filter(signatures__status=Signature.Status.CURRENT):
        if any(rule.years > 1 for rule in filing.rulebook.settlements):
            raise Refused(
                f"An officer has signed {filing.title}, which pools past years, and not yet "
                "submitted it. Change the published years once it is in."
            )


def _by_contract(rows: Rows, names: Names) -> dict[str, dict[str, list[NationalRow]]]:
    found: dict[str, dict[str, list[NationalRow]]] = defaultdict(lambda: defaultdict(list))
    spelled: dict[str, str] = {}
    for row in rows:
        if row.plan in names["plan"] and row.program in names["program"]:
            chosen = names["plan"][row.plan], names["program"][row.program]
            plan, program = (spelled.setdefault(name.casefold(), name) for name in chosen)
            found[plan][program].append(row)
    return dict(sorted(found.items(), key=lambda pair: pair[0].casefold()))


def _last_year(reports: Rows) -> int:
    return max(row.year or 0 for row in reports)


def _contract(plan: str, program: str, reports: Rows, has_ended: bool) -> ContractEntry:
    """As in its last year. It has ended if the plan and the program both went on without it."""
    last = [row for row in reports if (row.year or 0) == _last_year(reports)]
    types = {plain_words(part) for row in last for part in row.program_type.split(";")}
    groups = {_population(row).casefold(): _population(row) for row in last if _is_part(row, last)}
    end = max((row.end for row in last if row.end), default=None)
    return ContractEntry(
        where=f"{plan}, {program}",
        program=program,
        program_types=[name for name in PROGRAM_TYPES if plain_words(name) in types],
        days={"ends_on": end.isoformat()} if has_ended and end else {},
        populations={name: {} for name in groups.values()},
    )


def _population(row: NationalRow | PublishedYear) -> str:
    return row.group[:LONGEST_POPULATION].strip() or ALL_POPULATIONS


def _is_part(row: NationalRow, reports: Rows) -> bool:
    """Whether the contract reported another population for the same days."""
    name = _population(row).casefold()
    return any(row.overlaps(other) and _population(other).casefold() != name for other in reports)


def _place_of(row: NationalRow, contract: Contract, reports: Rows) -> str | None:
    """The population of today's contract that the report is the past of.

    A composite's past may be several populations' reports, if they make a whole.
    """
    name = _population(row).casefold()
    if contract.populations:
        return next((each for each in contract.populations if each.casefold() == name), None)
    if not _is_part(row, reports):
        return ""
    parts = [other for other in reports if row.overlaps(other)]
    names = {_population(part).casefold() for part in parts} - {ALL_POPULATIONS.casefold()}
    is_whole = all(part.span == row.span and not _defect(part) for part in parts)
    return "" if is_whole and len(names) == len(parts) else None


def _defect(row: NationalRow) -> str:
    if lacking := [label for key, label in _NEEDED.items() if getattr(row, key) is None]:
        return f"it has no {' or '.join(lacking)}"
    assert row.start and row.end and row.denominator is not None
    if row.denominator <= 0 or row.end <= row.start:
        return "its denominator or its dates make no sense"
    return "it repeats the numerator and denominator of another report" if row.is_repeat else ""


def _unplaced(row: NationalRow, contract: Contract) -> str:
    if contract.populations:
        return f"“{_population(row)}” is not one of the contract's populations"
    return f"“{_population(row)}” is one of several reports then, which may not add up to the whole"


def _clash(row: NationalRow, population: str, kept: list[PublishedYear]) -> str:
    assert row.start and row.end
    for year in kept:
        is_other_part = _population(year).casefold() != _population(row).casefold()
        overlaps = year.start <= row.end and row.start <= year.end
        if year.population == population and overlaps and (population or not is_other_part):
            return f"it overlaps the report of {year.plan} for {year.name}"
    return ""


def _keep_years(contract: Contract, reports: Rows, outcome: Outcome, by: User) -> None:
    stored = PublishedYear.objects.filter(contract__plan__agency=contract.plan.agency_id)
    kept, changed = list[PublishedYear](), list[PublishedYear]()
    for row in sorted(reports, key=lambda row: (row.end or date.min, -row.row), reverse=True):
        population = _place_of(row, contract, reports)
        objection = _defect(row) or (
            _unplaced(row, contract) if population is None else _clash(row, population, kept)
        )
        if objection:
            when = f"to {day(row.end)}" if row.end else row.year or "no year"
            outcome.note(f"{row.plan} ({row.program}, {when}) is left out: {objection}.")
            continue
        source = {key: getattr(row, key) for key in ("plan", "program", "group", "start", "end")}
        # One that went to another contract before is moved, so that no year counts twice.
        year = stored.filter(**source).first() or PublishedYear(**source)
        values = {key: getattr(row, key) for key in _FIGURES}
        holder = year.contract if year.pk else contract
        if assign(year, values | {"contract_id": contract.pk, "population": population}):
            for each in {holder, contract}:
                _require_no_signature_waiting(each)
            year.save()
            changed.append(year)
        kept.append(year)
    if changed:
        what = f"{len(changed):,} published report{pluralize(len(changed))} for {contract.program}"
        details = [
            f"{', '.join(filter(None, (year.name, year.part)))}: "
            f"{format_money(year.numerator)} of {format_money(year.denominator)}"
            for year in reversed(changed)
        ]
        summary, data = f"Brought in {what}", {"years": details}
        events.record(contract, "contract.published_years_added", summary, by=by, data=data)
        outcome.add(contract.plan, "Bring in", what, details)
