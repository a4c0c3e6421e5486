"""A filing's working copy: its stored rows, seen as named fields and as the engine's input."""

from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import Exists, OuterRef
from msgspec.structs import replace

from mlr import engine
from mlr.engine.evaluation import in_order
from mlr.engine.model import Context, Entry, Evaluation, Finding, Preparer, Report, Totals
from mlr.engine.reconciling import reconciled_span
from mlr.engine.rounding import cents
from mlr.filings import exhibits
from mlr.filings.bridge_entries import siblings
from mlr.filings.bridge_entries.cells import cells_of
from mlr.filings.bridge_entries.stored import StoredBridge, applied
from mlr.filings.fields import PREPARER_LABELS, YES, Field, fields_in, fields_of
from mlr.filings.past_years import earlier_of
from mlr.filings.schedule_rows import StoredSchedules
from mlr.models import Attachment, AuditedEntry, Filing, LineEntry, Signature
from mlr.models.snapshots import AttachedFile, Content, Identity
from portal.prepared import Prepared, update
from reconciliation.bridge import overlapping
from reconciliation.item_kinds import kind_in_words, kinds_for
from reconciliation.statements.models import statements_of

LINE_COLUMNS = ("amount", "other_months", "in_parent", "estimate", "note")

_LINES = Prepared(LineEntry.objects.values("key", *LINE_COLUMNS), "filing_id")
_AUDITED = Prepared(AuditedEntry.objects.all(), "filing_id")
_ATTACHMENTS = Prepared(Attachment.objects.filter(removed=False), "filing_id")
_SIGNATURES = Prepared(
    Signature.objects.filter(status=Signature.Status.CURRENT).order_by("pk"), "filing_id"
)
_STATEMENTS = Attachment.objects.filter(removed=False, kind=Attachment.Kind.STATEMENT).order_by()
_TOTALS = ("incurred_claims", "premium", "numerator", "denominator", "member_months")
_HISTORY = (
    *("pk", "contract_id", "population", "latest_version_id", "contract__program"),
    *("period__start", "period__name", "period__interim"),
    *(f"latest_version__{total}" for total in _TOTALS),
)
# One query for all of the plan's filings, this one among them.
_FILINGS = Filing.objects.annotate(attached=Exists(_STATEMENTS.filter(filing=OuterRef("pk"))))
_OF_THE_PLAN = Prepared(_FILINGS.values(*_HISTORY, "attached"), "plan_id")
_WITH_BRIDGES = Prepared(_FILINGS.values(*_HISTORY, "attached", *siblings.COLUMNS), "plan_id")


class Draft:
    """Read once. To write, hold the filing's lock: see `mlr.filings.actions.edits`."""

    def __init__(self, filing: Filing) -> None:
        self.filing = filing
        self.rulebook = filing.rulebook
        self.span = reconciled_span(self.rulebook)
        # As the plan entered them. The report has them with this filing's bridge.
        self.statements = overlapping(statements_of(filing.plan), self.span)
        self.fields = fields_of(self.rulebook, tuple(each.span for each in self.statements))
        rows: list[Any] = _LINES.all(filing.pk)
        self._lines: dict[str, dict[str, Any]] = {row["key"]: row for row in rows}
        self._audited = {entry.row: entry for entry in _AUDITED.all(filing.pk)}
        self.schedules = StoredSchedules(filing)

    def value(self, name: str) -> str:
        match name.split("."):
            case ["line", key, column]:
                stored = self._lines.get(key, {}).get(column)
            case ["audited", row, column]:
                stored = getattr(self._audited.get(row), column, None)
            case ["audited", row, "item", place, column]:
                items = self._audited[row].items if row in self._audited else {}
                item = items.get(place, {})
                stored = item.get(column)
                if column == "kind" and stored:
                    stored = kind_in_words(stored, item["other_row"], self.rulebook.rows)
            case ["bridge", *_]:
                stored = self.bridge.cells.get(name)
            case ["schedule", key]:
                stored = self.schedules.rows(key)
            case ["schedule", key, number, column]:
                stored = self.schedules.cell(key, int(number), column)
            case _:
                stored = self.filing.texts.get(name)
        return self.fields[name].write(stored)

    def values(self) -> dict[str, str]:
        return {name: self.value(name) for name in self.fields}

    def write(self, values: dict[str, str]) -> None:
        """Store the values. Texts go on the filing, which the caller saves."""
        lines: dict[str, dict[str, Any]] = {}
        audited: dict[str, AuditedEntry] = {}
        schedules: dict[str, str] = {}
        bridge: dict[str, str] = {}
        for name, value in values.items():
            match name.split("."):
                case ["line", key, column]:
                    lines.setdefault(key, {})[column] = _stored(self.fields[name], column, value)
                case ["audited", row, column]:
                    audited[row] = self._audited_entry(row)
                    setattr(audited[row], column, _stored(self.fields[name], column, value))
                case ["audited", row, "item", place, column]:
                    audited[row] = self._audited_entry(row)
                    item = audited[row].items.setdefault(place, {})
                    if column == "kind":
                        kinds = kinds_for(row, self.rulebook.rows)
                        item["kind"], item["other_row"] = kinds.get(value, ("", ""))
                    else:
                        item[column] = value
                case ["bridge", *_]:
                    bridge[name] = value
                case ["schedule", *_]:
                    schedules[name] = value
                case _:
                    self.filing.texts[name] = value
        self.schedules.write(schedules)
        self._write_lines(lines)
        for entry in audited.values():
            entry.save()
        if bridge:
            cells = self.bridge.cells | bridge
            self.keep_bridge(cells={name: value for name, value in cells.items() if value})
        self._forget()

    @cached_property
    def bridge(self) -> StoredBridge:
        return StoredBridge.read(self.filing.bridge)

    def keep_bridge(self, **changes: Any) -> None:
        self.filing.bridge = self.bridge.changed(**changes)
        self.filing.save(update_fields=["bridge"])
        del self.bridge
        self._forget()

    def _forget(self) -> None:
        for derived in ("report", "figures", "context", "evaluation", "content", "digest"):
            self.__dict__.pop(derived, None)

    def _audited_entry(self, row: str) -> AuditedEntry:
        return self._audited.setdefault(row, AuditedEntry(filing=self.filing, row=row))

    def _write_lines(self, lines: dict[str, dict[str, Any]]) -> None:
        new = []
        for key, columns in lines.items():
            if key in self._lines:
                update(LineEntry, {"filing": self.filing.pk, "key": key}, columns)
            else:
                new.append(LineEntry(filing=self.filing, key=key, **columns))
            self._lines.setdefault(key, {}).update(columns)
        if new:
            LineEntry.objects.bulk_create(new)

    @cached_property
    def report(self) -> Report:
        return replace(self.figures, schedules=self.schedules.filled())

    @cached_property
    def figures(self) -> Report:
        """The report without its schedules' rows, which no check reads."""
        texts, rows = self.filing.texts, self.rulebook.rows
        report = Report(
            lines=self._column("amount"),
            other_months=self._column("other_months"),
            audited={row: self._audited[row].as_audited() for row in rows if row in self._audited},
            audited_source=texts.get("audited_source", ""),
            narrative={t.key: texts.get(f"narrative.{t.key}", "") for t in self.rulebook.topics},
            preparer=Preparer(**{p: texts.get(f"preparer.{p}", "") for p in PREPARER_LABELS}),
            nil_reason=texts.get("nil_reason", ""),
            earlier=earlier_of(self.filing),
        )
        if report.nil_reason or not self.statements:
            return report
        # Figures that were typed before there was a statement are kept, but not signed.
        audited = {key: replace(row, amount=None) for key, row in report.audited.items()}
        bridge = applied(self.bridge, self.statements, self.span, rows)
        return replace(report, audited=audited, audited_source="", **bridge._asdict())

    def _column(self, column: str) -> dict[str, Entry]:
        entries = {}
        for line in self.rulebook.lines:
            field, row = self.fields.get(f"line.{line.key}.{column}"), self._lines.get(line.key)
            if field is None or row is None:
                continue
            stored = row.get(column)
            if stored is not None and line.kind == "money":
                amount: Decimal | None = cents(stored)
            else:
                amount = field.number(field.write(stored))
            if column == "amount":
                estimate, note = row.get("estimate", False), row.get("note", "")
                entries[line.key] = Entry(amount, row.get("in_parent"), estimate, note)
            else:
                entries[line.key] = Entry(amount, row.get("in_parent"))
        return entries

    @cached_property
    def attachments(self) -> list[Attachment]:
        return _ATTACHMENTS.all(self.filing.pk)

    @cached_property
    def context(self) -> Context:
        """Only the plan's own filings: these findings are shown to the plan."""
        filing = self.filing
        rows = (_WITH_BRIDGES if self.statements else _OF_THE_PLAN).all(filing.plan_id)
        rest = [row for row in rows if row["pk"] != filing.pk]
        last_period, others = _own_history(filing, rest)
        records = None
        if filing.state_premium is not None or filing.state_member_months is not None:
            records = Totals(
                label="the state's records",
                premium=filing.state_premium,
                member_months=filing.state_member_months,
            )
        return Context(
            statement_attached=any(row["attached"] for row in rows if row["pk"] == filing.pk),
            last_period=last_period,
            other_filings=others,
            state_records=records,
            schedules=self.schedules.totals(),
            other_uses=tuple(siblings.other_uses(rest, self.statements, self.rulebook)),
        )

    @cached_property
    def evaluation(self) -> Evaluation:
        found = engine.evaluate(self.rulebook, self.figures, self.filing.terms, self.context)
        more = (*exhibits.findings(self.filing, self.figures, found), *self._outdated_bridge())
        if more:
            return replace(found, findings=in_order((*found.findings, *more)))
        return found

    def _outdated_bridge(self) -> Iterator[Finding]:
        ledger = self.bridge.ledger if self.figures.statements else None
        if ledger and not ledger.is_for(self.statements, self.span):
            message = (
                "The bridge was worked out from the ledger for other dates. Work it out again."
            )
            yield Finding("bridge_outdated", "error", "reconciliation", None, message)

    @property
    def errors(self) -> list[Finding]:
        return [finding for finding in self.evaluation.findings if finding.severity == "error"]

    @cached_property
    def content(self) -> Content:
        filing = self.filing
        return Content(
            identity=Identity(
                filing_id=filing.pk,
                agency=filing.agency.name,
                state=filing.agency.state,
                time_zone=filing.agency.time_zone,
                plan=filing.plan.name,
                plan_code=filing.plan.code,
                plan_kind=str(filing.plan.kind),
                program=filing.program_name,
                program_types=tuple(filing.program_types),
                population=filing.population,
                period=filing.period.name,
                dates=filing.period.dates,
            ),
            rulebook_source=filing.period.rulebook_source,
            terms=filing.terms,
            report=self.report,
            attachments=tuple(
                AttachedFile(id=a.pk, kind=str(a.kind), name=a.name, size=a.size, sha256=a.sha256)
                for a in self.attachments
            ),
            wording=self.rulebook.attestation,
            exhibits=exhibits.to_sign(filing, self.report),
        )

    @cached_property
    def digest(self) -> str:
        return self.content.digest

    @property
    def signature(self) -> Signature | None:
        """The signature that covers the content as it now stands."""
        current = _SIGNATURES.all(self.filing.pk)
        return current[0] if current and current[0].content_digest == self.digest else None


def _stored(field: Field, column: str, value: str) -> Decimal | bool | str | None:
    if field.kind == "text":
        return value
    return value == YES if column in ("in_parent", "estimate") else field.number(value)


def _own_history(
    filing: Filing, rest: list[dict[str, Any]]
) -> tuple[Totals | None, tuple[Totals, ...]]:
    """The same contract's last period, and all of the plan's other submitted filings."""
    last_period, others = None, []
    for row in sorted(rest, key=lambda row: (row["period__start"], row["pk"]), reverse=True):
        if row["latest_version_id"] is None:
            continue
        figures = {total: row[f"latest_version__{total}"] for total in _TOTALS}
        period = row["period__name"]
        others.append(Totals(label=f"{row['contract__program']}, {period}", **figures))
        same_book = (row["contract_id"], row["population"]) == (
            filing.contract_id,
            filing.population,
        )
        is_earlier = row["period__start"] < filing.period.start and not row["period__interim"]
        if last_period is None and same_book and is_earlier:
            last_period = Totals(label=period, **figures)
    return last_period, tuple(others)


def values_of(report: Report, rulebook: engine.Rulebook) -> dict[str, str]:
    """A report as field values: a frozen version to compare, or an upload to apply."""
    stored: dict[str, Any] = {
        "audited_source": report.audited_source,
        "nil_reason": report.nil_reason,
    }
    stored |= {f"schedule.{key}": rows for key, rows in report.schedules.items()}
    stored |= {f"preparer.{part}": getattr(report.preparer, part) for part in PREPARER_LABELS}
    stored |= {f"narrative.{topic}": text for topic, text in report.narrative.items()}
    stored |= {f"line.{key}.other_months": e.amount for key, e in report.other_months.items()}
    for key, entry in report.lines.items():
        for column in ("amount", "in_parent", "estimate", "note"):
            stored[f"line.{key}.{column}"] = getattr(entry, column)
    for row, audited in report.audited.items():
        stored[f"audited.{row}.amount"] = audited.amount
        stored[f"audited.{row}.commentary"] = audited.commentary
        for place, item in enumerate(audited.items, 1):
            stored[f"audited.{row}.item.{place}.description"] = item.description
            stored[f"audited.{row}.item.{place}.amount"] = item.amount
            kind = kind_in_words(item.kind, item.other_row, rulebook.rows)
            stored[f"audited.{row}.item.{place}.kind"] = kind
    stored |= cells_of(report.statements, report.unaudited)
    fields = fields_in(report, rulebook)
    return {name: field.write(stored.get(name)) for name, field in fields.items()}
