"""An approved filing as the state reports it to CMS (42 CFR 438.74)."""

from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal

from django.db.models import QuerySet

from mlr.cms_summary.models import ALL, ELIGIBILITY_GROUPS, OTHER, Cover, Remarks
from mlr.engine import format_mlr
from mlr.engine.terms import REMITTANCE_FORMULAS
from mlr.filings.presentation import Presentation, plain
from mlr.models import Filing
from mlr.remittances.ledger import Ledger, with_ledgers

# CMS's form asks for an explanation outside this range.
USUAL_MLRS = (70, 110)


class PlanReport:
    """Figures and names are those of the approved version, as it was signed."""

    def __init__(self, filing: Filing) -> None:
        assert filing.approved_version is not None
        self.filing, self.version = filing, filing.approved_version
        snapshot = self.version.snapshot
        self.identity, self.terms = snapshot.content.identity, snapshot.content.terms
        self.result = snapshot.evaluation.result
        self.shown = Presentation.of(snapshot.content, snapshot.evaluation)
        self.ledger = Ledger(filing)
        self.cover = getattr(filing.agency, "cms_cover", None) or Cover()
        self.remarks = getattr(filing, "cms_remarks", None) or Remarks()

    @property
    def plan(self) -> str:
        code = self.identity.plan_code
        return f"{self.identity.plan} ({code})" if code else self.identity.plan

    @property
    def program_types(self) -> str:
        """CMS's drop-down capitalises “Only”."""
        names = self.identity.program_types
        return "; ".join(n.replace(" only", " Only").replace(" health", " Health") for n in names)

    @property
    def eligibility_group(self) -> str:
        population = (self.identity.population or ALL).casefold()
        named = (group for group in ELIGIBILITY_GROUPS if group.casefold() == population)
        return self.remarks.eligibility_group or next(named, OTHER)

    @property
    def other_group(self) -> str:
        return self.identity.population if self.eligibility_group == OTHER else ""

    @property
    def is_twelve_months(self) -> bool:
        start, after = self.identity.dates.start, self.identity.dates.end + timedelta(days=1)
        return (start.year + 1, start.month, start.day) == (after.year, after.month, after.day)

    @property
    def period_explanation(self) -> str:
        return "" if self.is_twelve_months else self.remarks.period

    @property
    def notes(self) -> str:
        words = [self.remarks.notes]
        if self.result.credibility_class == "non-credible":
            words.append("The plan is non-credible, and is presumed to meet the standard.")
        if self.version.snapshot.restatement_reason:
            words.append("These figures restate an earlier approved report.")
        return " ".join(filter(None, words))

    def ratio(self, value: Decimal | None) -> Decimal:
        """Two decimals, or as many as it takes for a miss not to read as a pass."""
        text = format_mlr(value, self.result.minimum_mlr)
        return Decimal(text.removesuffix("%").replace(",", "").replace("−", "-"))

    @property
    def adjusted_mlr(self) -> Decimal:
        return self.ratio(self.result.adjusted_mlr)

    @property
    def method(self) -> str:
        formula = f"{REMITTANCE_FORMULAS[self.terms.remittance]}."
        parts = "; ".join(
            f"{match.population}, {plain(match.share)}% of it, at {plain(match.rate)}%"
            for match in self.ledger.matches
        )
        if not self.ledger.owed:
            shares = "No remittance is owed, so there is no federal share."
        else:
            shares = parts and f"The federal share follows each population's match rate: {parts}."
        return self.remarks.method or f"{formula} {shares}".strip()

    @property
    def gaps(self) -> Iterator[str]:
        """What CMS asks for, and only the state can supply."""
        if not self.is_twelve_months and not self.remarks.period:
            yield "P.2: say why the period is not 12 months"
        if not USUAL_MLRS[0] <= self.adjusted_mlr <= USUAL_MLRS[1] and not self.remarks.mlr:
            yield "3.4: explain the unusual MLR"
        if self.ledger.federal_share is None:
            yield "4.6.1.a: set the match rates in its ledger"


def reports_of(filings: QuerySet[Filing]) -> list[PlanReport]:
    """Of those that have an approved version. While one is restated, that version stands."""
    approved = with_ledgers(filings.exclude(approved_version=None))
    order = ("agency__state", "period__start", "contract__program", "plan__name", "pk")
    related = approved.select_related("agency__cms_cover", "cms_remarks")
    return [PlanReport(filing) for filing in related.order_by(*order)]
