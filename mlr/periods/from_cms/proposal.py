"""The name proposed for each published plan and program."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from mlr.models import Contract
from mlr.national.models import NationalRow, PublishedYear
from mlr.periods.from_cms import spellings
from mlr.periods.from_cms.spellings import Rows
from portal.errors import Refused
from portal.models import Agency
from portal.states import STATES

# The most that a state has in the reports of 2017 to 2020 is 164.
MOST_REPORTS = 1_000
MOST_SPELLINGS = 400


@dataclass(frozen=True)
class Spelling:
    published: str
    name: str
    years: tuple[int, ...]
    # False once it has stopped reporting.
    is_wanted: bool


def state_code(text: str) -> str:
    """A file may give a state by its name."""
    named = (code for code, name in STATES.items() if name.casefold() == text.casefold())
    return next(named, text.upper())


def reports_of(agency: Agency, state: str) -> list[NationalRow]:
    loaded = NationalRow.objects.filter(table__agency=agency).exclude(plan="")
    texts = loaded.order_by().values_list("state", flat=True).distinct()
    own = loaded.filter(state__in=[text for text in texts if state_code(text) == state])
    rows = list(own[: MOST_REPORTS + 1])
    for row in rows:
        row.program = row.program or row.program_type or "Managed care"
    names = len({row.plan for row in rows}) + len({row.program for row in rows})
    if len(rows) > MOST_REPORTS or names > MOST_SPELLINGS:
        raise Refused(
            f"Up to {MOST_REPORTS:,} reports of one state can be brought in, under up to "
            f"{MOST_SPELLINGS} names. Load a file with fewer years."
        )
    return rows


def propose(agency: Agency, rows: Rows, state: str) -> dict[str, list[Spelling]]:
    """By column: `plan` and `program`. What was brought in before keeps its name."""
    plans = spellings.same_plans(rows, state)
    programs = spellings.same_programs(rows, state, plans)
    before = PublishedYear.objects.filter(contract__plan__agency=agency)
    years = list(before.select_related("contract__plan"))
    contracts = Contract.objects.filter(plan__agency=agency)
    here = {
        "plan": {plan.name: str(plan) for plan in agency.plans.all()},
        "program": {name: name for name in contracts.values_list("program", flat=True)},
    }
    chosen = {
        "plan": {year.plan: str(year.contract.plan) for year in years},
        "program": {year.program: year.contract.program for year in years},
    }
    found = {}
    for column, groups in [("plan", plans), ("program", programs)]:
        spelled = {name for group in groups for name in group}
        taken = {name for spelling, name in chosen[column].items() if spelling in spelled}
        free = {key: name for key, name in here[column].items() if name not in taken}
        found[column] = _named(rows, column, groups, chosen[column], _matches(groups, free, state))
    return found


def _matches(groups: Sequence[list[str]], here: Mapping[str, str], state: str) -> dict[str, str]:
    """By each group's first spelling, the name that it already has here. No two share one."""
    scored = [
        (max(spellings.likeness(each, name, state) for each in group), group[0], name)
        for group in groups
        for name in here
    ]
    found: dict[str, str] = {}
    for score, first, name in sorted(scored, reverse=True):
        if score >= spellings.ALIKE and first not in found and here[name] not in found.values():
            found[first] = here[name]
    return found


def _named(
    rows: Rows,
    column: str,
    groups: Sequence[list[str]],
    chosen: Mapping[str, str],
    matched: Mapping[str, str],
) -> list[Spelling]:
    last_year = max((row.year or 0 for row in rows), default=0)
    found = []
    for group in groups:
        years = {
            name: sorted({row.year for row in rows if getattr(row, column) == name and row.year})
            for name in group
        }
        known = next((chosen[name] for name in group if name in chosen), matched.get(group[0]))
        is_current = any(last_year in each or not each for each in years.values())
        found += [
            Spelling(
                name,
                chosen.get(name) or known or group[0][:200],
                tuple(years[name]),
                is_current or bool(known),
            )
            for name in group
        ]
    return sorted(found, key=lambda each: (not each.is_wanted, each.name.casefold(), each.years))
