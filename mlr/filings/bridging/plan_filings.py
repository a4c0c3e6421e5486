"""A plan's filings, as its statements need to know them."""

from collections.abc import Iterator, Sequence
from datetime import date

from django.db.models import QuerySet
from django.urls import reverse
from msgspec.structs import replace

from mlr.engine import Report
from mlr.engine.reconciling import reconciled_span
from mlr.filings.actions import edits
from mlr.filings.bridge_entries.stored import StoredBridge, has_begun
from mlr.filings.bridging import actions, ledger_lines
from mlr.filings.drafts import Draft
from mlr.models import Filing, Signature, Version
from mlr.models.filings import WITH_THE_PLAN
from portal.models import Plan, User
from reconciliation.comparison import ROWS
from reconciliation.spans import Span
from reconciliation.statements.actions import record_submission
from reconciliation.tie_out import Draw


class PlanFilings:
    def rows(self, plan: Plan) -> dict[str, str]:
        rows = {k: v for filing in _editable(plan) for k, v in filing.rulebook.rows.items()}
        return rows or ROWS

    def periods(self, plan: Plan) -> list[Span]:
        return sorted({reconciled_span(filing.rulebook) for filing in _editable(plan)})

    def signed(self, plan: Plan, span: Span | None) -> list[str]:
        filings = _editable(plan) if span is None else _within(plan, [span])
        return [filing.title for filing in filings if _is_signed(filing)]

    def drafts(self, plan: Plan, statement_id: int) -> list[Draw]:
        found: list[Draw] = []
        for draft in map(Draft, _editable(plan)):
            filing = draft.filing
            begun = has_begun(draft.bridge, filing.opened_sections, filing.revision)
            if begun and not filing.period.interim:
                found += _draws(filing, draft.figures)
        return [draw for draw in found if draw.statement.id == statement_id]

    def lock(self, plan: Plan) -> None:
        Filing.objects.filter(plan=plan, state__in=WITH_THE_PLAN).only("pk").all_locked()

    def changed(
        self, plan: Plan, before: Span | None, after: Span | None, summary: str, by: User
    ) -> list[str]:
        voided = []
        for filing in _within(plan, [span for span in (before, after) if span]):
            # One that is not started stays so, and a nil report uses no statement.
            if not filing.revision or filing.texts.get("nil_reason"):
                continue
            if before and after and before.start != after.start:
                _move_cells(Draft(filing), before.start, after.start)
            voided += [filing.title] * _is_signed(filing)
            edits.note_change(filing, "Statement", by=by, summary=summary)
        return voided

    def bridge_from_ledger(self, plan: Plan, by: User) -> None:
        for filing in filter(_has_ledger, _editable(plan)):
            actions.fill_from_ledger(filing.pk, by=by)

    def uses_ledger(self, plan: Plan) -> bool:
        return any(map(_has_ledger, _editable(plan)))


def note_submission(filing: Filing, version: Version) -> None:
    report = version.snapshot.content.report
    if report.statements or filing.bridge:
        Draft(filing).keep_bridge(submitted=report.statements)
        draws = [replace(draw, version=version.number) for draw in _draws(filing, report)]
        record_submission(filing.pk, draws, interim=filing.period.interim)


def _draws(filing: Filing, report: Report) -> Iterator[Draw]:
    for statement in report.statements:
        yield Draw(
            filing_id=filing.pk,
            label=filing.title,
            statement=statement,
            labels=filing.rulebook.rows,
            url=reverse("mlr:bridge", args=[filing.pk]),
        )


def _with_the_plan(plan: Plan) -> QuerySet[Filing]:
    return Filing.objects.with_parties().filter(plan=plan, state__in=WITH_THE_PLAN).order_by("pk")


def _editable(plan: Plan) -> list[Filing]:
    return [filing for filing in _with_the_plan(plan) if filing.is_editable]


def _within(plan: Plan, spans: Sequence[Span]) -> list[Filing]:
    """In a closed period too, since it may be opened again."""
    return [
        filing
        for filing in _with_the_plan(plan)
        if any(map(reconciled_span(filing.rulebook).shared_with, spans))
    ]


def _has_ledger(filing: Filing) -> bool:
    """Or had one, when its bridge was last worked out."""
    return ledger_lines.EXHIBIT in filing.exhibits or bool(StoredBridge.read(filing.bridge).ledger)


def _is_signed(filing: Filing) -> bool:
    return filing.signatures.filter(status=Signature.Status.CURRENT).exists()


def _move_cells(draft: Draft, old: date, new: date) -> None:
    """A cell is named by its statement's first day, and follows a correction of that day."""

    def moved(cells: dict[str, str]) -> dict[str, str]:
        kept = {name: value for name, value in cells.items() if f".{new}." not in name}
        return {name.replace(f".{old}.", f".{new}."): value for name, value in kept.items()}

    ledger = draft.bridge.ledger
    draft.keep_bridge(
        cells=moved(draft.bridge.cells),
        ledger=ledger and replace(ledger, cells=moved(ledger.cells)),
    )
