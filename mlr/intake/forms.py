from collections.abc import Iterable
from typing import Any

from django import forms

from portal.pages.forms import Form, LineField, MoneyField
from portal.reading.limits import FILINGS
from reconciliation.ledgers.forms import file_field


class UploadForm(Form):
    file = file_field("Spreadsheet", FILINGS.file_bytes)


class ApplyForm(Form):
    revision = forms.IntegerField(widget=forms.HiddenInput)


class ReasonForm(ApplyForm):
    reason = LineField("Reason", max_length=500)


class AdjustmentForm(ReasonForm):
    amount = MoneyField(help_text="Added to the line. Give a reduction a minus sign.")
    field_order = ["amount", "reason"]


class LedgerApplyForm(ApplyForm):
    """With the revisions of the ledger, the map and each filing that the preview was made from."""

    rules = forms.IntegerField(widget=forms.HiddenInput)
    zero_the_rest = forms.BooleanField(required=False)

    def __init__(self, data: Any, filing_ids: Iterable[int]) -> None:
        super().__init__(data)
        for pk in filing_ids:
            self.fields[f"filing-{pk}"] = forms.IntegerField(widget=forms.HiddenInput)
