"""The task list: a filing's sections and how far each has come."""

from dataclasses import dataclass

from django.urls import reverse

from mlr.engine import Finding, Rulebook, Section
from mlr.filings.bridge_entries.cells import cell_name
from mlr.filings.drafts import Draft

SECTIONS: dict[Section, str] = {
    "preparer": "Preparer details",
    "claims": "Incurred claims",
    "quality": "Quality improvement",
    "premium": "Premium revenue",
    "taxes": "Taxes and fees",
    "membership": "Member months",
    "non_claims": "Non-claims costs",
    "schedules": "Schedules",
    "narrative": "Allocation narrative",
    "reconciliation": "Reconciliation",
    "attachments": "Attachments",
    "summary": "Summary",
}
OWN_PAGES = ("schedules", "attachments", "summary")
_IN_A_NIL_REPORT = ("preparer", "membership", "summary")


@dataclass(frozen=True)
class Task:
    key: Section
    label: str
    url: str
    status: str
    tone: str
    errors: int

    @property
    def is_complete(self) -> bool:
        return self.tone == "good"


def section_url(filing_id: int, section: str) -> str:
    if section in OWN_PAGES:
        return reverse(f"mlr:{section}", args=[filing_id])
    return reverse("mlr:section", args=[filing_id, section])


def sections_of(rulebook: Rulebook) -> list[Section]:
    return [key for key in SECTIONS if key != "schedules" or rulebook.schedules]


def section_after(section: str, rulebook: Rulebook | None = None) -> Section:
    keys = sections_of(rulebook) if rulebook else [key for key in SECTIONS if key != "schedules"]
    return keys[min(keys.index(section) + 1, len(keys) - 1)]  # type: ignore[arg-type]


def shown_findings(draft: Draft) -> list[Finding]:
    """A missing federal element is always some other error too, which says how to mend it."""
    findings = draft.evaluation.findings
    specific = [finding for finding in findings if finding.code != "element_absent"]
    return specific if any(f.severity == "error" for f in specific) else list(findings)


def field_of(finding: Finding, draft: Draft) -> str:
    """The name of the field where the finding is mended, or "" if it is a whole section's."""
    key = finding.line
    if finding.code == "unaudited_missing":
        return cell_name("unaudited", str(key))
    column = "other_months" if finding.column == "other_months" else "amount"
    candidates = {
        "preparer": [f"preparer.{key}"],
        "schedules": [],
        "narrative": [f"narrative.{key}"],
        "reconciliation": [
            f"audited.{key}.{'commentary' if 'commentary' in finding.code else 'amount'}",
            str(key),
        ],
    }.get(finding.section, [f"line.{key}.{'note' if 'note' in finding.code else column}"])
    return next((name for name in candidates if name in draft.fields), "")


def finding_url(finding: Finding, draft: Draft) -> str:
    if finding.section == "schedules" and finding.line:
        return reverse("mlr:schedule", args=[draft.filing.pk, finding.line])
    name = field_of(finding, draft)
    return section_url(draft.filing.pk, finding.section) + (f"#{name}" if name else "")


def task_list(draft: Draft) -> list[Task]:
    filing = draft.filing
    errors = [finding.section for finding in shown_findings(draft) if finding.severity == "error"]
    filled = {f.section for name, f in draft.fields.items() if draft.value(name) != f.default}
    if draft.attachments:
        filled.add("attachments")
    tasks = []
    for key in sections_of(draft.rulebook):
        count = len(errors) if key == "summary" else errors.count(key)
        opened = key in filing.opened_sections
        if key == "summary" and count:
            status, tone = "Not ready", "none"
        elif count == 0 and draft.figures.nil_reason and key not in _IN_A_NIL_REPORT:
            status, tone = "Not needed", "good"
        elif count == 0:
            status, tone = ("Complete", "good") if opened else ("Not opened yet", "warn")
        elif key in filled:
            status, tone = f"In progress: {count} to fix", "info"
        else:
            status, tone = "Not started", "none"
        tasks.append(Task(key, SECTIONS[key], section_url(filing.pk, key), status, tone, count))
    return tasks
