"""Summary Calculation: the MLR, the verdict and the remittance, with their working.

Spreadsheets calculate in binary fractions, which can tip a half cent or an exact pass the wrong
way. So the working is in whole cents and tenths of a point, which they hold exactly.
"""

from decimal import Decimal

from mlr.engine import Result, Rulebook, Terms
from mlr.engine.rounding import as_decimal
from mlr.engine.schema import CredibilityTable
from mlr.engine.standard import interpolate
from mlr.engine.terms import CREDIBILITY_TABLES
from mlr.intake.workbook.tab_writer import NOTHING, Figure, Pen, fraction, months_style

NOT_APPLICABLE = "n/a"
_VERDICTS = {True: "Yes", False: "No", None: NOT_APPLICABLE}
# What the numerator must reach, and what it is, both in thousandths of a cent.
_NEEDED = "Denominator_cents*(Minimum_tenths-Credibility_tenths)"
_REACHED = "Numerator_cents*1000"
_REVENUE_RESET = f"MAX(0,({_NEEDED}-{_REACHED})/(Minimum_tenths-Credibility_tenths))"


def _shortfall(tenths: str) -> str:
    """In cents, from an MLR in tenths of a point."""
    return (
        f'IF(Round_MLR="Yes",Denominator_cents*ROUND({tenths}-Adjusted_tenths,6),'
        f"Denominator_cents*({tenths}-Credibility_tenths)-{_REACHED})/1000"
    )


def _tiers(count: int) -> str:
    """Each tier's share of the shortfall below it, less the shortfall below the next."""
    below = [f"MAX(0,{_shortfall(f'ROUND(Tier_{n}_below*1000,6)')})" for n in range(1, count + 1)]
    each = zip(range(1, count + 1), below, [*below[1:], "0"], strict=False)
    return f"ROUND({'+'.join(f'Tier_{n}_share*({this}-{then})' for n, this, then in each) or 0},5)"


def credibility_formulas(months: str) -> tuple[str, str]:
    """For any number of member months: whether it is credible, and its tenths of a point."""

    def interpolated(name: str) -> str:
        at = f"MIN(MATCH({months},{name}_months,1),ROWS({name}_months)-1)"
        low, high, start, end = (
            f"INDEX({name}_{column},{at}{step})"
            for column in ("months", "points")
            for step in ("", "+1")
        )
        return f"{start}+({end}-{start})*({months}-{low})/({high}-{low})"

    exact = f'IF(Credibility_table="ltss",{interpolated("ltss")},{interpolated("standard")})*1000'
    rounded = f'IF(Round_credibility="Yes",ROUND(ROUND({exact},10),0),ROUND({exact},13))'
    credible = f"{months}>={_by_table('least')}"
    return credible, f"IF(AND({credible},{months}<={_by_table('most')}),{rounded},0)"


class SummaryTab:
    def __init__(self, pen: Pen, rulebook: Rulebook, terms: Terms, result: Result) -> None:
        self.pen, self.rulebook, self.terms, self.result = pen, rulebook, terms, result

    def write(self, subtitle: str, totals: dict[str, list[str]], member_months: str) -> None:
        advice = "Nothing is entered here. The terms are on the Attestation tab."
        self.pen.begin(subtitle, advice, [36, 22, 18, 50], across=4)
        self.pen.print_upright()
        self.pen.headings("Measure", "Result", "How it is found", "", right=(1,))
        self._ratio(totals)
        self._credibility(member_months)
        self._standard()
        self.pen.next_row()
        self._working()
        for name in CREDIBILITY_TABLES:
            self.pen.next_row()
            self._table(name, getattr(self.rulebook.form.credibility, name))

    def _row(
        self, label: str, formula: str, result: Figure, style: str, name: str = "", how: str = ""
    ) -> None:
        pen, row_style = self.pen, "total" if "total" in style else ""
        pen.put(0, label, row_style)
        pen.formula(1, formula, NOT_APPLICABLE if result is None else result, style, name)
        pen.put(2, how, f"{row_style} small indent", span=2)
        pen.next_row()

    def _ratio(self, totals: dict[str, list[str]]) -> None:
        result, row = self.result, self._row

        def total(label: str, key: str) -> None:
            how = "From the Detailed Calculation tab"
            row(label, totals[key][0], getattr(result, key), "money", key.capitalize(), how)

        self.pen.band("Medical loss ratio")
        total("Incurred claims", "incurred_claims")
        total("Quality improvement", "quality")
        formula, how = "ROUND(Incurred_claims+Quality,2)", "Incurred claims + quality improvement"
        row("Numerator", formula, result.numerator, "total money", "Numerator", how)
        total("Premium revenue", "premium")
        total("Taxes and fees", "taxes")
        formula, how = "ROUND(Premium-Taxes,2)", "Premium revenue − taxes and fees"
        row("Denominator", formula, result.denominator, "total money", "Denominator", how)
        formula = f'IF(Denominator>0,Numerator/Denominator,"{NOT_APPLICABLE}")'
        how = "Numerator ÷ denominator"
        row("Unadjusted MLR", formula, fraction(result.unadjusted_mlr), "total ratio", how=how)

    def _credibility(self, member_months: str) -> None:
        result, row = self.result, self._row
        self.pen.band("Credibility")
        how = "For the period as it is, never annualized"
        row(
            "Member months",
            f"ROUND({member_months},2)",
            result.member_months,
            months_style(result.member_months),
            "Member_months",
            how,
        )
        row(
            "Credibility class",
            f'IF(Member_months<{_by_table("least")},"non-credible",'
            f'IF(Member_months>{_by_table("most")},"full","partial"))',
            result.credibility_class,
            "right",
            "Credibility_class",
            "Only a partially credible plan gets an adjustment",
        )
        how = "Interpolated in the table below"
        row(
            "Credibility adjustment",
            "Credibility_tenths/1000",
            fraction(result.credibility),
            "ratio",
            how=how,
        )
        show_misses_in_full(self.pen, 1)
        row(
            "Adjusted MLR",
            f'IF(Denominator>0,Adjusted_tenths/1000,"{NOT_APPLICABLE}")',
            fraction(result.adjusted_mlr),
            "total ratio",
            "Adjusted_MLR",
            "Unadjusted MLR + credibility adjustment",
        )

    def _standard(self) -> None:
        result, row = self.result, self._row
        self.pen.band("Standard and remittance")
        formula = f'IF(ISNUMBER(Minimum_MLR),Minimum_MLR,"{NOT_APPLICABLE}")'
        row("Minimum MLR", formula, fraction(result.minimum_mlr), "ratio", how="From the terms")
        reached = f'IF(Round_MLR="Yes",Adjusted_tenths>=Minimum_tenths,{_REACHED}>={_NEEDED})'
        self.pen.highlight(1, 'Meets_standard="No"', font_color="#B50909", bold=True)
        row(
            "Meets the standard",
            "IF(AND(ISNUMBER(Minimum_MLR),Denominator>0),"
            f'IF(OR(Credibility_class="non-credible",{reached}),"Yes","No"),"{NOT_APPLICABLE}")',
            _VERDICTS[result.meets_standard],
            "right",
            "Meets_standard",
            "Yes if the adjusted MLR reaches the minimum, or the plan is non-credible",
        )
        how = (
            "shortfall: (minimum − adjusted MLR) × denominator\n"
            "revenue_reset: denominator − numerator ÷ (minimum − credibility)"
        )
        if self.terms.remittance == "tiers":
            how = "Each tier’s share of the shortfall in it × denominator"
        row(
            "Remittance",
            'IF(Meets_standard="No",ROUND('
            f'IF(Remittance_formula="shortfall",{_shortfall("Minimum_tenths")},'
            f'IF(Remittance_formula="revenue_reset",{_REVENUE_RESET},'
            f'IF(Remittance_formula="tiers",{_tiers(len(self.terms.tiers))},0))),0)/100,0)',
            result.remittance,
            "total money",
            "Remittance",
            how,
        )
        for each in result.settlements:
            how = "From the Settlements tab. The state pays a negative amount"
            row(each.label, f"Owed_{each.key}", each.owed, "total money", how=how)

    def _working(self) -> None:
        result, row = self.result, self._row
        self.pen.band(
            "Working, in whole cents and tenths of a point so that no rounding error creeps in"
        )
        for name, amount in (("Numerator", result.numerator), ("Denominator", result.denominator)):
            row(f"{name} in cents", f"ROUND({name}*100,0)", amount * 100, "count", f"{name}_cents")
        points = f"{_by_table('adjustment')}*1000"
        row(
            "Credibility in tenths of a point",
            f'IF(Round_credibility="Yes",ROUND(ROUND({points},10),0),ROUND({points},13))',
            result.credibility * 10,
            "tenths",
            "Credibility_tenths",
        )
        exact = f"{_REACHED}/Denominator_cents+Credibility_tenths"
        scale = "10^(MLR_places-1)"
        scaled = f"{_REACHED}*{scale}/Denominator_cents+Credibility_tenths*{scale}"
        row(
            "Adjusted MLR in tenths of a point",
            f'IF(Denominator>0,IF(Round_MLR="Yes",ROUND({scaled},0)/{scale},{exact}),0)',
            (result.adjusted_mlr or 0) * 10,
            "tenths",
            "Adjusted_tenths",
        )
        row(
            "Minimum MLR in tenths of a point",
            "IF(ISNUMBER(Minimum_MLR),ROUND(Minimum_MLR*1000,6),0)",
            (result.minimum_mlr or 0) * 10,
            "tenths",
            "Minimum_tenths",
        )

    def _table(self, name: str, table: CredibilityTable) -> None:
        pen, months = self.pen, self.result.member_months
        adjustment = as_decimal(interpolate(table, months)[1]) / 100
        pen.band(f"Credibility table: {CREDIBILITY_TABLES[name]}")
        pen.headings("Member months", "Adjustment", "For this plan", right=(0, 1, 2))
        top, last = pen.row, len(table.points) - 1
        for place, (least, points) in enumerate(
            zip(table.member_months, table.points, strict=True)
        ):
            pen.put(0, least, "count")
            pen.put(1, fraction(points), "ratio")
            here, value = pen.at(0), pen.at(1)
            if place == 0:
                pen.define(f"{name}_least", 0)
            if place == last:
                pen.define(f"{name}_most", 0)
                applies, formula = months == least, f'IF(Member_months={here},{value},"{NOTHING}")'
            else:
                then, next_value = pen.at(0, pen.row + 1), pen.at(1, pen.row + 1)
                applies = least <= months < table.member_months[place + 1]
                formula = (
                    f"IF(AND(Member_months>={here},Member_months<{then}),"
                    f'{value}+({next_value}-{value})*(Member_months-{here})/({then}-{here}),"{NOTHING}")'
                )
            pen.formula(2, formula, adjustment if applies else None, "percent")
            pen.next_row()
        for column, what in enumerate(("months", "points")):
            pen.define_range(f"{name}_{what}", column, top)
        pen.put(0, "Adjustment under this table", "total", span=2)
        formula = f"SUM({pen.at(2, top)}:{pen.at(2, pen.row - 1)})"
        pen.formula(2, formula, adjustment or Decimal(0), "total percent", f"{name}_adjustment")
        pen.next_row()


def show_misses_in_full(pen: Pen, column: int) -> None:
    """More decimals for an MLR in this cell, where two would seem to meet a missed standard."""
    for places in (10, 6, 4):
        seems_met = f'IF(Meets_standard="No",ROUND({pen.at(column)},{places})>=Minimum_MLR,FALSE)'
        pen.highlight(column, seems_met, num_format=f"0.{'0' * (places + 2)}%")


def _by_table(cell: str) -> str:
    return f'IF(Credibility_table="ltss",ltss_{cell},standard_{cell})'
