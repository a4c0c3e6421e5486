"""Audited statements for a test's plan, and filings that use them."""

from decimal import Decimal

from django.core.files.uploadedfile import SimpleUploadedFile

from mlr.filings.actions import edits
from mlr.filings.drafts import Draft
from mlr.filings.sample_figures import made_up_values
from mlr.filings.sections import SECTIONS
from mlr.models import Filing
from reconciliation.comparison import ROWS
from reconciliation.statements import actions


def draft_of(filing):
    return Draft(Filing.objects.with_parties().get(pk=filing.pk))


def add_statement(world, start, end, *, opinion="unmodified", changing=None, **amounts):
    """Rows that are not given hold 1,000,000."""
    amounts = {
        row: Decimal(amount) for row, amount in (dict.fromkeys(ROWS, 10**6) | amounts).items()
    }
    details = actions.Details(start, end, "statutory", "Example Audit LLP", opinion, amounts)
    upload = SimpleUploadedFile(f"statement-{end.year}.txt", f"Audited to {end}\n".encode())
    statement_id = changing and changing.pk
    saved = actions.save(world.plan, details, upload, by=world.preparer, statement_id=statement_id)
    return saved.statement


def fill_bridged(world, filing, values=None):
    """Complete, with 0 in each cell of the bridge and commentary on every row."""
    draft = draft_of(filing)
    made_up = made_up_values(filing.rulebook, seed=filing.pk).items()
    entered = {name: value for name, value in made_up if name in draft.fields}
    entered |= {name: "0" for name in draft.fields if name.startswith("bridge.")}
    entered |= {f"audited.{row}.commentary": "Timing." for row in filing.rulebook.rows}
    edits.save_all(filing.pk, entered | (values or {}), by=world.preparer)
    Filing.objects.filter(pk=filing.pk).update(opened_sections=list(SECTIONS))
    filing.refresh_from_db()
