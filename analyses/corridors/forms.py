"""The forms of the corridor calculators."""

from django import forms

from analyses.corridors.calculator import aca, bands, offsets
from analyses.corridors.reports import CLAIMS_BASES, METHODS
from analyses.scenarios.fields import PercentsField, RowsField
from analyses.scenarios.forms import Group, InputsForm
from portal.pages.forms import CountField, FigureField, MoneyField, PercentField


def bands_field(label: str, help_text: str) -> RowsField:
    columns = {
        "above": PercentField(label="Starts at (%)"),
        "share": PercentField(label="Payer's share (%)"),
    }
    return RowsField(
        "Band",
        columns,
        bands.Band,
        bands.MOST_BANDS,
        label=label,
        help_text=help_text,
        required=False,
    )


class WithBands(forms.Form):
    loss_bands = bands_field(
        "Loss bands", "Costs above target: the payer pays its share. A gain share has none."
    )
    gain_bands = bands_field("Gain bands", "Costs below target: the plan pays back that share.")


class BandsForm(WithBands, InputsForm):
    struct = bands.BandsInputs
    groups = (Group("Costs", "target actual base"), Group("Bands", "loss_bands gain_bands"))

    target = MoneyField(label="Target costs ($)")
    actual = MoneyField(label="Actual costs ($)")
    base = MoneyField(
        label="Base ($)",
        required=False,
        help_text="What the thresholds are percents of, such as revenue. Blank: the target.",
    )


class WithMethod(forms.Form):
    method = forms.ChoiceField(label="Target", choices=list(METHODS.items()))
    adjustment = PercentField(
        label="Adjustment (points)",
        required=False,
        help_text="The regulation adds this to its 3% profit floor and its 20% ceiling.",
    )


class AcaForm(WithMethod, InputsForm):
    struct = aca.AcaInputs
    groups = (
        Group("The plan's year", "premium claims risk_adjustment reinsurance admin taxes"),
        Group("The corridor", "payout method adjustment"),
    )

    premium = MoneyField(label="Premium ($)")
    claims = MoneyField(label="Gross claims ($)")
    risk_adjustment = MoneyField(
        label="Risk adjustment received ($)", help_text="Negative if the plan pays."
    )
    reinsurance = MoneyField(label="Reinsurance received ($)")
    admin = MoneyField(
        label="Administration ($)",
        help_text="With profit for the simple target; without it for the regulation's.",
    )
    taxes = MoneyField(label="Taxes and fees ($)")
    payout = PercentField(
        label="Payout of a receivable (%)", help_text="A payable is always due in full."
    )


class MarketForm(WithMethod, InputsForm):
    shared_groups = (
        Group(
            "Premium, taxes and fees", "baseline_premium tax_rate member_months monthly_fees", True
        ),
        Group("Method", "claims_basis method adjustment", True),
    )

    baseline_premium = MoneyField(label="Baseline premium ($)")
    tax_rate = PercentField(label="Tax on premium (%)")
    member_months = CountField(label="Member months")
    monthly_fees = FigureField(label="Fees per member month ($)")
    risk_adjustment = PercentsField(label="Risk adjustment received (% of claims)")
    payout = PercentsField(label="Payouts of a receivable (%)")
    claims_basis = forms.ChoiceField(label="Claims level is", choices=list(CLAIMS_BASES.items()))


class CurvesForm(MarketForm):
    struct = offsets.CurveInputs
    groups = (
        Group("The plan", "claims admin reinsurance"),
        Group("What to draw", "risk_adjustment payout"),
        *MarketForm.shared_groups,
    )

    claims = PercentField(label="Claims (% of premium)")
    admin = PercentField(label="Administration (% of premium)")
    reinsurance = PercentField(label="Reinsurance (% of claims)")


class GridForm(MarketForm):
    struct = offsets.GridInputs
    groups = (
        Group("The grid", "premium admin claims reinsurance risk_adjustment payout"),
        *MarketForm.shared_groups,
    )

    premium = PercentsField(
        label="Premium (% of the baseline)", help_text="List each axis with commas between values."
    )
    admin = PercentsField(label="Administration (% of premium)")
    claims = PercentsField(label="Claims (% of premium)")
    reinsurance = PercentsField(label="Reinsurance (% of claims)")
