from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django import forms

from portal.pages.forms import DayField, Form, LineField, MoneyField, refusals_on
from reconciliation.bridge import BASES, OPINIONS, Statement, uncovered
from reconciliation.spans import Span
from reconciliation.statements.actions import Details, require_dates
from reconciliation.statements.models import AuditedStatement

_DAY = timedelta(days=1)


class StatementForm(Form):
    start = DayField(label="First day")
    end = DayField(label="Last day")
    basis = forms.ChoiceField(choices=BASES, initial="statutory")
    opinion = forms.ChoiceField(label="Auditor's opinion", choices=OPINIONS, initial="unmodified")
    auditor = LineField("Audit firm")
    file = forms.FileField(
        label="The statement's file",
        help_text="The state can open it once you submit a filing that uses it.",
        error_messages={"required": "Choose the file."},
    )
    revision = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(
        self, *bound: Any, rows: Mapping[str, str], statement: AuditedStatement | None = None
    ) -> None:
        super().__init__(*bound)
        self.rows = rows
        blank = {"required": "Enter the amount, or 0 if the statement has none."}
        for row, label in rows.items():
            self.fields[f"amount_{row}"] = MoneyField(label=label, error_messages=blank)
        if statement:
            names = ("start", "end", "basis", "opinion", "auditor", "revision")
            self.initial = {name: getattr(statement, name) for name in names}
            self.initial |= {f"amount_{k}": Decimal(v) for k, v in statement.amounts.items()}
            file = self.fields["file"]
            file.required, file.label, file.help_text = False, "Replace the file (optional)", ""

    def clean(self) -> None:
        start, end = self.cleaned_data.get("start"), self.cleaned_data.get("end")
        if start and end:
            with refusals_on(self, "end"):
                require_dates(start, end)

    @property
    def amount_fields(self) -> list[forms.BoundField]:
        return [self[f"amount_{row}"] for row in self.rows]

    @property
    def details(self) -> Details:
        given = self.cleaned_data
        amounts = {row: given[f"amount_{row}"] for row in self.rows}
        return Details(
            given["start"],
            given["end"],
            given["basis"],
            given["auditor"],
            given["opinion"],
            amounts,
        )


def suggestion(entered: Sequence[Statement], periods: Sequence[Span]) -> dict[str, Any]:
    """The first fiscal year that a period still lacks, from the same auditor as the last."""
    last = entered[-1] if entered else None
    like_last = {"basis": last.basis, "auditor": last.auditor} if last else {}
    gap = next((gap for period in periods for gap in uncovered(entered, period)), None)
    if gap is None:
        return like_last
    month = (last.end + _DAY).month if last else 1
    start = date(gap.start.year - (gap.start.month < month), month, 1)
    return like_last | {"start": start, "end": start.replace(year=start.year + 1) - _DAY}
