"""What statements need to know of the filings that use them. The app that has filings says."""

from typing import Protocol

from portal.models import Plan, User
from reconciliation.spans import Span
from reconciliation.tie_out import Draw


class Filings(Protocol):
    def rows(self, plan: Plan) -> dict[str, str]:
        """The rows that the plan's filings compare: its label, by key."""

    def periods(self, plan: Plan) -> list[Span]:
        """Of the filings that are still with the plan, oldest first."""

    def signed(self, plan: Plan, span: Span | None) -> list[str]:
        """The names of the drafts that an officer has signed: all, or those in the span."""

    def drafts(self, plan: Plan, statement_id: int) -> list[Draw]:
        """What those that have been started draw on the statement."""

    def lock(self, plan: Plan) -> None:
        """Until the transaction ends, none is edited, signed or submitted."""

    def changed(
        self, plan: Plan, before: Span | None, after: Span | None, summary: str, by: User
    ) -> list[str]:
        """Note a statement's change in each draft. Gives those whose signature that voided."""

    def bridge_from_ledger(self, plan: Plan, by: User) -> None:
        """Work out each draft's bridge again from the plan's monthly ledger."""

    def uses_ledger(self, plan: Plan) -> bool:
        """Whether `bridge_from_ledger` may have anything to do."""


_filings: list[Filings] = []


def provide(filings: Filings) -> None:
    _filings[:] = [filings]


def filings() -> Filings:
    return _filings[0]
