import calendar
import re
from decimal import Decimal
from typing import Any

from django import forms
from msgspec.structs import replace

from portal.pages.forms import DayField, Form, LineField, PercentField
from portal.reading.errors import Unreadable
from portal.reading.limits import LEDGERS, megabytes
from portal.reading.tables import ENDINGS
from reconciliation.ledgers.models import Ledger
from reconciliation.trial_balance.account_map import (
    WHOLE,
    Share,
    Shares,
    pattern_of,
    require_whole,
)
from reconciliation.trial_balance.model import NO_COLUMN, Options

AS_THE_FILE_SAYS = [("", "As the file says")]
BESIDE = {
    "other_months": "Column for the rest of the calendar year",
    "in_parent": "Column for “Already inside?”",
    "note": "Column of notes",
}


def file_field(label: str, largest: int) -> forms.FileField:
    return forms.FileField(
        label=label,
        help_text=f"xlsx, xlsb, xls, ods or CSV, up to {megabytes(largest)}.",
        error_messages={"required": "Choose a file."},
        widget=forms.FileInput(attrs={"accept": ",".join(ENDINGS)}),
    )


class LedgerForm(Form):
    file = file_field("Trial balance or sheet", LEDGERS.file_bytes)


class MapFileForm(Form):
    file = forms.FileField(
        label="A table of account, line and share",
        error_messages={"required": "Choose a file."},
        widget=forms.FileInput(attrs={"accept": ",".join(ENDINGS)}),
    )
    replace_all = forms.BooleanField(label="Drop the rules that it does not have", required=False)


def _choice(label: str, choices: Any, coerce: Any = int) -> forms.TypedChoiceField:
    return forms.TypedChoiceField(
        label=label,
        choices=AS_THE_FILE_SAYS + choices,
        coerce=coerce,
        empty_value=None,
        required=False,
    )


class ReadingForm(Form):
    """Whatever a file does not say of itself."""

    year_to_date = _choice(
        "Each month holds",
        [("False", "That month alone"), ("True", "The year to date")],
        lambda text: text == "True",
    )
    year_starts = _choice(
        "Year-to-date figures restart in", list(enumerate(calendar.month_name))[1:]
    )
    first_month = DayField(
        label="First month",
        help_text="Any day of it. Only for months that have no year, or are numbered periods.",
        required=False,
    )
    signs = _choice(
        "Signs",
        [
            ("debit", "Debits are positive, credits negative"),
            ("credit", "Credits are positive, debits negative"),
            ("own", "Revenue, costs and rebates are all positive"),
        ],
        str,
    )
    scale = _choice(
        "Dollars are in", [(1, "Dollars"), (1_000, "Thousands"), (1_000_000, "Millions")]
    )
    account_rows = forms.RegexField(
        re.compile(r"^\d{1,7}([ ,]+\d{1,7})*$"),
        label="Rows that are accounts, though they look like totals",
        error_messages={"invalid": "Give the rows' numbers, such as 14, 27."},
        max_length=500,
        required=False,
    )

    def __init__(self, data: Any, ledger: Ledger) -> None:
        self.before, self.outline = ledger.options, ledger.outline
        before, outline = self.before, self.outline
        initial = {name: getattr(before, name) for name in Options.__struct_fields__}
        initial |= (before.beside or {}) | {
            "sheet": None if outline.is_every_sheet else outline.sheet,
            "columns": list(outline.used),
        }
        initial["account_rows"] = ", ".join(map(str, before.account_rows))
        super().__init__(data, initial=initial)
        texts, figures = list(outline.texts.items()), list(outline.figures.items())
        first: dict[str, forms.Field] = {}
        if len(outline.sheets) > 1:
            sheets = [("", "Every sheet that is laid out alike"), *outline.sheets.items()]
            first["sheet"] = forms.TypedChoiceField(
                coerce=int, choices=sheets, empty_value=None, required=False
            )
        if figures:
            first["columns"] = forms.TypedMultipleChoiceField(
                label="Columns of amounts",
                coerce=int,
                choices=figures,
                required=False,
                widget=forms.CheckboxSelectMultiple,
            )
        none = [(NO_COLUMN, "None")]
        first["segment_column"] = _choice("Column of segments", none + texts)
        first["detail_column"] = _choice("Also tell accounts apart by", texts)
        first["detail_column"].help_text = "Such as the department, to map each one's salaries."
        last = {
            name: _choice(label, none + (figures if name == "other_months" else texts))
            for name, label in BESIDE.items()
        }
        self.fields = first | self.fields | last
        self.order_fields([outline.asked])
        if outline.asked == "year_to_date":
            asked: Any = self.fields["year_to_date"]
            asked.choices, asked.required = [("", "Choose"), *asked.choices[1:]], True

    @property
    def options(self) -> Options:
        given, before = dict(self.cleaned_data), self.before
        beside = {name: column for name in BESIDE if (column := given.pop(name)) is not None}
        given["account_rows"] = tuple(map(int, re.findall(r"\d+", given["account_rows"])))
        columns = tuple(given.pop("columns", ()))
        if given.setdefault("sheet", None) not in (None, self.outline.sheet):
            # The columns on the page were the other sheet's.
            given |= {"segment_column": None, "detail_column": None, "account_rows": ()}
            return replace(before, columns=(), beside=None, **given)
        is_unchanged = not before.columns and columns == tuple(sorted(self.outline.used))
        return replace(
            before, columns=() if is_unchanged else columns, beside=beside or None, **given
        )


class RuleForm(Form):
    """One rule, with its lines' shares. `choices` are the lines, by key."""

    account = LineField(
        "Account",
        help_text="A number, a prefix such as 50*, a range such as 5000..5099, or a name.",
    )

    def __init__(self, data: Any, choices: dict[str, str], pattern: str, shares: Shares) -> None:
        initial: dict[str, Any] = {"account": pattern}
        for place, share in enumerate(shares):
            initial[f"line{place}"] = share.line
            initial[f"share{place}"] = share.percent if len(shares) > 1 else None
        super().__init__(data, initial=initial)
        self.reversed = {share.line for share in shares if share.reverse}
        self.places = range(max(4, len(shares) + 1))
        lines = [
            ("", ""),
            *({s.line: s.line for s in shares if s.line not in choices} | choices).items(),
        ]
        for place in self.places:
            self.fields[f"line{place}"] = forms.ChoiceField(
                label=f"Line {place + 1}", choices=lines, required=not place
            )
            self.fields[f"share{place}"] = PercentField(
                label=f"Share {place + 1} (%)",
                min_value=Decimal("0.0001"),
                max_value=100,
                required=False,
            )

    @property
    def pairs(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        return [(self[f"line{place}"], self[f"share{place}"]) for place in self.places]

    def clean_account(self) -> str:
        try:
            return pattern_of(self.cleaned_data["account"])
        except Unreadable as error:
            raise forms.ValidationError(str(error)) from None

    def clean(self) -> None:
        if not self.errors:
            try:
                require_whole(self.shares)
            except Unreadable as error:
                raise forms.ValidationError(str(error)) from None

    @property
    def shares(self) -> Shares:
        given = self.cleaned_data
        return tuple(
            Share(line, given[f"share{place}"] or WHOLE, line in self.reversed)
            for place in self.places
            if (line := given[f"line{place}"])
        )
