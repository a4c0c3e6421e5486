import base64

from django.db import models

from portal.models import Agency
from portal.roles import Scope


class Letterhead(models.Model):
    """What heads and signs an agency's letters. Any part may be blank."""

    agency = models.OneToOneField(Agency, models.PROTECT, related_name="letterhead")
    name = models.CharField(max_length=200, blank=True)
    address = models.TextField(blank=True)
    # A small PNG that the portal drew from the upload, which is not kept.
    logo = models.BinaryField(default=b"")
    signatory_name = models.CharField(max_length=200, blank=True)
    signatory_title = models.CharField(max_length=200, blank=True)

    @property
    def scope(self) -> Scope:
        return Scope(self.agency_id)

    @property
    def shown_name(self) -> str:
        return self.name or self.agency.name

    @property
    def logo_uri(self) -> str:
        return f"data:image/png;base64,{base64.b64encode(self.logo).decode()}" if self.logo else ""
