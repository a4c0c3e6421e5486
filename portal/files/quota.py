"""How much each agency may store."""

from collections import Counter

from django.conf import settings
from django.db.models import Sum
from django.template.defaultfilters import filesizeformat

from portal.errors import Refused
from portal.files.kinds import agency_lookup, file_models
from portal.models import Agency
from portal.reading.limits import ATTACHMENTS


class OverQuota(Refused):
    pass


def bytes_by_agency(only: Agency | None = None) -> Counter[int]:
    used: Counter[int] = Counter()
    for model in file_models():
        if lookup := agency_lookup(model):
            rows = model._base_manager.filter(**{lookup: only} if only else {})
            used.update(dict(rows.order_by().values_list(lookup).annotate(Sum("size"))))
    return used


def bytes_used(agency: Agency) -> int:
    return bytes_by_agency(agency)[agency.pk]


def bytes_allowed() -> int:
    return int(settings.STORAGE_QUOTA_BYTES)


def require_room(agency: Agency, size: int) -> None:
    """Uploads that arrive together are not counted against each other."""
    # So that price files cannot keep a plan from attaching its audited statement.
    reserved = bytes_allowed() // 10 if size > ATTACHMENTS.file_bytes else 0
    if bytes_used(agency) + size > bytes_allowed() - reserved:
        raise OverQuota(
            f"{agency} can store {filesizeformat(bytes_allowed())} of files, and this "
            "one does not fit, so it was not kept. Ask the state's admin to delete price files or "
            "to have the quota raised."
        )
