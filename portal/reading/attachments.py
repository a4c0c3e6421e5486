"""Supporting documents are accepted for what they hold, not for what they are called."""

from pathlib import PurePosixPath

from portal.reading import containers
from portal.reading.claim_lines import refuse_if_claims
from portal.reading.errors import Unreadable, quoted
from portal.reading.limits import ATTACHMENTS

_OFFICE = "application/vnd.openxmlformats-officedocument"
# By file name ending: the kind of content that it must have, and its media type.
ACCEPTED = {
    ".pdf": ("pdf", "application/pdf"),
    ".xlsx": ("xlsx", f"{_OFFICE}.spreadsheetml.sheet"),
    ".xls": ("xls", "application/vnd.ms-excel"),
    ".xlsb": ("xlsb", "application/vnd.ms-excel.sheet.binary.macroEnabled.12"),
    ".xml": ("xml", "application/vnd.ms-excel"),
    ".ods": ("ods", "application/vnd.oasis.opendocument.spreadsheet"),
    ".docx": ("docx", f"{_OFFICE}.wordprocessingml.document"),
    ".doc": ("doc", "application/msword"),
    ".odt": ("odt", "application/vnd.oasis.opendocument.text"),
    ".png": ("png", "image/png"),
    ".jpg": ("jpeg", "image/jpeg"),
    ".jpeg": ("jpeg", "image/jpeg"),
    ".csv": ("text", "text/csv"),
    ".tsv": ("text", "text/tab-separated-values"),
    ".txt": ("text", "text/plain"),
}
# Ledgers and report servers give the ending .xls to all of these, and Excel opens them.
_EXPORTED_AS_XLS = ("xml", "html", "mhtml", "text", "xlsx")
_ADVICE = "Attach a PDF, a spreadsheet, a Word document, a PNG or JPEG picture, or a text file."


def identify(data: bytes, name: str) -> str:
    """The media type of an attachment whose content is acceptable and agrees with its name."""
    kind = containers.kind_of(data, ATTACHMENTS)
    found = containers.DESCRIPTIONS[kind]
    endings = [ending for ending, (expected, _) in ACCEPTED.items() if expected == kind]
    if kind in _EXPORTED_AS_XLS:
        endings.append(".xls")
    if not endings:
        raise Unreadable(f"{quoted(name)} is {found}. {_ADVICE}")
    ending = PurePosixPath(name.strip()).suffix.lower()
    if ending not in endings:
        raise Unreadable(
            f"{quoted(name)} is {found}, so its name should end in {' or '.join(endings)}. "
            "Check that it is the file you meant."
        )
    if kind == "pdf" and b"%%EOF" not in data[-4096:]:
        raise Unreadable(containers.DAMAGED)
    if _has_macros(data, kind):
        raise Unreadable(f"{quoted(name)} holds macros. Save a copy without them, or as a PDF.")
    refuse_if_claims(data, is_text=kind == "text")
    return ACCEPTED[ending][1]


def _has_macros(data: bytes, kind: str) -> bool:
    if kind in ("xls", "doc"):
        return "_VBA_PROJECT".encode("utf-16-le") in data
    if kind not in ("xlsx", "xlsb", "docx", "ods", "odt"):
        return False
    with containers.open_package(data, ATTACHMENTS) as package:
        related = package.relationships(package.main_part()).values()
        return any(each.kind.endswith(("vbaproject", "macrosheet")) for each in related) or any(
            part.endswith("vbaproject.bin") or part.startswith(("basic/", "scripts/"))
            for part in package
        )
