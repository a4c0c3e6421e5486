"""What a letter needs to include `letterhead/_head.html` and `letterhead/_signatory.html`."""

from portal.letterhead.models import Letterhead
from portal.models import Agency


def letterhead_of(agency: Agency) -> Letterhead:
    """An agency that has set none gets its name alone."""
    return Letterhead.objects.filter(agency=agency).first() or Letterhead(agency=agency)


def letter_context(agency: Agency) -> dict[str, Letterhead]:
    return {"letterhead": letterhead_of(agency)}
