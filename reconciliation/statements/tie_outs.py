"""A statement's tie-out, as one person may see it."""

from dataclasses import dataclass
from functools import cached_property

from portal.models import User
from portal.roles import Audience
from reconciliation.bridge import Statement
from reconciliation.statements.filings import filings
from reconciliation.statements.models import AuditedStatement
from reconciliation.tie_out import Draw, TiedRow, overclaims, tie_out


@dataclass(frozen=True)
class TieOut:
    statement: Statement
    draws: list[Draw]
    labels: dict[str, str]

    @cached_property
    def rows(self) -> list[TiedRow]:
        return tie_out(self.statement, [draw.statement for draw in self.draws], self.labels)

    @property
    def overclaims(self) -> dict[str, str]:
        return overclaims(self.statement, self.rows)

    @property
    def outdated(self) -> list[Draw]:
        """Those submitted before the statement's dates or amounts were changed."""
        now = (self.statement.span, self.statement.audited)
        return [
            draw
            for draw in self.draws
            if draw.statement.span != now[0]
            or any(now[1].get(row) != amount for row, amount in draw.statement.audited.items())
        ]


def tie_out_for(statement: AuditedStatement, user: User) -> TieOut:
    """The plan sees its drafts and the statement as it stands. The state sees neither."""
    plan, uses = statement.plan, list(statement.uses.all())
    draws = {use.filing_id: use.draw for use in uses if not use.interim}
    labels = {row: label for use in uses for row, label in use.draw.labels.items()}
    if user.roles_in(plan.scope.only(Audience.PLAN)):
        shown, labels = statement.entered, filings().rows(plan) | labels
        draws |= {draw.filing_id: draw for draw in filings().drafts(plan, statement.pk)}
    else:
        shown = uses[-1].draw.statement
    return TieOut(shown, [draws[pk] for pk in sorted(draws)], labels)
