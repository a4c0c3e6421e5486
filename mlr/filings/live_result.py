"""What changes on a section's page as one types. The page and each autosave both draw from it."""

from dataclasses import dataclass
from typing import TypedDict

from mlr.engine import TOTALS, Finding, format_mlr
from mlr.engine.calculation import amount_of
from mlr.filings.drafts import Draft
from mlr.filings.presentation import verdict_of
from mlr.filings.sections import field_of, shown_findings
from portal import figures
from reconciliation.comparison import Comparison

# What to say in place of several findings of one code.
_LINES = "Some lines are blank. Enter each amount, or set the rest of this section to 0."
_BLANKS = {
    "blank": _LINES,
    "other_months_blank": _LINES,
    "audited_missing": "Some totals have no audited figure. Enter each, or 0 where there is none.",
    "unaudited_missing": "Some totals have no unaudited amount. Enter each, or 0.",
    "narrative_missing": "Some topics are blank. Describe the method used for each.",
}


class Notice(TypedDict):
    severity: str
    message: str
    field: str


@dataclass(frozen=True)
class Live:
    # By the `data-live` name of the element that shows it.
    texts: dict[str, str]
    tones: dict[str, str]
    findings: list[Notice]


def live_figures(draft: Draft, section: str) -> Live:
    result, findings = draft.evaluation.result, shown_findings(draft)
    verdict = verdict_of(result, draft.figures)
    errors = sum(finding.severity == "error" for finding in findings)
    texts = {
        "mlr": format_mlr(result.adjusted_mlr, result.minimum_mlr),
        "verdict": verdict.text,
        "remittance": figures.dollars(result.remittance),
        "errors": f"{errors} to fix" if errors else "Nothing to fix",
    }
    texts |= {f"owed_{each.key}": figures.dollars(each.owed) for each in result.settlements}
    tones = {"verdict": verdict.tone}
    if section == "reconciliation":
        for row in draft.evaluation.reconciliation:
            texts |= {f"{name}_{row.key}": text for name, text in _comparison(row).items()}
            tones[f"flag_{row.key}"] = flag_of(row)[1]
        for each in draft.figures.statements:
            texts |= {f"drawn_{each.id}_{k}": figures.money(each.drawn(k)) for k in each.audited}
    elif section == "schedules":
        for key, totals in (draft.context.schedules or {}).items():
            for line, listed in totals.by_line.items():
                left = amount_of(draft.figures.lines, line) - listed
                texts[f"listed_{key}_{line}"] = figures.money(listed)
                texts[f"left_{key}_{line}"] = figures.money(left)
    elif section == "membership":
        points = figures.number(
            result.credibility, 1 if draft.filing.terms.round_credibility else 4
        )
        texts["total"] = f"{points}% ({result.credibility_class})" if result.member_months else "—"
    else:
        texts |= _totals(draft, section)
    shown = [f for f in findings if f.section in (section, "summary")]
    return Live(texts, tones, _notices(shown, draft))


def flag_of(row: Comparison) -> tuple[str, str]:
    """A reconciliation row's tag, and its tone."""
    if row.audited is None:
        return "Not entered", "none"
    return ("Significant", "warn") if row.significant else ("Within limit", "good")


def _comparison(row: Comparison) -> dict[str, str]:
    return {
        "reported": figures.money(row.reported),
        "audited": figures.money(row.audited),
        "difference": figures.money(row.difference),
        "percent": figures.percent(row.percent),
        "unexplained": figures.money(row.unexplained),
        "share": figures.percent(row.bridge.audited_percent if row.bridge else None),
        "flag": flag_of(row)[0],
    }


def _totals(draft: Draft, section: str) -> dict[str, str]:
    total = next((name for part, name in TOTALS.items() if part == section), None)
    if total is None:
        return {}
    result, other = draft.evaluation.result, draft.evaluation.other_months
    lines = [step for step in result.trace[total] if step.key in draft.rulebook]
    rules = [step for step in result.trace[total] if step.key not in draft.rulebook]
    effects = {f"effect_{step.key}": figures.money(step.contribution) for step in lines}
    computed = [step for step in lines if step.key in draft.rulebook.computed]
    effects |= {f"computed_{step.key}": figures.money(step.amount) for step in computed}
    return effects | {
        "rules_label": " ".join(f"{step.label}. {step.reason}." for step in rules),
        "rules": figures.money(sum(step.contribution for step in rules)) if rules else "",
        "total": figures.money(getattr(result, total)),
        "other_total": figures.money(getattr(other, total)) if other else "",
    }


def _notices(findings: list[Finding], draft: Draft) -> list[Notice]:
    """Many blank lines make one notice, so that they do not bury the rest."""
    notices = [
        Notice(severity=f.severity, message=f.message, field=field_of(f, draft))
        for f in findings
        if f.code not in _BLANKS
    ]
    blanks = [finding for finding in findings if finding.code in _BLANKS]
    if not blanks:
        return notices
    message = _BLANKS[blanks[0].code] if len(blanks) > 1 else blanks[0].message
    return [Notice(severity="error", message=message, field=field_of(blanks[0], draft)), *notices]
