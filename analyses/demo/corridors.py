"""A saved ACA scenario, and a corridor in a Rhode Island contract whose draft can take it."""

from decimal import Decimal

from analyses.corridors import actions
from analyses.corridors.calculator.bands import Band
from analyses.corridors.calculator.contract import CorridorTerms
from analyses.corridors.kinds import ACA, BANDS
from analyses.scenarios import actions as scenarios
from mlr.demo.contents import Demo

_BANDS = (Band(Decimal("1.5"), Decimal(60)), Band(Decimal(5), Decimal(90)))


def seed(demo: Demo) -> None:
    state, plan = demo.nevada, demo.nevada.plans[0]
    paper = ACA.analysis.inputs(**ACA.example)
    scenarios.create(state.agency, ACA, "The 2015 paper's example", paper, by=state.reviewer)
    made_up = BANDS.analysis.inputs(**BANDS.example)
    scenarios.create(plan.plan, BANDS, "Made-up corridor for next year", made_up, by=plan.preparer)

    terms = CorridorTerms(target_percent=Decimal(87), loss_bands=_BANDS, gain_bands=_BANDS)
    returned = demo.rhode_island.plans[0]
    proposal = actions.Proposal("Risk and gain share", terms, demo.rhode_island.periods[-1].start)
    actions.set_terms(returned.contract, proposal, by=demo.rhode_island.admin)
