"""Checks that a report holds everything an officer must sign for."""

from collections.abc import Iterator

from mlr.engine.display import format_money
from mlr.engine.model import Finding, Preparer, Report, Result, Section
from mlr.engine.reconciling import bridges_of, typed_amounts
from mlr.engine.rulebook import Rulebook
from mlr.engine.schema import Element

_RESULT_SECTIONS: dict[str | None, tuple[Section, str]] = {
    "credibility": ("membership", "Enter the member months, from which it is worked out."),
    "mlr": ("premium", "Enter premium revenue that is more than taxes and fees."),
    "remittance": ("premium", "Enter premium revenue that is more than taxes and fees."),
    "reconciliation": ("reconciliation", "Enter the audited figures."),
}


def check_completeness(rulebook: Rulebook, report: Report, result: Result) -> Iterator[Finding]:
    yield from check_preparer(report.preparer)
    yield from _computable(report, result)
    for topic in rulebook.topics:
        if not report.narrative.get(topic.key, "").strip():
            message = f"The narrative has nothing under “{topic.label}”. Describe the method used."
            yield Finding("narrative_missing", "error", "narrative", topic.key, message)
    for element, present in required_elements(rulebook, report, result):
        if not present:
            section, advice = _where_to_supply(rulebook, element)
            message = f"42 CFR 438.8(k)(1){element.ref} requires “{element.label}”. {advice}"
            yield Finding("element_absent", "error", section, None, message)


def required_elements(
    rulebook: Rulebook, report: Report, result: Result
) -> list[tuple[Element, bool]]:
    """Each element of 42 CFR 438.8(k)(1), and whether the report has it."""
    entered = {key for key, entry in report.lines.items() if entry.amount is not None}
    entered |= rulebook.computed.keys()
    audited = typed_amounts(report).keys() | bridges_of(rulebook, report).keys()

    def has(element: Element) -> bool:
        if element.part:
            lines = rulebook.lines_in(element.part)
            return any(line.key in entered and line.kind in ("money", "count") for line in lines)
        if element.lines:
            return entered.issuperset(element.lines)
        if element.topics:
            return all(report.narrative.get(key, "").strip() for key in element.topics)
        if element.result == "credibility":
            return "member_months" in entered
        if element.result == "reconciliation":
            return audited.issuperset(rulebook.rows)
        return result.adjusted_mlr is not None

    return [
        (element, bool(report.nil_reason) or has(element)) for element in rulebook.form.elements
    ]


def _where_to_supply(rulebook: Rulebook, element: Element) -> tuple[Section, str]:
    if element.part or element.lines:
        return element.part or rulebook.line(element.lines[0]).part, "Fill in its lines."
    if element.topics:
        return "narrative", "Complete the narrative."
    return _RESULT_SECTIONS[element.result]


def check_preparer(preparer: Preparer) -> Iterator[Finding]:
    if not preparer.name.strip():
        message = "Enter the name of the person who prepared this report."
        yield Finding("preparer_missing", "error", "preparer", "name", message)
    if not (preparer.email.strip() or preparer.phone.strip()):
        message = (
            "Enter an email address or phone number at which the state can reach the preparer."
        )
        yield Finding("preparer_missing", "error", "preparer", "email", message)


def _computable(report: Report, result: Result) -> Iterator[Finding]:
    if result.denominator <= 0:
        message = (
            f"Premium revenue less taxes and fees is {format_money(result.denominator)}, so there "
            "is no MLR. Enter premium revenue that is more than taxes and fees."
        )
        yield Finding("denominator_not_positive", "error", "premium", None, message)
    # Zero months would make any plan non-credible, and so excuse its remittance.
    months = report.lines.get("member_months")
    if months is not None and months.amount == 0:
        message = (
            "Member months cannot be 0. Enter the months of coverage in the period or, if the "
            "contract had no members and no money, give the reason for a nil report."
        )
        yield Finding("no_member_months", "error", "membership", "member_months", message)
