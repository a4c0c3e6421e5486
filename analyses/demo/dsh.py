"""One made-up hospital, and a study of a made-up impact file."""

from collections.abc import Iterator
from decimal import Decimal
from random import Random

from django.core.files.uploadedfile import SimpleUploadedFile, UploadedFile

from analyses.dsh import actions
from analyses.dsh.calculator.study import StudyInputs
from analyses.dsh.kinds import HOSPITAL
from analyses.dsh.models import StudyFile, years_of
from analyses.scenarios import actions as scenarios
from mlr.demo.contents import Demo
from portal import jobs
from portal.jobs.running import run_job

# The first two digits of a CCN, for one state of each census division.
_STATES = ("41", "33", "14", "26", "10", "44", "45", "29", "05")
_HOSPITALS_PER_STATE = 12


def seed(demo: Demo) -> None:
    agency, reviewer = demo.nevada.agency, demo.nevada.reviewer
    year = years_of(agency.pk)[2014]
    hospital = HOSPITAL.analysis.inputs(year=year, **HOSPITAL.example)
    scenarios.create(agency, HOSPITAL, "A made-up urban hospital", hospital, by=reviewer)

    impact, penetration = zip(*_hospitals(), strict=True)
    uploads = {
        StudyFile.Role.IMPACT.value: _table(
            "made-up-impact-file.csv",
            "Provider Number,Name,URSPA,BEDS,DSHPCT,Provider Type,FY 2014 Wage Index,BILLS,"
            "TACMIV31,CASETA31,UCP Per Claim Amount",
            *impact,
        ),
        StudyFile.Role.PENETRATION.value: _table(
            "made-up-penetration.csv", "ccn,ma_penetration", *penetration
        ),
    }
    name = f"{len(impact)} made-up hospitals"
    study = actions.start_study(agency, name, StudyInputs(year=year), uploads, by=reviewer)
    run_job(jobs.jobs_of(study).get().pk)


def _hospitals() -> Iterator[tuple[str, str]]:
    draw = Random(2014)
    for state in _STATES:
        for number in range(_HOSPITALS_PER_STATE):
            ccn, beds = f"{state}08{number:02}", draw.randint(40, 700)
            dpp, cases = Decimal(draw.randint(8, 55)) / 100, beds * draw.randint(12, 22)
            cells = (
                *(ccn, f"Made-up hospital {ccn}", "RURAL" if beds < 120 else "LURBAN", beds, dpp),
                *(0, draw.randint(85, 130) / 100, cases, draw.randint(120, 190) / 100, cases),
                round(dpp * dpp * draw.randint(5_000, 12_000), 2),
            )
            yield ",".join(map(str, cells)), f"{ccn},{draw.randint(8, 52)}%"


def _table(name: str, *lines: str) -> UploadedFile:
    return SimpleUploadedFile(name, "\n".join(lines).encode())
