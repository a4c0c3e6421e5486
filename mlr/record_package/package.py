"""A filing's record as one zip file that can be checked without the portal."""

import hashlib
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from typing import IO

import msgspec
from django.core.files.storage import default_storage
from django.template.loader import render_to_string

from mlr.models import Document, Filing
from mlr.review.models import MessageFile
from portal import events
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
    for version in versions:
        folder, documents = f"version-{version.number}", version.documents.all()
        if not any(document.kind == Document.Kind.REPORT for document in documents):
            raise Refused(
                f"The PDF of version {version.number} is not made yet. Its receipt shows the "
                "progress; download the record once it is done."
            )
        yield f"{folder}/version.json", [version.frozen.encode()], version.digest
        for document in documents:
            yield _stored(f"{folder}/{document.kind}.pdf", document)
    for attachment in filing.attachments.filter(submitted=True):
        yield _stored(f"attachments/{attachment.pk}-{attachment.name}", attachment)
    files = MessageFile.objects.filter(message__question__filing=filing)
    for file in files.select_related("message__question__filing"):
        if user.roles_in(file.scope):
            yield _stored(f"questions/{file.message.question_id}/{file.pk}-{file.name}", file)
    history = events.visible_events(filing, filing.scope, user).reverse()
    listed = msgspec.json.encode([_as_json(event) for event in history])
    yield "events.json", [msgspec.json.format(listed)], None
    readme = render_to_string("record_package/README.txt", {"filing": filing, "versions": versions})
    yield "README.txt", [readme.encode()], None


def _stored(name: str, file: StoredFile) -> Member:
    def pieces() -> Iterator[bytes]:
        with default_storage.open(file.path) as stream:
            yield from stream.chunks()

    return name, pieces(), file.sha256


def _as_json(event: Event) -> dict[str, object]:
    fields = {name: getattr(event, name) for name in EVENT_FIELDS}
    return fields | {"at": event.at.isoformat(timespec="microseconds")}
