"""An approved filing as the state reports it to CMS (42 CFR 438.74)."""

from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal

from django.db.models import QuerySet

from mlr.cms_summary.models import ALL, ELIGIBILITY_GROUPS, OTHER, Cover, Remarks
from mlr.engine import format_mlr
from mlr.engine.terms import REMITTANCE_FORMULAS
from mlr.filings.presentation import plain
from mlr.models import Filing
from mlr.remittances.ledger import Ledger, with_ledgers
from mlr.review.adjusted import as_determined, as_filed
from portal.templatetags.figures import day

# CMS's form asks for an explanation outside this range.
USUAL_MLRS = (70, 110)


class PlanReport:
    """Names are those of the approved version. So are figures, unless the state determined them."""

    def __init__(self, filing: Filing) -> None:
        assert filing.approved_version is not None
        self.filing, self.version = filing, filing.approved_version
        snapshot = self.version.snapshot
        self.identity, self.terms = snapshot.content.identity, snapshot.content.terms
        self.determination = final = filing.determination
        self.shown = as_determined(final) if final else as_filed(self.version)
        self.result = self.shown.result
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
        if self.determination:
            on = day(self.determination.determined_at.astimezone(self.filing.agency.zone).date())
            words.append(f"These figures are as determined by the state on {on}.")
        if self.shown.report.nil_reason:
            words.append("A nil report: the contract had no members and no money, so no MLR.")
        elif self.result.credibility_class == "non-credible":
            words.append("The plan is non-credible, and is presumed to meet the standard.")
        if self.version.snapshot.restatement_reason:
            words.append("These figures restate an earlier approved report.")
        return " ".join(filter(None, words))

    def ratio(self, value: Decimal | None) -> Decimal | None:
        """Two decimals, or as many as it takes for a miss not to read as a pass."""
        if value is None:
            return None
        text = format_mlr(value, self.result.minimum_mlr)
        return Decimal(text.removesuffix("%").replace(",", "").replace("−", "-"))

    @property
    def adjusted_mlr(self) -> Decimal | None:
        return self.ratio(self.result.adjusted_mlr)

    @property
    def method(self) -> str:
        formula = REMITTANCE_FORMULAS[self.terms.remittance]
        if self.terms.remittance == "tiers":
            tiers = (f"{plain(t.share)}% below {plain(t.below)}%" for t in self.terms.tiers)
            formula += f" ({'; '.join(tiers)})"
        parts = "; ".join(
            f"{match.population}, {plain(match.share)}% of it, at {plain(match.rate)}%"
            for match in self.ledger.matches
        )
        if not self.ledger.owed:
            shares = "No remittance is owed, so there is no federal share."
        else:
            shares = parts and f"The federal share follows each population's match rate: {parts}."
        return self.remarks.method or f"{formula}. {shares}".strip()

    @property
    def gaps(self) -> Iterator[str]:
        """What CMS asks for, and only the state can supply."""
        if not self.is_twelve_months and not self.remarks.period:
            yield "P.2: say why the period is not 12 months"
        mlr = self.adjusted_mlr
        if mlr is not None and not USUAL_MLRS[0] <= mlr <= USUAL_MLRS[1] and not self.remarks.mlr:
            yield "3.4: explain the unusual MLR"
        if self.ledger.federal_share is None:
            yield "4.6.1.a: set the match rates in its ledger"


def annual(filings: QuerySet[Filing]) -> QuerySet[Filing]:
    """CMS is not told of interim periods."""
    return filings.filter(period__interim=False)


def reports_of(filings: QuerySet[Filing]) -> list[PlanReport]:
    """Of those that have an approved version. While one is restated, that version stands."""
    approved = with_ledgers(annual(filings).exclude(approved_version=None))
    order = ("agency__state", "period__start", "contract__program", "plan__name", "pk")
    related = approved.select_related("agency__cms_cover", "cms_remarks")
    return [PlanReport(filing) for filing in related.order_by(*order)]
