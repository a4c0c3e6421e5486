"""What the demo holds. Each of `seeding.PARTS` adds to it."""

from dataclasses import dataclass, field

from django.conf import settings

from mlr.models import Contract, Filing, Period, State
from portal.models import Agency, Plan, User

PASSWORD = settings.DEMO_PASSWORD
# The plan that starts from its ledger.
BOOKS_PLAN = "Lighthouse Health"


@dataclass
class PlanDemo:
    plan: Plan
    contract: Contract
    preparer: User
    officer: User

    @property
    def filings(self) -> list[Filing]:
        """Oldest first."""
        return list(Filing.objects.with_parties().filter(plan=self.plan).order_by("period__start"))


@dataclass
class StateDemo:
    agency: Agency
    admin: User
    reviewer: User
    second_reviewer: User
    auditor: User
    periods: list[Period] = field(default_factory=list)
    plans: list[PlanDemo] = field(default_factory=list)

    def in_state(self, state: State) -> Filing:
        """A filing of the current period."""
        filings = Filing.objects.with_parties().filter(period=self.periods[-1], state=state)
        return filings.earliest("pk")


@dataclass
class Demo:
    nevada: StateDemo
    rhode_island: StateDemo
