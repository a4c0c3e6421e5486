import io
from decimal import Decimal

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.db import connection, transaction

from mlr.filings import documents
from mlr.models import Attachment, Document, Filing, Record, Signature, Version, snapshots
from portal import events
from portal.audit import triggers
from portal.audit.inspection import inspect
from portal.models import Chain, Event


@pytest.fixture
def version(world):
    version = world.approve()
    documents.keep(version, Document.Kind.REPORT, lambda: b"%PDF-1.7")
    return version


def verify(*arguments):
    output = io.StringIO()
    call_command("verify", *arguments, stdout=output)
    return output.getvalue()


def history(version):
    return Event.objects.filter(chain=events.chain_key(version.filing))


def rewrite_content(version, rehash):
    frozen = version.frozen.replace("Sagebrush", "Tumbleweed")
    digest = snapshots.digest_of(frozen) if rehash else version.digest
    Version.objects.update(frozen=frozen, digest=digest)


def rewrite_event(event):
    event.summary = "Nothing happened"
    event.hash = event.expected_hash()
    event.save()
    return event


def delete_version(version):
    Filing.objects.update(state="draft", latest_version=None, approved_version=None)
    for rows in (version.decisions, version.documents, Record.objects):
        rows.all().delete()
    connection.cursor().execute("DELETE FROM mlr_version")


def erase_history(version):
    history(version).delete()
    Chain.objects.filter(key=events.chain_key(version.filing)).delete()


ALTERATIONS = {
    "its content does not match its hash": lambda v: rewrite_content(v, rehash=False),
    "its hash is not the one recorded": lambda v: rewrite_content(v, rehash=True),
    "the column remittance differs": lambda v: Version.objects.update(
        remittance=v.remittance + Decimal("0.01")
    ),
    "the name of its signature differs": lambda v: Signature.objects.update(name="Another"),
    "its MLR of record differs": lambda v: Record.objects.update(
        result=v.record.result | {"remittance": "1.00"}
    ),
    "is not the file that was signed": lambda v: Attachment.objects.update(sha256="0" * 64),
    "(audited-statement.txt) was deleted": lambda v: Attachment.objects.all().delete(),
    "its report PDF was deleted": lambda v: Document.objects.all().delete(),
    "its report PDF is not the one": lambda v: Document.objects.update(sha256="0" * 64),
    ": it was deleted": delete_version,
    "its approved version is not": lambda v: Filing.objects.update(
        state="draft", approved_version=None
    ),
    "does not point to its latest version": lambda v: Filing.objects.update(
        state="draft", latest_version=None
    ),
    "it does not match its hash": lambda v: history(v).filter(sequence=2).update(actor_name="X"),
    "the event before it was rewritten": lambda v: rewrite_event(history(v).get(sequence=2)),
    "not the event that ended the chain": lambda v: rewrite_event(history(v).latest("sequence")),
    "events 2 to 3 are missing": lambda v: history(v).filter(sequence__in=[2, 3]).delete(),
    "it was cut short": lambda v: history(v).latest("sequence").delete(),
    "should end at event 1": lambda v: Chain.objects.update(length=1),
    "the record of its end is missing": lambda v: Chain.objects.all().delete(),
    "all its events are missing": erase_history,
}


def test_untouched_records_pass(version):
    output = verify()
    assert f"events {Event.objects.count()}, files 2, versions 1" in output
    assert "Nothing was altered" in output


def test_each_alteration_is_named(version):
    for problem, alter in ALTERATIONS.items():
        with transaction.atomic():
            with triggers.lifted():
                alter(version)
            assert problem in "\n".join(inspect().problems)
            transaction.set_rollback(True)


def test_changed_and_lost_files_fail_the_command(version):
    attachment, document = Attachment.objects.get(), Document.objects.get()
    default_storage.delete(document.path)
    default_storage.delete(attachment.path)
    default_storage.save(attachment.path, ContentFile(b"x" * attachment.size))
    with pytest.raises(CommandError) as failure:
        verify()
    assert failure.value.returncode == 1
    assert f"{attachment.path}): the file does not match" in str(failure.value)
    assert f"{document.path}): the file is missing" in str(failure.value)


def test_a_dropped_trigger_is_named(db):
    with triggers.lifted(), pytest.raises(CommandError, match="mlr_version allows DELETE"):
        verify()


def test_a_checkpoint_shows_a_chain_rewritten_with_all_its_hashes(world, tmp_path):
    checkpoint = str(tmp_path / "checkpoint.json")
    verify("--save-checkpoint", checkpoint)
    world.fill()
    assert "Nothing was altered" in verify("--checkpoint", checkpoint)

    key = events.chain_key(world.period)
    with triggers.lifted():
        Chain.objects.filter(key=key).update(head=rewrite_event(Event.objects.get(chain=key)).hash)
    assert "Nothing was altered" in verify()
    with pytest.raises(CommandError, match=f"Chain {key}: its first 1 events differ"):
        verify("--checkpoint", checkpoint)


def test_another_file_is_not_taken_for_a_checkpoint(db, tmp_path):
    (tmp_path / "notes.json").write_text('{"a": 1}')
    with pytest.raises(CommandError, match="is not a file from --save-checkpoint"):
        verify("--checkpoint", str(tmp_path / "notes.json"))
