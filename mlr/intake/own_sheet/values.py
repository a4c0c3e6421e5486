"""The line of each row of a sheet."""

from collections.abc import Sequence

from msgspec import Struct

from mlr.engine import Rulebook
from mlr.intake.own_sheet.rows import Layout
from portal.reading.errors import Unreadable
from reconciliation.matching import NO_LINE
from reconciliation.trial_balance.account_map import Rules, Share, pattern_for
from reconciliation.trial_balance.model import Account


class Choice(Struct, frozen=True):
    line: str = ""  # "" leaves the row out
    reverse: bool = False


class Mapping(Struct, frozen=True):
    layout: Layout
    choices: dict[int, Choice]  # by row number

    def rules(self, accounts: Sequence[Account], rulebook: Rulebook) -> Rules:
        chosen = {pattern_for(each): self.choices.get(each.row, Choice()) for each in accounts}
        if not any(choice.line in rulebook for choice in chosen.values()):
            raise Unreadable("No row is matched to a line. Choose a line for at least one.")
        return {
            pattern: (
                Share(choice.line if choice.line in rulebook else NO_LINE, reverse=choice.reverse),
            )
            for pattern, choice in chosen.items()
        }
