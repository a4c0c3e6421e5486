"""Settlements, and the earlier years that they pool. The working is in cents, as on the summary."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction

from mlr.engine import Earlier, Result, Rulebook, Settled
from mlr.engine.rounding import ZERO, as_decimal
from mlr.engine.schema import Settlement, Weights
from mlr.engine.settlements import band_labels, bands_in_order, shares, start_of
from mlr.intake.workbook import layout
from mlr.intake.workbook.detail_tab import UNSETTLED
from mlr.intake.workbook.summary_tab import NOT_APPLICABLE, credibility_formulas
from mlr.intake.workbook.tab_writer import Figure, Pen, fraction, months_style, to_cents

# By settlement and by figure: the cells of the earlier years.
EarlierCells = dict[tuple[str, str], list[str]]
_FIGURES = ("amount", "base", "owed", "member_months")
_LABEL, _FIGURE, _WEIGHT, _EFFECT = range(4)


def write_earlier(
    pen: Pen, subtitle: str, earlier: Mapping[str, Sequence[Earlier]]
) -> EarlierCells:
    advice = "The years that are pooled with this one. An upload never changes the portal’s own."
    pen.begin(subtitle, advice, [24, 30, 20, 20, 20, 16], across=6)
    pen.headings(*layout.EARLIER_HEADINGS.values(), right=(2, 3, 4, 5))
    cells: EarlierCells = {}
    for key, years in earlier.items():
        for year in years:
            pen.put(0, key, "words")
            pen.put(1, year.label, "words")
            for column, name in enumerate(_FIGURES, 2):
                figure = getattr(year, name)
                pen.put(
                    column, figure, months_style(figure) if name == "member_months" else "money"
                )
                cells.setdefault((key, name), []).append(pen.reference(column))
            pen.next_row()
    return cells


class SettlementsTab:
    def __init__(
        self, pen: Pen, rulebook: Rulebook, figure: Callable[[str, str], str], earlier: EarlierCells
    ) -> None:
        self.pen, self.rulebook, self.figure, self.earlier = pen, rulebook, figure, earlier

    def write(self, subtitle: str, result: Result) -> None:
        advice = (
            "Nothing is entered here. The plan pays a positive amount, the state a negative one."
        )
        self.pen.begin(subtitle, advice, [56, 20, 12, 20], across=4)
        self.pen.print_upright()
        self.pen.headings("Item", "Figure", "Weight or share", "Effect", right=(1, 2, 3), freeze=0)
        rules = {rule.key: rule for rule in self.rulebook.settlements}
        for settled in result.settlements:
            rule = rules[settled.key]
            self.pen.band(f"{rule.label} ({rule.cite})" if rule.cite else rule.label)
            amount = self._sum("amount", rule, rule.amount, settled)
            base = self._sum("base", rule, rule.base, settled)
            self._owed(rule, settled, amount, base)
            self.pen.next_row()

    def _row(self, label: str, formula: str, value: Figure, style: str, name: str = "") -> str:
        pen = self.pen
        pen.put(_LABEL, label, "total" if "total" in style else "", span=3)
        pen.formula(_EFFECT, formula, value, style, name)
        pen.next_row()
        return pen.at(_EFFECT, pen.row - 1)

    def _sum(self, what: str, rule: Settlement, weights: Weights, settled: Settled) -> str:
        pen, side = self.pen, UNSETTLED if rule.feeds else "period"
        pooled = self.earlier.get((rule.key, what), [])
        sources = ["Remittance" if n == "remittance" else self.figure(side, n) for n in weights]
        factors = [*weights.values(), *[Decimal(1)] * len(pooled)]
        effects = []
        for step, source, factor in zip(
            settled.trace[what], sources + pooled, factors, strict=True
        ):
            pen.put(_LABEL, step.label)
            pen.formula(_FIGURE, f"ROUND({source},2)", step.amount, "money")
            pen.put(_WEIGHT, factor, "right")
            pen.formula(
                _EFFECT, f"{pen.at(_FIGURE)}*{pen.at(_WEIGHT)}", step.amount * factor, "money"
            )
            effects.append(pen.at(_EFFECT))
            pen.next_row()
        own = to_cents(f"SUM({effects[0]}:{effects[len(weights) - 1]})")
        formula = f"ROUND({'+'.join([own, *effects[len(weights) :]])},2)"
        return self._row(what.capitalize(), formula, getattr(settled, what), "total money")

    def _owed(self, rule: Settlement, settled: Settled, amount: str, base: str) -> None:
        applies, tenths = f"{base}>0", "0"
        if rule.credibility:
            months = "+".join(["Member_months", *self.earlier.get((rule.key, "member_months"), [])])
            style = months_style(settled.member_months)
            cell = self._row("Member months", f"ROUND({months},2)", settled.member_months, style)
            credible, formula = credibility_formulas(cell)
            label = "Credibility, in tenths of a point"
            tenths = self._row(label, formula, settled.credibility * 10, "tenths")
            applies = f"AND({applies},{credible})"
        formula = f'IF({base}>0,{amount}/{base}+{tenths}/1000,"{NOT_APPLICABLE}")'
        ratio = NOT_APPLICABLE if settled.ratio is None else fraction(settled.ratio)
        self._row("Ratio", formula, ratio, "total percent")

        pooled = f"ROUND(ROUND(({self._bands(rule, settled, amount, base, tenths)})*100,5),0)/100"
        if paid := "+".join(self.earlier.get((rule.key, "owed"), [])):
            steps = [step for step in settled.trace["owed"] if step.key.startswith("band.")]
            total = sum((step.contribution for step in steps), Decimal(0))
            pooled = self._row(
                "For all the pooled years", f"IF({applies},{pooled},0)", total, "money"
            )
            less = f"IF({pooled}>0,MAX({pooled}-({paid}),0),MIN({pooled}-MIN({paid},0),0))"
            pooled = f"ROUND({less},2)"
        label = "Owed, less what the earlier years owed" if paid else "Owed"
        self._row(
            label, f"IF({applies},{pooled},0)", settled.owed, "total money", f"Owed_{rule.key}"
        )

    def _bands(
        self, rule: Settlement, settled: Settled, amount: str, base: str, tenths: str
    ) -> str:
        pen, bands, top = self.pen, bands_in_order(rule), self.pen.row
        sign = "-" if bands[0].above is None else ""

        def beyond(row: int) -> str:
            """How far the amount is past the start of the band in this row."""
            start = f"ROUND({base}*100,0)*(ROUND({pen.at(_FIGURE, row)}*1000,6)-{tenths})"
            return f"MAX(0,{sign}(ROUND({amount}*100,0)*1000-{start}))"

        # Unrounded, since only their sum is rounded.
        taken = shares(rule, Fraction(settled.ratio or 0))
        effects = [as_decimal(share * Fraction(max(settled.base, ZERO))) for share in taken]
        for number, (band, label) in enumerate(zip(bands, band_labels(rule), strict=True), 1):
            pen.put(_LABEL, label)
            pen.put(_FIGURE, fraction(start_of(band)), "percent")
            pen.put(_WEIGHT, fraction(band.share), "percent")
            within = beyond(pen.row) + (f"-{beyond(pen.row + 1)}" if number < len(bands) else "")
            formula = f"IF({base}>0,({within})*{pen.at(_WEIGHT)}/100000,0)"
            pen.formula(_EFFECT, formula, effects[number - 1], "money")
            pen.next_row()
        return f"SUM({pen.at(_EFFECT, top)}:{pen.at(_EFFECT, pen.row - 1)})"
