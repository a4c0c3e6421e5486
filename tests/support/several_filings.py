"""More filings for a plan of the world."""

from mlr.filings.actions import edits
from mlr.models import Contract, Filing
from mlr.periods.actions.opening import add_filings_of

PREPARER = {
    "name": "Preparer",
    "title": "Controller",
    "email": "p@example.org",
    "phone": "775-555-0100",
}


def add_filing(world, program, period=None):
    period = period or world.period
    contract, _ = Contract.objects.get_or_create(
        plan=world.plan, program=program, defaults={"program_types": ["Comprehensive MCO"]}
    )
    add_filings_of(contract, period, by=world.admin)
    return Filing.objects.with_parties().get(contract=contract, period=period)


def file_nil(world, filing):
    values = {f"preparer.{part}": text for part, text in PREPARER.items()}
    edits.save_all(filing.pk, values | {"nil_reason": "Nobody enrolled."}, by=world.preparer)
    return filing
