"""Entering, changing and removing a statement. A submitted version keeps its own copy."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

import msgspec
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from portal import access, events, files
from portal.errors import Refused, Stale
from portal.figures import dollars
from portal.models import Plan, User
from portal.roles import PLAN_ROLES, Audience
from reconciliation.bridge import MOST_STATEMENTS, Statement
from reconciliation.statements.filings import filings
from reconciliation.statements.models import AuditedStatement, StatementFile, StatementList, Use
from reconciliation.statements.tasks import request_bridges
from reconciliation.tie_out import Draw

# A company's first or last audit may run past a year.
LONGEST_MONTHS = 24
_DESCRIBED = ("basis", "auditor", "opinion")


@dataclass(frozen=True)
class Details:
    start: date
    end: date
    basis: str
    auditor: str
    opinion: str
    # By row. A row that is not given keeps its amount.
    amounts: Mapping[str, Decimal]


@dataclass(frozen=True)
class Saved:
    statement: AuditedStatement
    # The filings whose signature the change voided, by name.
    voided: Sequence[str] = ()


def save(
    plan: Plan,
    details: Details,
    upload: UploadedFile | None,
    *,
    by: User,
    statement_id: int | None = None,
    seen_revision: int | None = None,
) -> Saved:
    """Add a statement, or change the one named. With no upload, that keeps its file."""
    access.require(by, plan.scope, PLAN_ROLES)
    require_dates(details.start, details.end)
    # A slow upload to storage must not hold the locks.
    stored = files.store_upload("statements", upload) if upload else None
    try:
        saved = _save(plan, details, stored, by, statement_id, seen_revision)
    except Refused:
        if stored:
            default_storage.delete(stored["path"])
        raise
    if stored and saved.statement.file.path != stored["path"]:
        default_storage.delete(stored["path"])
    return saved


def require_dates(start: date, end: date) -> None:
    if end < start:
        raise Refused("The last day must not be before the first.")
    if (end.year - start.year) * 12 + end.month - start.month >= LONGEST_MONTHS:
        raise Refused(
            f"A statement covers at most {LONGEST_MONTHS} months. Enter each year as its own."
        )


@transaction.atomic
def _save(
    plan: Plan,
    details: Details,
    stored: dict[str, Any] | None,
    by: User,
    statement_id: int | None,
    seen_revision: int | None,
) -> Saved:
    _lock(plan)
    others = plan.statements.filter(removed=False).exclude(pk=statement_id or 0)
    if twin := others.filter(start=details.start).first():
        raise Refused(f"The plan already has a statement for {twin.span}. Change that one.")
    if others.count() >= MOST_STATEMENTS:
        raise Refused(f"A plan holds at most {MOST_STATEMENTS} statements. Remove one first.")
    if statement_id:
        statement = _as_seen(plan, statement_id, seen_revision)
        before: Statement | None = statement.entered
    elif stored:
        statement, before = AuditedStatement(plan=plan), None
    else:
        raise Refused("Choose the statement's file.")
    if stored and not (before and statement.file.sha256 == stored["sha256"]):
        statement.file = StatementFile.objects.create(plan=plan, uploaded_by=by, **stored)
    statement.start, statement.end, statement.basis = details.start, details.end, details.basis
    statement.auditor, statement.opinion = details.auditor, details.opinion
    statement.amounts |= {row: f"{amount or 0:.2f}" for row, amount in details.amounts.items()}
    if before == statement.entered:
        return Saved(statement)
    return _record(statement, "changed" if before else "added", before, by)


@transaction.atomic
def remove(plan: Plan, statement_id: int, *, by: User) -> Saved:
    access.require(by, plan.scope, PLAN_ROLES)
    _lock(plan)
    statement = _as_seen(plan, statement_id, None)
    statement.removed = True
    return _record(statement, "removed", statement.entered, by)


def record_submission(filing_id: int, draws: Sequence[Draw], *, interim: bool) -> None:
    """In the transaction that submits a filing: the state may now read what it used."""
    Use.objects.filter(filing_id=filing_id).delete()
    Use.objects.bulk_create(
        Use(
            statement_id=draw.statement.id,
            filing_id=filing_id,
            interim=interim,
            submitted=msgspec.to_builtins(draw),
        )
        for draw in draws
    )
    file_ids = [draw.statement.file.id for draw in draws if draw.statement.file]
    StatementFile.objects.filter(pk__in=file_ids, submitted=False).update(submitted=True)


def differences(old: Statement, new: Statement, labels: Mapping[str, str]) -> list[str]:
    pairs = [
        ("dates", old.span, new.span),
        *((name, getattr(old, name), getattr(new, name)) for name in _DESCRIBED),
        *(
            (labels.get(row, row), dollars(old.audited.get(row)), dollars(new.audited.get(row)))
            for row in old.audited | new.audited
        ),
    ]
    found = [f"{name} from {was} to {now}" for name, was, now in pairs if was != now]
    if new.file and new.file != old.file:
        found.append(f"a new file, {new.file.name}")
    return found


def _lock(plan: Plan) -> None:
    """The list first, so that a plan with no filings takes turns too."""
    StatementList.objects.select_for_update().get_or_create(plan_id=plan.pk)
    filings().lock(plan)


def _as_seen(plan: Plan, statement_id: int, seen_revision: int | None) -> AuditedStatement:
    statement = plan.statements.select_related("file").get(pk=statement_id)
    if statement.removed:
        raise Refused("Someone has removed this statement.")
    if seen_revision not in (None, statement.revision):
        raise Stale("Someone else changed this statement after you opened it.")
    return statement


def _record(statement: AuditedStatement, verb: str, before: Statement | None, by: User) -> Saved:
    plan = statement.plan
    statement.revision += 1
    statement.save()
    listed = plan.statements.filter(removed=False).select_related("file")
    entered = msgspec.to_builtins([each.entered for each in listed])
    plan.statement_list = StatementList(plan=plan, entered=entered)
    plan.statement_list.save()
    summary = f"{verb.capitalize()} the statement for {statement.span}"
    if before and not statement.removed:
        summary += f": {'; '.join(differences(before, statement.entered, filings().rows(plan)))}"
    data = {"before": before, "after": None if statement.removed else statement.entered}
    events.record(statement, f"statement.{verb}", summary, by=by, data=data, audience=Audience.PLAN)
    after = None if statement.removed else statement.span
    voided = filings().changed(plan, before.span if before else None, after, summary, by)
    request_bridges(plan, by=by)
    return Saved(statement, voided)
