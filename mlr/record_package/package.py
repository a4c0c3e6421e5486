"""A filing's record as one zip file that can be checked without the portal."""

import hashlib
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from typing import IO

import msgspec
from django.core.files.storage import default_storage
from django.template.loader import render_to_string

from mlr.filings.bridging import records
from mlr.models import Determination, Document, Filing, Version
from mlr.review.comparison import evidence_tables
from mlr.review.models import AnswerFile, Letter, MessageFile
from portal import events, exports
from portal.errors import Refused
from portal.files import StoredFile
from portal.models import Event, User

MANIFEST = "manifest.sha256"
EVENT_FIELDS = (
    *("previous_hash", "chain", "sequence", "at", "agency_id", "plan_id", "audience"),
    *("actor_id", "actor_name", "action", "summary", "data", "hash"),
)

# A name in the zip, its content in pieces, and the hash that it was stored with, if any.
Member = tuple[str, Iterable[bytes], str | None]


def package_of(filing: Filing, user: User) -> IO[bytes]:
    """Holds what this user may read. It is spooled to disk, since attachments can be large."""
    if filing.latest_version_id is None:
        raise Refused("A filing has a record once it has been submitted.")
    output = tempfile.TemporaryFile()  # noqa: SIM115  # the response closes it
    manifest = []
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, pieces, stored_hash in _members(filing, user):
            digest = hashlib.sha256()
            with archive.open(name, "w") as member:
                for piece in pieces:
                    digest.update(piece)
                    member.write(piece)
            if stored_hash not in (None, digest.hexdigest()):
                raise Refused(f"{name} does not match its hash. Ask the operator to run verify.")
            manifest.append(f"{digest.hexdigest()}  {name}\n")
        archive.writestr(MANIFEST, "".join(manifest))
    output.seek(0)
    return output


def _members(filing: Filing, user: User) -> Iterator[Member]:
    versions = list(filing.versions.prefetch_related("documents"))
    determinations = list(Determination.objects.filter(version__filing=filing))
    sent = dict(_sent_files(filing, versions, user))
    withheld = [name for name, file in sent.items() if file.scan_state in ("infected", "too_large")]
    clean = [_stored(name, file) for name, file in sent.items() if name not in withheld]
    for version in versions:
        yield from _of_version(version)
    for determination in determinations:
        yield from _of_determination(determination)
    yield from clean
    history = events.visible_events(filing, filing.scope, user).reverse()
    listed = msgspec.json.encode([_as_json(event) for event in history])
    yield "events.json", [msgspec.json.format(listed)], None
    context = {"versions": versions, "determinations": determinations, "withheld": withheld}
    readme = render_to_string("record_package/README.txt", context | {"filing": filing})
    yield "README.txt", [readme.encode()], None


def _of_version(version: Version) -> Iterator[Member]:
    folder, documents = f"version-{version.number}", version.documents.all()
    if not any(document.kind == Document.Kind.REPORT for document in documents):
        raise Refused(
            f"The PDF of version {version.number} is not made yet. Its receipt shows the "
            "progress; download the record once it is done."
        )
    yield f"{folder}/version.json", [version.frozen.encode()], version.digest
    for document in documents:
        yield _stored(f"{folder}/{document.kind}.pdf", document)
    tables = evidence_tables(version.snapshot.content) + records.tables(version)
    for number, table in enumerate(tables, 1):
        name = exports.safe_file_name(f"{number} {table.name}.csv")
        yield f"{folder}/tables/{name}", [exports.to_csv(table)], None


def _of_determination(determination: Determination) -> Iterator[Member]:
    folder = f"determination-{determination.number}"
    letter = Letter.objects.filter(determination=determination).first()
    if letter is None:
        raise Refused(
            f"The letter of determination {determination.number} is not made yet. Its page shows "
            "the progress; download the record once it is done."
        )
    yield f"{folder}/determination.json", [determination.frozen.encode()], determination.digest
    yield _stored(f"{folder}/letter.pdf", letter)


def _sent_files(
    filing: Filing, versions: list[Version], user: User
) -> Iterator[tuple[str, StoredFile]]:
    for attachment in filing.attachments.filter(submitted=True):
        yield f"attachments/{attachment.pk}-{attachment.name}", attachment
    for version in versions:
        for statement in records.files_of(version):
            yield f"statements/{statement.pk}-{statement.name}", statement
    files = MessageFile.objects.filter(message__question__filing=filing)
    for file in files.select_related("message__question__filing"):
        if user.roles_in(file.scope):
            yield f"questions/{file.message.question_id}/{file.pk}-{file.name}", file
    for answer in AnswerFile.objects.filter(line__proposal__filing=filing):
        yield f"answers/{answer.pk}-{answer.name}", answer


def _stored(name: str, file: StoredFile) -> Member:
    file.require_clean()

    def pieces() -> Iterator[bytes]:
        with default_storage.open(file.path) as stream:
            yield from stream.chunks()

    return name, pieces(), file.sha256


def _as_json(event: Event) -> dict[str, object]:
    fields = {name: getattr(event, name) for name in EVENT_FIELDS}
    return fields | {"at": event.at.isoformat(timespec="microseconds")}
