"""How much each agency may store."""

from collections import Counter

from django.conf import settings
from django.db.models import Sum
from django.template.defaultfilters import filesizeformat

from portal.errors import Refused
from portal.files.kinds import agency_lookup, file_models
from portal.models import Agency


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


def require_room(agency: Agency, size: int) -> None:
    """Uploads that arrive together are not counted against each other."""
    if bytes_used(agency) + size > settings.STORAGE_QUOTA_BYTES:
        raise OverQuota(
            f"{agency} can store {filesizeformat(settings.STORAGE_QUOTA_BYTES)} of files, and this "
            "would pass that, so it was not kept. Ask the state's admin to delete price files or "
            "to have the quota raised."
        )
