"""The triangles that one person may see of a filing, and the reports to set them against."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from mlr.filings import exhibits
from mlr.filings.presentation import Presentation
from mlr.models import Filing, Version
from mlr.reserves.calculator.estimates import PLAIN, Hindsight, Method, hindsight
from mlr.reserves.calculator.triangle import Triangle
from mlr.reserves.evidence import EXHIBIT, Evidence, Headline, estimate_for, evidence_from
from mlr.reserves.filed import Comparison
from mlr.reserves.models import LoadedTriangle
from portal.models import User
from portal.reading.errors import Unreadable
from portal.roles import Audience

Kind = LoadedTriangle.Kind


def compare(shown: Presentation, estimate: Headline) -> Comparison:
    return Comparison(shown.rulebook, shown.report, shown.terms, shown.result, estimate)


def signed_in(version: Version | None) -> Evidence | None:
    return exhibits.value_of(EXHIBIT, version.snapshot.content.exhibits) if version else None


def of_draft(filing: Filing) -> Evidence:
    return filing.triangles.get(kind=Kind.FILED).evidence


def filed_for(filing: Filing, user: User) -> Evidence | None:
    """The open draft's for the plan's own staff, or else the last that was submitted."""
    if filing.is_editable and user.roles_in(filing.draft_scope):
        row = filing.triangles.filter(kind=Kind.FILED).first()
        return row.evidence if row else None
    return signed_in(filing.latest_version)


def loaded_for(filing: Filing, user: User, kind: Kind) -> list[LoadedTriangle]:
    sides = [side for side in Audience if user.roles_in(filing.scope.only(side))]
    return list(filing.triangles.filter(kind=kind, audience__in=sides))


def encounters_for(filing: Filing, user: User) -> Evidence | None:
    """For the period's dates as they stand, which may have changed since it was loaded."""
    for row in loaded_for(filing, user, Kind.ENCOUNTERS):
        held = row.evidence
        if held.summary.is_for(filing.period.dates):
            return held
        with suppress(Unreadable):
            return evidence_from(held.file, held.triangle, held.method, filing.period.dates)
    return None


@dataclass(frozen=True)
class LookBack:
    """The approved reserve, against what a later triangle shows was needed."""

    source: str
    found: Hindsight
    compared: Comparison
    loaded: LoadedTriangle | None


def look_backs(filing: Filing, user: User) -> list[LookBack]:
    version = filing.approved_version
    if version is None:
        return []
    shown = Presentation.of(version.snapshot.content, version.snapshot.evaluation)
    dates, found = shown.rulebook.dates, []
    for source, triangle, method, row in _later_triangles(filing, user):
        with suppress(Unreadable):
            paid = estimate_for(triangle, method, dates).paid
            later = hindsight(
                triangle, method, start=dates.start, end=dates.end, run_out=dates.run_out
            )
            needed = Headline(paid=paid, unpaid=later.needed, standard_error=later.standard_error)
            found.append(LookBack(source, later, compare(shown, needed), row))
    return found


def _later_triangles(
    filing: Filing, user: User
) -> Iterator[tuple[str, Triangle, Method, LoadedTriangle | None]]:
    """Those that were loaded, or else the one signed with the next year's report."""
    loaded = loaded_for(filing, user, Kind.LATER)
    for row in loaded:
        side = "state" if row.audience == Audience.AGENCY else "plan"
        held = row.evidence
        yield f"{held.file}, from the {side}", held.triangle, held.method, row
    if loaded:
        return
    following = Filing.objects.filter(
        contract=filing.contract_id,
        population=filing.population,
        period__end__gt=filing.period.end,
        period__interim=False,
        latest_version__isnull=False,
    ).select_related("period", "latest_version")
    for each in following.order_by("period__end")[:1]:
        signed = signed_in(each.latest_version)
        if signed and signed.triangle.start <= filing.period.start:
            yield f"The triangle signed for {each.period.name}", signed.triangle, PLAIN, None
