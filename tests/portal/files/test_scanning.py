"""Uploads and ClamAV's real daemon."""

import io
import zipfile

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from analyses.dsh.models import StudyFile
from analyses.scenarios.models import Scenario
from mlr.filings.actions import edits
from portal import jobs
from portal.files import kinds, scanning
from portal.models import Event, Job
from tests.production.services import Clamd, clamd_program
from tests.support.pages import content, mails, upload, url, words
from tests.support.prerequisites import require


@pytest.fixture
def clamd(tmp_path, settings):
    require(clamd_program(), "clamd is not installed")
    scanner = Clamd(tmp_path)
    settings.CLAMD = ("127.0.0.1", scanner.port)
    yield scanner
    scanner.close()


def attach(world, data, name="support.txt"):
    return edits.attach(world.filing.pk, upload(data, name), "other", by=world.preparer)


def fetch(world, user, attachment):
    return world.client(user).get(url("mlr:attachment", attachment))


def run_jobs_now(world, times=1):
    for _ in range(times):
        Job.objects.update(run_after=timezone.now())
        world.run_jobs()


def test_an_upload_waits_for_a_scanner_that_is_down_and_only_its_uploader_gets_it(world, clamd):
    file = attach(world, b"Lag triangles")
    run_jobs_now(world, times=scanning.scan_upload.max_attempts + 1)
    assert "waiting to be checked" in words(fetch(world, world.officer, file))
    assert content(fetch(world, world.preparer, file)) == b"Lag triangles"
    listed = world.client(world.officer).get(f"/filings/{world.filing.pk}/attachments/")
    assert "Being checked for viruses" in words(listed)
    assert "scanner does not answer" in words(
        world.client(world.operator).get(url("operations:all_jobs"))
    )

    clamd.start()
    run_jobs_now(world)
    assert content(fetch(world, world.officer, file)) == b"Lag triangles"


def test_a_threat_is_withheld_from_everyone_until_a_later_scan_clears_it(world, clamd, settings):
    clamd.start()
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as workbook:
        for name in ("[Content_Types].xml", "xl/workbook.xml"):
            workbook.writestr(name, "<workbook/>")
        workbook.writestr("xl/media/note.txt", Clamd.MARKED)
    files = [attach(world, Clamd.MARKED), attach(world, packed.getvalue(), "inside.xlsx")]
    world.run_jobs()
    address, settings.CLAMD = settings.CLAMD, None
    for file in files:
        for user in (world.preparer, world.officer):
            assert "found a threat" in words(fetch(world, user, file))
    assert Event.objects.filter(action="file.infected").count() == 2
    assert Clamd.THREAT in mails("withheld", world.preparer.email)[0].body

    settings.CLAMD = address
    with pytest.raises(CommandError, match=Clamd.THREAT):
        call_command("scan_files", "--all")
    clamd.close()
    clamd.object_to(b"Another sentence altogether")
    clamd.start()
    call_command("scan_files", "--all")
    assert content(fetch(world, world.officer, files[0])) == Clamd.MARKED


def test_a_file_from_before_the_scanner_is_checked_and_none_passes_unread(world, clamd, settings):
    address, settings.CLAMD = settings.CLAMD, None
    earlier = attach(world, b"From last year")
    past_its_limit, past_ours = (attach(world, b"figures\n" * n) for n in (200_000, 300_000))
    assert fetch(world, world.officer, earlier).status_code == 200

    settings.CLAMD, settings.CLAMD_LARGEST_BYTES = address, 2 * 1024 * 1024
    clamd.start()
    assert earlier.scan_state == "waiting"
    jobs.enqueue(scanning.scan_backlog)
    run_jobs_now(world, times=scanning.TRIES)
    assert fetch(world, world.officer, earlier).status_code == 200
    assert fetch(world, world.officer, past_its_limit).status_code == 409
    assert "StreamMaxLength" in Job.objects.get(state="failed").error
    assert "larger than the 2 MB" in words(fetch(world, world.officer, past_ours))


def test_a_finding_is_for_those_who_see_what_holds_the_file(world):
    scenario = Scenario(agency=world.agency, plan=world.plan)
    assert kinds.scope_of(StudyFile(scenario=scenario)) == scenario.scope != world.agency.scope


def test_every_kind_of_file_leads_to_an_agency():
    """Else it would count against no quota."""
    assert not [model for model in kinds.file_models() if not kinds.agency_lookup(model)]
