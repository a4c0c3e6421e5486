"""Last year's remittance is settled; this year's is paid in part."""

from datetime import timedelta
from decimal import Decimal

from mlr.demo.clock import on_day
from mlr.demo.contents import Demo
from mlr.models import Filing
from mlr.remittances import actions
from mlr.remittances.ledger import Kind, Ledger, owing

MATCHES = [
    ("Families and children", Decimal(58), Decimal("62.65")),
    ("Expansion adults", Decimal(42), Decimal(90)),
]


def seed(demo: Demo) -> None:
    state = demo.nevada
    for filing in owing(Filing.objects.filter(agency=state.agency)):
        approved = filing.versions.latest("number").decisions.latest("pk").at.date()
        with on_day(approved):
            actions.set_matches(filing.pk, MATCHES, by=state.reviewer)
        owed = Ledger(filing).owed
        first_part = round(owed / 2, -3)
        entries = [(2, Kind.NOTICE, owed), (9, Kind.RECEIPT, first_part)]
        if filing.period != state.periods[-1]:
            federal = Ledger(filing).federal_balance
            entries += [(40, Kind.RECEIPT, owed - first_part), (75, Kind.FEDERAL_RETURN, federal)]
        for days, kind, amount in entries:
            with on_day(day := approved + timedelta(days)):
                actions.enter(filing.pk, kind, by=state.reviewer, on=day, amount=amount)
