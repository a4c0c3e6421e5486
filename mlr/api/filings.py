from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from ninja import Field, Query, Router, Schema
from ninja.pagination import paginate
from pydantic import ConfigDict, StrictBool, StrictInt

from mlr.api.schemas import (
    FieldsOut,
    FilingOut,
    FindingsOut,
    LinesOut,
    ResultOut,
    SchedulesOut,
    StatementsOut,
    lines_of,
)
from mlr.engine import as_json
from mlr.filings.actions import edits, signoff
from mlr.filings.drafts import Draft, values_of
from mlr.filings.presentation import Presentation
from mlr.filings.views.results import own_draft, shown_for
from mlr.models import Filing, State
from mlr.models.snapshots import as_stored
from portal.api import errors
from portal.api.auth import Request, find, needs
from portal.api.models import Ability
from portal.api.paging import Pages
from portal.errors import Refused, Stale
from portal.roles import PLAN_ROLES

router = Router(tags=["Filings"], auth=needs(Ability.READ))
writes = needs(Ability.WRITE)
FILING = "/filings/{int:filing_id}"
MOST_ID = 2**63 - 1

Value = StrictBool | StrictInt | str | Decimal | None


class Strict(Schema):
    """A misspelt key is refused, since ignoring it would lose an edit."""

    model_config = ConfigDict(extra="forbid")


class Seen(Strict):
    revision: StrictInt = Field(description="As last read. If the draft has moved on: 409 stale.")


class LineIn(Strict):
    amount: Value = Field(None, description="As typed in the portal. Null clears it.")
    other_months: Value = None
    in_parent: StrictBool | None = None
    estimate: StrictBool | None = None
    note: str | None = None


class LinesIn(Seen):
    lines: dict[str, LineIn] = Field(
        description="By line key. What is not sent stays as it is.",
        examples=[{"capitation": {"amount": "20474569.00"}}],
    )


class FieldsIn(Seen):
    fields: dict[str, Value] = Field(examples=[{"narrative.claims": "By date of service."}])


class SchedulesIn(Seen):
    schedules: dict[str, list[dict[str, Value]]] = Field(
        description="By schedule: all of its rows, each by column. Others stay as they are."
    )


class Filters(Schema):
    period_id: int | None = Field(None, ge=1, le=MOST_ID)
    plan_id: int | None = Field(None, ge=1, le=MOST_ID)
    state: State | None = None


@router.get("/filings", response=list[FilingOut], summary="List filings")
@paginate(Pages)
def list_filings(request: Request, filters: Query[Filters]) -> QuerySet[Filing]:
    """A plan's own, or all of a state's."""
    token = request.auth
    filings = Filing.objects.with_parties().filter(agency=token.agency_id).order_by("pk")
    own = filings.filter(plan=token.plan_id) if token.plan_id else filings
    return own.filter(**filters.model_dump(exclude_none=True))


@router.get(FILING, response=FilingOut, summary="Read a filing")
def get_filing(request: Request, filing_id: int) -> Filing:
    """Its state, due date and terms."""
    return find(request, Filing.objects.with_parties(), filing_id)


@router.get(f"{FILING}/lines", response=LinesOut, summary="Read its lines")
def get_lines(request: Request, filing_id: int) -> dict[str, Any]:
    """The plan's open draft; otherwise, and always for the state, the last submitted version."""
    shown, source = _figures(request, filing_id)
    return source | {"lines": lines_of(shown.rulebook, shown.report)}


@router.patch(f"{FILING}/lines", response=LinesOut, auth=writes, summary="Change lines")
def change_lines(request: Request, filing_id: int, body: LinesIn) -> dict[str, Any]:
    """All of the changes or none. Any change voids a signature."""
    values = {
        f"line.{key}.{column}": getattr(line, column)
        for key, line in body.lines.items()
        for column in sorted(line.model_fields_set)
    }
    draft = _save(request, filing_id, values, body.revision)
    return _source(draft) | {"lines": lines_of(draft.rulebook, draft.report)}


@router.get(f"{FILING}/fields", response=FieldsOut, summary="Read every field")
def get_fields(request: Request, filing_id: int) -> dict[str, Any]:
    """Lines, narrative, preparer and audited figures, each under one name."""
    shown, source = _figures(request, filing_id)
    if draft := own_draft(request, get_filing(request, filing_id)):
        return _source(draft) | {"fields": draft.values()}
    return source | {"fields": values_of(shown.report, shown.rulebook)}


@router.patch(f"{FILING}/fields", response=FieldsOut, auth=writes, summary="Change any fields")
def change_fields(request: Request, filing_id: int, body: FieldsIn) -> dict[str, Any]:
    """All of the changes or none. Any change voids a signature."""
    draft = _save(request, filing_id, body.fields, body.revision)
    return _source(draft) | {"fields": draft.values()}


@router.get(f"{FILING}/schedules", response=SchedulesOut, summary="Read its schedules")
def get_schedules(request: Request, filing_id: int) -> dict[str, Any]:
    """The rows of each schedule that the rulebook asks for."""
    shown, source = _figures(request, filing_id)
    rows = shown.report.schedules
    return source | {"schedules": {key: rows.get(key, ()) for key in shown.rulebook.schedules}}


@router.patch(
    f"{FILING}/schedules", response=SchedulesOut, auth=writes, summary="Replace schedules"
)
def change_schedules(request: Request, filing_id: int, body: SchedulesIn) -> dict[str, Any]:
    """All of the changes or none. Any change voids a signature."""
    values = {f"schedule.{key}": rows for key, rows in body.schedules.items()}
    _save(request, filing_id, values, body.revision)
    return get_schedules(request, filing_id)


@router.get(f"{FILING}/statements", response=StatementsOut, summary="Read its statements")
def get_statements(request: Request, filing_id: int) -> dict[str, Any]:
    """The audited statements that it uses, and its bridge. Change the bridge as fields."""
    shown, source = _figures(request, filing_id)
    report = shown.report
    return source | {"statements": as_stored(report.statements), "unaudited": report.unaudited}


@router.get(f"{FILING}/result", response=ResultOut, summary="Read its MLR")
def get_result(request: Request, filing_id: int) -> dict[str, Any]:
    """The MLR, remittance, trace and reconciliation of the figures that Read its lines gives."""
    shown, source = _figures(request, filing_id)
    return source | as_json(shown.evaluation)


@router.get(f"{FILING}/findings", response=FindingsOut, summary="Read its findings")
def get_findings(request: Request, filing_id: int) -> dict[str, Any]:
    """What must be mended before signing, and what deserves a look."""
    return get_result(request, filing_id)


@router.post(f"{FILING}/send", response=FilingOut, auth=writes, summary="Send it to the officer")
def send_to_officer(request: Request, filing_id: int, body: Seen) -> Filing:
    """The officers get an email. Signing and submitting are done in the browser."""
    filing = find(request, Filing, filing_id, PLAN_ROLES)
    if filing.revision != body.revision:
        raise Stale("The filing has changed since you read it. Read it again, then repeat this.")
    return signoff.request_attestation(filing.pk, by=request.user)


def _source(draft: Draft) -> dict[str, Any]:
    return {"revision": draft.filing.revision, "version": None}


def _figures(request: Request, filing_id: int) -> tuple[Presentation, dict[str, Any]]:
    filing = get_filing(request, filing_id)
    draft = own_draft(request, filing)
    shown = shown_for(request, filing, draft)
    if shown is None:
        raise Refused("The plan has not submitted this filing, so it has no figures to read.")
    if draft or filing.latest_version is None:
        return shown, {"revision": filing.revision, "version": None}
    return shown, {"revision": None, "version": filing.latest_version.number}


def _save(request: Request, filing_id: int, values: Mapping[str, Any], revision: int) -> Draft:
    filing = find(request, Filing, filing_id, PLAN_ROLES)
    try:
        return edits.save_all(
            filing.pk, values, by=request.user, seen_revision=revision, source="through the API"
        ).draft
    except edits.BadEdits as refusal:
        raise errors.invalid(refusal.by_field.items()) from refusal
