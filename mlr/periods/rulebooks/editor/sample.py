"""A made-up filing under a draft, and what it would owe at each MLR."""

import random
from dataclasses import dataclass
from decimal import Decimal

from mlr.engine import Entry, Report, Result, Rulebook, compute, evaluate
from mlr.filings.presentation import Presentation
from mlr.filings.sample_figures import made_up_entries
from portal import charts
from portal.pages.forms import CountField, Form, PercentField

CAPITATION = Decimal(100_000_000)
_CHARTED = range(76, 101)


class SampleForm(Form):
    mlr = PercentField(label="MLR, in percent", min_value=1, max_value=200)
    months = CountField(label="Member months", min_value=1)

    usual = {"mlr": "83", "months": "400,000"}


@dataclass(frozen=True)
class Sample:
    shown: Presentation
    cuts: list[str]
    chart: charts.Chart | None


def sample_of(rulebook: Rulebook, mlr: Decimal, months: int) -> Sample:
    report = Report(lines=_entries(rulebook, mlr, months))
    evaluation = evaluate(rulebook, report, rulebook.terms)
    cuts = [finding.message for finding in evaluation.findings if finding.code == "cap_reached"]
    return Sample(
        Presentation(rulebook, report, rulebook.terms, evaluation),
        [cut.removesuffix(" Check the amount.") for cut in cuts],
        _chart(rulebook, months),
    )


def _entries(rulebook: Rulebook, mlr: Decimal, months: int) -> dict[str, Entry]:
    entries = made_up_entries(rulebook, CAPITATION, mlr, random.Random(1))
    return entries | {"member_months": Entry(Decimal(months))}


def _chart(rulebook: Rulebook, months: int) -> charts.Chart | None:
    terms = rulebook.terms
    results: list[Result] = [
        compute(rulebook, _entries(rulebook, Decimal(mlr), months), terms) for mlr in _CHARTED
    ]
    series = [
        charts.Series(each.label, [result.settlements[place].owed for result in results])
        for place, each in enumerate(results[0].settlements)
    ]
    if terms.minimum_mlr and terms.remittance != "none":
        series.insert(0, charts.Series("Remittance", [result.remittance for result in results]))
    if not series:
        return None
    return charts.line_chart(
        "What the plan owes at each MLR",
        list(_CHARTED),
        series,
        x_unit=charts.Unit.PERCENT,
        x_label="MLR before credibility and settlements",
    )
