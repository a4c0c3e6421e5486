"""Whose a workbook is: written into each download, and checked on each upload."""

from mlr.intake.workbook.layout import Cover
from mlr.intake.workbook.reading import Heading
from mlr.models import Filing
from portal.reading.errors import BadCells, quoted
from portal.reading.tables import plain_words
from portal.templatetags.figures import day


def cover_of(filing: Filing, revision: int | None = None, signature: str = "") -> Cover:
    return Cover(
        plan=filing.plan.name,
        program=filing.program_name,
        population=filing.population,
        contract=str(filing.contract_id),
        revision="" if revision is None else str(revision),
        signature=signature,
    )


def require_own(heading: Heading, filing: Filing) -> None:
    """A blank template names no plan, and is anyone's. Its period must still be this one."""
    theirs, ours, period = heading.cover, cover_of(filing), filing.period
    start, end = heading.dates.get("start", period.start), heading.dates.get("end", period.end)
    pairs = {
        "period": (f"{day(start)} to {day(end)}", f"{day(period.start)} to {day(period.end)}"),
        "rulebook": (heading.rulebook, period.rulebook_name),
    }
    # The contract's number outlasts a change of name, and tells namesakes apart.
    if theirs.contract != ours.contract:
        pairs |= {
            "plan": (theirs.plan, ours.plan),
            "program": (theirs.program, ours.program),
            "contract number": (theirs.contract, ours.contract),
        }
    if theirs.contract or theirs.population:
        pairs["population"] = (theirs.population or "All", ours.population or "All")
    differences = [
        f"The workbook's {name} is {quoted(found, 80)}, but this filing's is {quoted(wanted, 80)}."
        for name, (found, wanted) in pairs.items()
        if found and plain_words(found) != plain_words(wanted)
    ]
    if differences:
        raise BadCells([*differences, "Nothing was changed. Download this filing's own workbook."])
