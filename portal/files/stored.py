"""A stored file is written once, under a name that no user chooses."""

import hashlib
import uuid
from typing import Any

from django.conf import settings
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import UploadedFile
from django.db import models
from django.http import FileResponse

from portal.exports import safe_file_name
from portal.files import kinds, quota, scanning
from portal.models import User
from portal.reading.attachments import identify
from portal.reading.limits import ATTACHMENTS


class StoredFile(models.Model):
    """`manage.py verify` checks every model built on this against its hash.

    A new row counts against its agency's quota, and its file is scanned for viruses.
    """

    # True for PDFs and the like, which are neither scanned nor refused for want of room.
    made_by_portal = False

    path = models.CharField(max_length=200)
    name = models.CharField(max_length=255)
    media_type = models.CharField(max_length=100)
    size = models.PositiveBigIntegerField()
    sha256 = models.CharField(max_length=64)

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        is_new_upload = self._state.adding and not self.made_by_portal
        if is_new_upload:
            self._require_room()
        super().save(*args, **kwargs)
        if is_new_upload:
            scanning.request(self)

    @property
    def scan_state(self) -> str:
        return scanning.state_of(self)

    def refuse_if_infected(self) -> None:
        if self.scan_state == "infected":
            raise scanning.Infected(
                f"The virus scanner found a threat in {self.name}, so the file is withheld. "
                "A clean copy must take its place."
            )

    def require_clean(self) -> None:
        """Call this before the file's bytes go to anyone."""
        state = self.scan_state
        if state == "too_large":
            raise scanning.NotScanned(
                f"{self.name} is larger than the {settings.CLAMD_LARGEST_BYTES >> 20:,} MB that "
                "the virus scanner checks, so it cannot be downloaded. The portal still reads it."
            )
        if state == "waiting":
            scanning.request(self)
            raise scanning.NotScanned(
                f"{self.name} is safely stored, and is waiting to be checked for viruses. "
                "Try again in a minute."
            )
        if state:
            self.refuse_if_infected()

    def read(self) -> bytes:
        with default_storage.open(self.path) as stream:
            return stream.read()

    def download(self, by: User | None = None) -> FileResponse:
        """Whoever uploaded it need not wait for the scanner."""
        if by and by.pk == getattr(self, "uploaded_by_id", None):
            self.refuse_if_infected()
        else:
            self.require_clean()
        return FileResponse(
            default_storage.open(self.path),
            as_attachment=True,
            filename=self.name,
            content_type=self.media_type,
        )

    def _require_room(self) -> None:
        try:
            if agency := kinds.agency_of(self):
                quota.require_room(agency, self.size)
        except quota.OverQuota:
            # The file is already written. It stays only if it is another row's too.
            others = (model._base_manager.filter(path=self.path) for model in kinds.file_models())
            if self.path and not any(rows.exists() for rows in others):
                default_storage.delete(self.path)
            raise


def store(folder: str, data: bytes, name: str, media_type: str) -> dict[str, Any]:
    """Write the bytes, and give the fields of their StoredFile row.

    Write the file first and the row second: a crash leaves a stray file, never a missing one.
    """
    path = default_storage.save(f"{folder}/{uuid.uuid4().hex}", ContentFile(data))
    return {
        "path": path,
        "name": safe_file_name(name),
        "media_type": media_type,
        "size": len(data),
        "sha256": hashlib.sha256(data).hexdigest(),
    }


def store_upload(folder: str, upload: UploadedFile) -> dict[str, Any]:
    """Check an attachment by size and content, then store it. Raises Unreadable."""
    name = upload.name or "attachment"
    ATTACHMENTS.require_bytes(upload.size or 0)
    data = upload.read()
    return store(folder, data, name, identify(data, name))
