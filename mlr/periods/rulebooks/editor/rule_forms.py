"""Settlements and reconciliation rows, in plain words."""

from decimal import Decimal
from typing import Any

from django import forms

from mlr.engine.inheritance import Tables
from mlr.engine.schema import Band, ReconciliationRow, Settlement
from mlr.engine.settlements import bands_in_order, start_of
from mlr.engine.state_validation import MOST_BANDS, MOST_YEARS
from mlr.models import RulebookDraft
from mlr.periods.rulebooks.editor.edit_form import (
    EditForm,
    choice_field,
    figure_choices,
    in_a_row,
    money_lines,
    put,
)
from mlr.periods.rulebooks.editor.weighted_sums import WeightedSum
from portal.pages.forms import LineField, PercentField

_ONE = Decimal(1)
_MLR: dict[str, Any] = {"key": "", "amount": {"numerator": _ONE}, "base": {"denominator": _ONE}}
# What a new settlement can start from, by the words of its link.
STARTING_POINTS = {
    "own-mlr": Settlement(
        label="The state's own MLR", bands=(Band(below=Decimal(88), share=Decimal(100)),), **_MLR
    ),
    "profit-share": Settlement(
        key="",
        label="Profit share",
        amount={"premium": _ONE}
        | dict.fromkeys(("incurred_claims", "quality", "taxes", "non_claims"), -_ONE),
        base={"premium": _ONE},
        bands=(Band(above=Decimal(3), share=Decimal(50)),),
    ),
    "ceiling": Settlement(
        label="MLR ceiling", bands=(Band(above=Decimal(95), share=Decimal(-50)),), **_MLR
    ),
}


class SettlementForm(EditForm):
    label = LineField("Name")
    cite = LineField("Basis", required=False, help_text="The regulation or contract section.")
    side = forms.ChoiceField(
        label="Money is owed when that percent is",
        choices=[("below", "Below a level"), ("above", "Above a level")],
        widget=forms.RadioSelect,
    )
    credibility = forms.BooleanField(
        label="Add the credibility adjustment, and let a non-credible plan owe nothing",
        required=False,
    )
    years = forms.IntegerField(
        label="Years to pool",
        min_value=1,
        max_value=MOST_YEARS,
        widget=forms.NumberInput({"class": "figure-input"}),
        help_text="With 3, the two approved years before are added in, less what they owed.",
    )

    def __init__(self, draft: RulebookDraft, rule: Settlement, data: Any = None) -> None:
        kept = {n: getattr(rule, n) for n in ("label", "cite", "credibility", "years", "feeds")}
        side = "below" if rule.bands[0].above is None else "above"
        super().__init__(draft, data, initial=kept | {"side": side})
        self.key = rule.key
        figures = figure_choices(
            self.rulebook, "Choose", remittance="Remittance", member_months="Member months"
        )
        self.sums = {
            "amount": WeightedSum(self, "amount", "Take this amount", rule.amount, figures),
            "base": WeightedSum(self, "base", "As a percent of", rule.base, figures),
        }
        self.fields["feeds"] = choice_field(
            "Put what is owed on a line",
            [("", "No: it stands beside the MLR"), *money_lines(self.rulebook)],
            help_text="The portal then fills in that line, and computes the MLR again.",
        )
        self.bands = [
            [f"band_{number}_{part}" for part in ("start", "payer", "share")]
            for number in self.count_rows("band", len(rule.bands), MOST_BANDS)
        ]
        payers = [("plan", "the plan"), ("state", "the state")]
        for number, (start, payer, share) in enumerate(self.bands, 1):
            self.fields[start] = in_a_row(
                PercentField(label=f"Band {number}: level", required=False)
            )
            self.fields[payer] = choice_field(f"Band {number}: who pays", payers)
            self.fields[share] = in_a_row(
                PercentField(
                    label=f"Band {number}: share", required=False, min_value=0, max_value=100
                )
            )
        for names, band in zip(self.bands, bands_in_order(rule), strict=False):
            typed = (start_of(band), "state" if band.share < 0 else "plan", abs(band.share))
            self.initial.update(zip(names, typed, strict=True))

    @property
    def band_rows(self) -> list[list[forms.BoundField]]:
        return [[self[name] for name in names] for names in self.bands]

    def clean(self) -> None:
        given = self.cleaned_data
        given |= {name: each.cleaned() for name, each in self.sums.items()}
        given["bands"] = []
        for start, payer, share in self.bands:
            blank = [name for name in (start, share) if given.get(name) is None]
            if not blank:
                signed = -given[share] if given.get(payer) == "state" else given[share]
                given["bands"].append({given.get("side"): given[start], "share": signed})
            elif len(blank) == 1 and not self.has_error(blank[0]):
                self.add_error(blank[0], "A band needs both its level and its share.")

    def apply(self, whole: Tables) -> None:
        given = self.cleaned_data
        names = ("label", "cite", "amount", "base", "bands", "credibility", "years")
        key = self.key or self.fresh_key(given["label"], whole, "settlement")
        entry = {"key": key, "feeds": given["feeds"] or None} | {n: given[n] for n in names}
        put(whole, "settlement", entry)

    def field_for(self, problem: str) -> str | None:
        firsts = {name: each.first_field for name, each in self.sums.items()}
        firsts["bands"] = self.bands[0][0]
        return firsts.get(getattr(problem, "field", "")) or super().field_for(problem)


class ReconciliationRowForm(EditForm):
    label = LineField("Name", help_text="As the audited statement names it.")

    def __init__(self, draft: RulebookDraft, row: ReconciliationRow, data: Any = None) -> None:
        super().__init__(draft, data, initial={"label": row.label})
        self.key, figures = row.key, figure_choices(self.rulebook, "Choose")
        self.sum = WeightedSum(self, "reported", "Compare it with", row.reported, figures)

    def clean(self) -> None:
        self.cleaned_data["reported"] = self.sum.cleaned()

    def apply(self, whole: Tables) -> None:
        # The first row of a state's own joins the usual six, which it would otherwise replace.
        rulebook, given = self.rulebook, self.cleaned_data
        whole["reconcile"] = [
            {"key": key, "label": label, "reported": rulebook.row_weights[key]}
            for key, label in rulebook.rows.items()
        ]
        key = self.key or self.fresh_key(given["label"], whole, "reconcile")
        put(
            whole, "reconcile", {"key": key, "label": given["label"], "reported": given["reported"]}
        )

    def field_for(self, problem: str) -> str | None:
        return super().field_for(problem) or self.sum.first_field


class RemovalForm(EditForm):
    """Takes out the settlement, row or schedule whose button was pressed."""

    def __init__(self, draft: RulebookDraft, table: str, data: Any = None) -> None:
        super().__init__(draft, data)
        self.table = table

    def apply(self, whole: Tables) -> None:
        key = self.data.get("remove")
        whole[self.table] = [entry for entry in whole.get(self.table, []) if entry["key"] != key]
