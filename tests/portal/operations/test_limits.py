from datetime import timedelta
from pathlib import Path

import pytest
from django.utils import timezone

from mlr.filings.actions import edits
from portal.files import quota
from portal.operations.models import CacheEntry
from portal.reading.limits import ATTACHMENTS
from tests.support.pages import upload, url, words


def attach(client, filing, text):
    form = {"kind": "other", "file": upload(text, "support.txt")}
    return client.post(f"/filings/{filing.pk}/attachments/", form)


def test_each_user_has_a_minutes_allowance_of_uploads_and_downloads(world, settings):
    settings.RATE_LIMITS = {"uploads": 2, "downloads": 3}
    client, colleague = world.client(world.preparer), world.client(world.officer)
    assert [attach(client, world.filing, n * "a").status_code for n in (1, 2, 3)] == [302, 302, 429]
    assert world.filing.attachments.count() == 2
    assert client.post(url("people:account"), {"name": "A form with no file"}).status_code == 302
    assert attach(colleague, world.filing, "theirs").status_code == 302

    address = url("mlr:attachment", world.filing.attachments.first())
    assert [client.get(address).status_code for _ in range(4)] == [200, 200, 200, 429]
    refused = client.get(address)
    assert "limit of 3 downloads a minute" in words(refused)
    assert refused["Retry-After"] == "60"
    assert client.get(world.filing.get_absolute_url()).status_code == 200
    assert colleague.get(address).status_code == 200

    CacheEntry.objects.update(expires=timezone.now() - timedelta(seconds=1))
    assert client.get(address).status_code == 200
    assert attach(client, world.filing, "later").status_code == 302


def test_any_costly_page_is_limited_but_no_autosave_is(world, settings):
    settings.RATE_LIMITS, settings.COSTLY_PAGE_SECONDS = {"costly pages": 2}, 0
    client, page = world.client(world.preparer), world.filing.get_absolute_url()
    assert [client.get(page).status_code for _ in range(3)] == [200, 200, 429]
    for seen, value in [("", "a"), ("a", "b"), ("b", "c")]:
        edit = {"field": "line.paid_claims.note", "value": value, "seen": seen}
        saved = client.post(
            url("mlr:save", world.filing),
            {"section": "claims", "edits": [edit]},
            content_type="application/json",
            headers={"Accept": "application/json"},
        )
        assert saved.status_code == 200


def test_an_agency_at_its_quota_takes_no_upload_but_still_files(world, settings, tmp_path):
    filed = world.fill()
    used = quota.bytes_used(world.agency)
    settings.STORAGE_QUOTA_BYTES, settings.MEDIA_ROOT = 1000, tmp_path
    edits.attach(
        world.other_filing.pk, upload("a" * (600 - used), "a.txt"), "other", by=world.other_preparer
    )
    client = world.client(world.preparer)
    assert "can store 1000 bytes of files" in words(attach(client, world.filing, "b" * 401))
    assert len([path for path in Path(tmp_path).rglob("*") if path.is_file()]) == 1
    assert attach(client, world.filing, "b" * 400).status_code == 302
    elsewhere = world.client(world.foreign_preparer)
    assert attach(elsewhere, world.foreign_filing, "c" * 1000).status_code == 302
    shown = words(world.client(world.admin).get(url("people:settings", world.agency)))
    assert "store 1000 bytes of files, of the 1000 bytes allowed" in shown

    version = world.submit(filed)
    world.run_jobs()
    assert version.documents.exists()


def test_the_last_tenth_of_a_quota_is_kept_for_files_of_an_attachments_size(world, settings):
    settings.STORAGE_QUOTA_BYTES = ATTACHMENTS.file_bytes + 1
    quota.require_room(world.agency, ATTACHMENTS.file_bytes)
    with pytest.raises(quota.OverQuota):
        quota.require_room(world.agency, ATTACHMENTS.file_bytes + 1)
