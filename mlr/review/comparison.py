"""Everything that differs between two versions of a filing, or a version and the draft."""

import re
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cached_property

from msgspec.structs import asdict

from mlr.engine import Evaluation
from mlr.filings import exhibits
from mlr.filings.bridging import records
from mlr.filings.drafts import Draft, values_of
from mlr.filings.fields import Field, fields_in
from mlr.filings.presentation import Presentation, plain
from mlr.filings.schedule_tables import schedule_tables
from mlr.models import Version
from mlr.models.snapshots import AttachedFile, Content
from mlr.review.effects import Effect, LineChange, line_changes, result_under
from mlr.review.table_changes import TableChange, table_changes
from portal import exports, figures


@dataclass(frozen=True)
class Side:
    label: str
    content: Content
    evaluation: Evaluation
    signer: str = ""

    @classmethod
    def of_version(cls, version: Version) -> "Side":
        snapshot = version.snapshot
        signer = f"{snapshot.attestation.name}, {snapshot.attestation.title}"
        return cls(str(version), snapshot.content, snapshot.evaluation, signer)

    @classmethod
    def of_draft(cls, draft: Draft) -> "Side":
        return cls("Draft", draft.content, draft.evaluation)

    @cached_property
    def shown(self) -> Presentation:
        return Presentation.of(self.content, self.evaluation)

    @cached_property
    def values(self) -> dict[str, str]:
        return values_of(self.content.report, self.content.rulebook)

    @property
    def tables(self) -> list[exports.Table]:
        return evidence_tables(self.content)

    @property
    def particulars(self) -> dict[str, str]:
        """What the plan does not type, but signs."""
        identity = self.content.identity
        dates = identity.dates
        terms = {
            f"Term: {name.replace('_', ' ').replace('mlr', 'MLR')}": _term(value)
            for name, value in asdict(self.content.terms).items()
        }
        named = {
            "Plan": identity.plan,
            "Program": identity.program,
            "Program types": "; ".join(identity.program_types),
            "Period": f"{identity.period}, {dates.start} to {dates.end}",
            "Run-out date": str(dates.run_out),
            "Pooled years": _pooled(self.content),
        }
        return terms | named | records.particulars(self.content)


def evidence_tables(content: Content) -> list[exports.Table]:
    """The schedules and exhibits that are signed with a report."""
    rulebook = content.rulebook
    return schedule_tables(rulebook, content.report) + exhibits.tables(content.exhibits, rulebook)


def _pooled(content: Content) -> str:
    years = (year for pooled in content.report.earlier.values() for year in pooled)
    described = (
        f"{year.label}: {figures.dollars(year.amount)} of {figures.dollars(year.base)}, "
        f"{figures.dollars(year.owed)} owed"
        for year in years
    )
    return "; ".join(described) or "None"


def _term(value: object) -> str:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, tuple):
        return "; ".join(f"{plain(t.share)}% below {plain(t.below)}%" for t in value) or "None"
    return "None" if value is None else str(value).replace("_", " ")


@dataclass(frozen=True)
class Difference:
    label: str
    old: str
    new: str

    @property
    def words(self) -> list[tuple[str, str]]:
        """The new text as runs that are "kept", "removed" or "added"."""
        old, new = (re.findall(r"\S+\s*", text) for text in (self.old, self.new))
        matcher = SequenceMatcher(None, [w.strip() for w in old], [w.strip() for w in new])
        runs = []
        for operation, old_start, old_end, start, end in matcher.get_opcodes():
            if operation in ("replace", "delete"):
                runs.append(("removed", "".join(old[old_start:old_end])))
            if operation != "delete":
                runs.append(("kept" if operation == "equal" else "added", "".join(new[start:end])))
        return runs


@dataclass(frozen=True)
class Comparison:
    before: Side
    after: Side

    @property
    def effect(self) -> Effect:
        return Effect.between(self.before.evaluation.result, self.after.evaluation.result)

    @property
    def side_by_side(self) -> list[tuple[object, object]]:
        old, new = ({row.label: row for row in s.shown.summary} for s in (self.before, self.after))
        return [(old.get(label), new.get(label)) for label in old | new]

    @cached_property
    def rules_effect(self) -> Effect | None:
        """What changed rules, terms or pooled years would have done by themselves."""
        old = self.before.content.report
        if old.nil_reason:
            return None
        rerun = result_under(self.after.shown, old.lines)
        effect = Effect.between(self.before.evaluation.result, rerun)
        return effect if effect.points or effect.remittance or effect.settled else None

    @cached_property
    def lines(self) -> list[LineChange]:
        return list(line_changes(self.before.shown, self.after.shown))

    @cached_property
    def tables(self) -> list[TableChange]:
        return list(table_changes(self.before.tables, self.after.tables))

    @property
    def has_settlements(self) -> bool:
        return any(side.evaluation.result.settlements for side in (self.before, self.after))

    @cached_property
    def entries(self) -> list[Difference]:
        """Figures and answers that the MLR does not rest on, and the particulars."""
        found = [
            Difference(field.label, _shown(field, old), _shown(field, new))
            for field, old, new in self._changed
            if field.kind not in ("text", "table")
            and not re.fullmatch(r"line\..*\.(amount|in_parent)", field.name)
        ]
        before, after = self.before.particulars, self.after.particulars
        if self.before.signer and self.after.signer:
            before["Signed by"], after["Signed by"] = self.before.signer, self.after.signer
        blank = figures.BLANK
        both = (Difference(k, before.get(k, blank), after.get(k, blank)) for k in before | after)
        return found + [each for each in both if each.old != each.new]

    @cached_property
    def texts(self) -> list[Difference]:
        return [Difference(f.label, old, new) for f, old, new in self._changed if f.kind == "text"]

    @cached_property
    def attachments(self) -> list[tuple[str, AttachedFile]]:
        """Files are known by content and name, so one attached again is no change."""
        old, new = (
            {(file.sha256, file.name, file.kind): file for file in side.content.attachments}
            for side in (self.before, self.after)
        )
        removed = [("Removed", file) for key, file in old.items() if key not in new]
        return removed + [("Added", file) for key, file in new.items() if key not in old]

    @property
    def is_empty(self) -> bool:
        figured = (self.lines, self.rules_effect, self.entries, self.tables)
        return not any((*figured, self.texts, self.attachments))

    @cached_property
    def _changed(self) -> list[tuple[Field, str, str]]:
        was, now = self.before.content, self.after.content
        fields = fields_in(was.report, was.rulebook) | fields_in(now.report, now.rulebook)
        old, new = self.before.values, self.after.values
        pairs = ((f, old.get(n, f.default), new.get(n, f.default)) for n, f in fields.items())
        return [(field, first, second) for field, first, second in pairs if first != second]


def _shown(field: Field, value: str) -> str:
    return figures.money(value) if field.kind == "money" else value.capitalize() or figures.BLANK
