"""Starting a study of many hospitals, and keeping an agency's years."""

from collections.abc import Collection, Mapping
from typing import Any

import msgspec
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from analyses.dsh import tasks
from analyses.dsh.calculator.study import StudyInputs
from analyses.dsh.calculator.years import Year
from analyses.dsh.kinds import STUDY
from analyses.dsh.models import AgencyYear, StudyFile
from analyses.figures import Invalid
from analyses.scenarios import actions as scenarios
from analyses.scenarios.models import Scenario
from analyses.scenarios.owners import WRITERS, Owner, private_scope
from portal import access, events, files, jobs
from portal.errors import Refused
from portal.models import Agency, Job, User
from portal.people import places
from portal.reading.tables import read_bytes
from portal.roles import Role

MOST_WAITING_STUDIES = 5
Uploads = Mapping[str, UploadedFile]


def start_study(
    owner: Owner, name: str, inputs: StudyInputs, uploads: Uploads, *, by: User
) -> Scenario:
    stored = _store(owner, uploads, by)
    with transaction.atomic():
        scenario = scenarios.create(owner, STUDY, name, inputs, by=by)
        _queue(scenario, stored, by)
    return scenario


def rerun_study(
    scenario: Scenario,
    name: str,
    inputs: StudyInputs,
    uploads: Uploads,
    remove: Collection[str] = (),
    *,
    by: User,
    seen_revision: int,
) -> Scenario:
    """An upload replaces the file that has its role. The other files stay."""
    stored = _store(scenario.owner, uploads, by)
    with transaction.atomic():
        scenario = scenarios.update(scenario.pk, name, inputs, by=by, seen_revision=seen_revision)
        scenarios.stop_jobs(scenario)
        StudyFile.objects.filter(scenario=scenario, role__in=[*remove, *stored]).delete()
        _queue(scenario, stored, by)
    return scenario


@transaction.atomic
def save_year(agency: Agency, year: Year, *, by: User, replace: bool = False) -> AgencyYear:
    access.require(by, agency.scope, {Role.ADMIN})
    parameters = msgspec.to_builtins(year)
    row, created = AgencyYear.objects.select_for_update().get_or_create(
        agency=agency, fiscal_year=year.fiscal_year, defaults={"parameters": parameters}
    )
    if not created and not replace:
        raise Invalid(
            "fiscal_year", f"FY{year.fiscal_year} is already in the list. Change it there."
        )
    data = {"old": None if created else row.parameters, "new": parameters}
    row.parameters = parameters
    row.save()
    summary = f"{'Added' if created else 'Changed'} the DSH parameters of FY{year.fiscal_year}"
    events.record(row, "dsh_year.saved", summary, by=by, data=data)
    return row


@transaction.atomic
def remove_year(row: AgencyYear, *, by: User) -> None:
    """Saved scenarios hold their own copy of the parameters, so none of them changes."""
    access.require(by, row.scope, {Role.ADMIN})
    summary = f"Removed the DSH parameters of FY{row.fiscal_year}"
    events.record(row, "dsh_year.removed", summary, by=by, data={"old": row.parameters})
    row.delete()


def _store(owner: Owner, uploads: Uploads, by: User) -> dict[str, dict[str, Any]]:
    scope = private_scope(owner)
    access.require(by, scope, WRITERS)
    waiting = Job.objects.filter(
        task__in=tasks.compute_study.stored_names,
        state__in=[Job.State.QUEUED, Job.State.RUNNING],
        **places.at(scope),
    )
    if waiting.count() >= MOST_WAITING_STUDIES:
        raise Refused(f"{MOST_WAITING_STUDIES} studies are under way. Wait for one to finish.")
    return {
        role: files.store(
            "studies", read_bytes(file), file.name or role, "application/octet-stream"
        )
        for role, file in uploads.items()
    }


def _queue(scenario: Scenario, stored: Mapping[str, dict[str, Any]], by: User) -> None:
    for role, fields in stored.items():
        StudyFile.objects.create(scenario=scenario, role=role, **fields)
    jobs.enqueue(tasks.compute_study, scenario.pk, scenario.revision, subject=scenario, by=by)
