"""What new figures do to the amounts that were owed before (42 CFR 438.8(m))."""

from dataclasses import dataclass
from decimal import Decimal

from mlr.models import Decision, Determination, Version
from mlr.models.versions import ListedFigures
from portal import figures


@dataclass(frozen=True)
class Restatement:
    approved: Version
    # The approved version's figures, or the state's determination of them.
    before: ListedFigures
    after: ListedFigures
    reason: str = ""

    @property
    def was_determined(self) -> bool:
        return isinstance(self.before, Determination)

    @property
    def change(self) -> Decimal:
        """In the remittance and the settlements together."""
        before, after = self.before, self.after
        settled = after.settled - before.settled if not self.approved.filing.period.interim else 0
        return after.remittance - before.remittance + settled

    @property
    def outcome(self) -> str:
        if not self.change:
            return "The amount owed does not change."
        amount = figures.dollars(abs(self.change))
        if min(self.before.settled, self.after.settled) < 0:
            return f"What is owed moves by {amount} in the {self._gainer}'s favor."
        return f"The plan owes {amount} {'more' if self.change > 0 else 'less'}."

    @property
    def _gainer(self) -> str:
        return "state" if self.change > 0 else "plan"


def restatement_in(version: Version) -> Restatement | None:
    """Set against the figures that stood when this version was submitted."""
    if (earlier := version.restates) is None:
        return None
    return Restatement(earlier, earlier.standing, version, version.snapshot.restatement_reason)


def replaced_by(determination: Determination) -> Restatement | None:
    """Set against the figures that stood when it was made final."""
    version = determination.version
    if earlier := version.determinations.filter(number__lt=determination.number).last():
        return Restatement(version, earlier, determination)
    if version.decisions.filter(kind=Decision.Kind.APPROVED).exists():
        return Restatement(version, version, determination)
    if restated := version.restates:
        return Restatement(restated, restated.standing, determination)
    return None
