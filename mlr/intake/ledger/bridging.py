"""A filing's ledger by month, from which its bridge to the audited statements is worked out."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import partial

import msgspec

from mlr.filings.bridging.ledger_lines import LedgerLines
from mlr.intake.ledger import exhibit
from mlr.intake.ledger.filling import chart_of
from mlr.intake.models import LedgerUse
from mlr.models import Filing
from reconciliation.trial_balance.account_map import Rules
from reconciliation.trial_balance.months import is_whole_months, months_between


def lines_by_month(filing: Filing) -> LedgerLines | None:
    """By the map as it stood when the ledger was applied."""
    if exhibit.NAME not in filing.exhibits:
        return None
    use = LedgerUse.objects.select_related("ledger").filter(filing=filing).first()
    if use is None or not use.months:
        return None
    chart, known = (
        chart_of(use.ledger, msgspec.convert(use.rules, Rules), filing),
        use.ledger.months,
    )

    def lookup(segments: Sequence[str] | None, start: date, end: date) -> dict[str, Decimal] | None:
        months = months_between(start, end)
        if not is_whole_months(start, end) or not {*months} <= {*known}:
            return None
        amounts = chart.amounts(chart.post(months, segments))
        return {key: amount for key, amount in amounts.items() if chart.targets[key].is_money}

    adjustments = [
        (key, each.amount, each.reason)
        for key, made in exhibit.adjustments_of(use).items()
        for each in made
        if key in chart.targets and chart.targets[key].is_money
    ]
    return LedgerLines(partial(lookup, None), partial(lookup, use.segments or None), adjustments)
