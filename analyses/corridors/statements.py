"""A filing's settlement as one side may see it: the plan from its draft, the state as submitted."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

from analyses.corridors.calculator import contract
from analyses.corridors.calculator.contract import SETTLEMENT_LINE, Adjustments, ContractSettlement
from analyses.corridors.models import Arrangement, Posting
from mlr.engine import Entry, Report, Rulebook, Terms, format_money
from mlr.filings import workflow
from mlr.filings.drafts import Draft
from mlr.models import Filing, Version
from portal.models import User
from portal.reading.errors import Unreadable


@dataclass
class Statement:
    filing: Filing
    arrangement: Arrangement
    version: Version | None  # None for the draft
    rulebook: Rulebook
    report: Report
    mlr_terms: Terms
    adjustments: Adjustments

    def __post_init__(self) -> None:
        self.result: ContractSettlement | None = None
        self.problem = ""
        try:
            self.result = contract.settle_filing(
                self.arrangement.terms,
                self.adjustments,
                self.rulebook,
                self.report.lines,
                self.mlr_terms,
                self.report.earlier,
            )
        except Unreadable as error:
            self.problem = str(error)

    @property
    def entry(self) -> Entry:
        return self.report.lines.get(SETTLEMENT_LINE, Entry())

    @property
    def has_line(self) -> bool:
        return contract.takes_settlement(self.rulebook)

    @property
    def line_name(self) -> str:
        return f"line {self.rulebook.line(SETTLEMENT_LINE).ref}"

    @property
    def agrees(self) -> bool:
        return self.result is not None and self.result.filed == self.result.due

    @property
    def is_posted(self) -> bool:
        return self.agrees and self.source_note in self.entry.note

    @cached_property
    def source_note(self) -> str:
        assert self.result
        settled, extra = self.result.settlement, self.adjustments
        words = (
            f"Settled under the contract's terms “{self.arrangement}”: expense of "
            f"{format_money(settled.actual)} against a target of {format_money(settled.target)}, "
            f"on revenue of {format_money(self.result.revenue)}, gives "
            f"{format_money(settled.corridor)}."
        )
        for amount, what in (
            (extra.expense, "Expense includes an adjustment of"),
            (extra.revenue, "Revenue includes an adjustment of"),
            (extra.other_settlements, "The line also holds other settlements of"),
        ):
            if amount:
                words += f" {what} {format_money(amount)}."
        return " ".join(f"{words} {extra.reason}".split())

    @property
    def fingerprint(self) -> str:
        """Changes with what posting would write, and with what it would write over."""
        seen = f"{self.result and self.source_note}|{self.entry.amount}"
        return hashlib.sha256(seen.encode()).hexdigest()

    @property
    def obstacle(self) -> str:
        """Why the settlement cannot be posted now."""
        if settlement := self.rulebook.computed.get(SETTLEMENT_LINE):
            return f"This period's report computes {self.line_name} itself, from “{settlement}”."
        if not self.has_line:
            return "This period's report has no line for a risk or gain share settlement."
        if not self.filing.is_editable:
            return workflow.obstacle(workflow.Move.EDIT, self.filing) or ""
        if contract.settlement_is_inside(self.rulebook, self.report.lines) and not self.agrees:
            parent = self.rulebook.parent_label(self.rulebook.line(SETTLEMENT_LINE))
            return (
                f"The draft says that the settlement is already inside line {parent}. Take it out "
                f"of that line, answer No to “already inside?” on {self.line_name}, then post."
            )
        return self.problem


def of_draft(filing: Filing, adjustments: Adjustments | None = None) -> Statement | None:
    """With the adjustments that were last posted, unless others are given."""
    arrangement = Arrangement.objects.of_filing(filing)
    if arrangement is None:
        return None
    if adjustments is None:
        last = Posting.objects.filter(filing=filing).first()
        adjustments = last.adjustments if last else Adjustments()
    report = Draft(filing).report
    return Statement(filing, arrangement, None, filing.rulebook, report, filing.terms, adjustments)


def of_version(version: Version | None) -> Statement | None:
    """Adjustments count only if the submitted note states them: any other was draft work."""
    arrangement = version and Arrangement.objects.of_filing(version.filing)
    if not version or not arrangement:
        return None
    content = version.snapshot.content
    note = content.report.lines.get(SETTLEMENT_LINE, Entry()).note
    postings = Posting.objects.filter(filing=version.filing, posted_at__lte=version.submitted_at)
    adjustments = next((p.adjustments for p in postings if p.note in note), Adjustments())
    return Statement(
        version.filing,
        arrangement,
        version,
        content.rulebook,
        content.report,
        content.terms,
        adjustments,
    )


def seen_by(user: User, filing: Filing) -> Statement | None:
    if user.roles_in(filing.draft_scope):
        return of_draft(filing)
    return of_version(filing.latest_version)
