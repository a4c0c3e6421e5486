"""Next year's periods, not yet open, and one plan with more time."""

from datetime import timedelta

from mlr.demo.contents import Demo
from mlr.periods.actions import allowances, periods
from mlr.periods.dates import MOST_MONTHS_TO_FILE, months_after
from mlr.periods.forms import a_year_after


def seed(demo: Demo) -> None:
    for state in (demo.nevada, demo.rhode_island):
        current = state.periods[-1]
        values = a_year_after(current)
        values["rulebook_source"] = current.rulebook_source
        # The open period's due date follows today's, and can be later than the regulation allows.
        values["due"] = min(values["due"], months_after(values["end"], MOST_MONTHS_TO_FILE))
        values["run_out"] = min(values["run_out"], values["due"])
        periods.create_period(state.agency, values, by=state.admin)
    filing = demo.nevada.plans[-1].filings[-1]
    allowances.set_allowances(
        filing.pk,
        by=demo.nevada.admin,
        extended_due=filing.period.due + timedelta(days=30),
        exempt=False,
        reason="The plan's audit is late.",
    )
