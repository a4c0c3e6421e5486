"""Detailed Calculation: what each line adds to its total, as formulas made from the rulebook."""

from dataclasses import dataclass
from decimal import Decimal

from mlr.engine import (
    PART_LABELS,
    TOTALS,
    Column,
    Entry,
    Evaluation,
    Line,
    Part,
    Report,
    Result,
    Rulebook,
)
from mlr.engine.calculation import (
    amount_of,
    benefit_cap,
    cap_in_words,
    compute_unsettled,
    is_capped_before_settlements,
    is_inside,
)
from mlr.engine.rounding import ZERO, cents
from mlr.intake.workbook import layout
from mlr.intake.workbook.input_tabs import InputCells
from mlr.intake.workbook.tab_writer import Pen, to_cents

UNSETTLED = "unsettled"
# By sign and whether the line counts: what happens when it stands apart, and when it is inside.
_TREATMENTS = {
    (1, True): ("Added", "Already inside"),
    (-1, True): ("Deducted", "Already deducted"),
    (1, False): ("Reported only", "Taken out"),
    (-1, False): ("Reported only", "Added back"),
}


@dataclass
class _Side:
    """One of the report's columns, which takes three of the tab's: amount, treatment, effect."""

    column: Column
    name: str  # in the names of its cells
    first: int
    entries: dict[str, Entry]
    result: Result

    def effect(self, key: str) -> Decimal:
        steps = (step for steps in self.result.trace.values() for step in steps)
        return next((step.contribution for step in steps if step.key == key), ZERO)


class DetailTab:
    def __init__(
        self,
        pen: Pen,
        rulebook: Rulebook,
        report: Report,
        evaluation: Evaluation,
        inputs: InputCells,
    ) -> None:
        self.pen, self.rulebook, self.report, self.inputs = pen, rulebook, report, inputs
        self.sides = [_Side("period", "period", 2, report.lines, evaluation.result)]
        if other := evaluation.other_months:
            self.sides.append(_Side("other_months", "other_months", 5, report.other_months, other))
        if rulebook.computed:
            unsettled = compute_unsettled(rulebook, report.lines, rulebook.terms)
            first = 2 + 3 * len(self.sides)
            self.sides.append(_Side("period", UNSETTLED, first, report.lines, unsettled))
        self.cite_column = 2 + 3 * len(self.sides)
        # For other tabs: each total, and each line's amount, in every column of the report.
        self.references: dict[str, list[str]] = {}

    def write(self, subtitle: str) -> None:
        pen = self.pen
        advice = "Nothing is entered here. Each line follows from the Data Collection tab."
        pen.begin(subtitle, advice, [13, 56, *[19, 18, 19] * len(self.sides), 34], across=5)
        for side in self.sides:
            label = self.rulebook.column_label(side.column)
            label = "Before settlements" if side.name == UNSETTLED else label
            pen.put(side.first, label, "section center", span=3)
        pen.next_row()
        pen.headings(
            layout.REF,
            layout.LINE,
            *["Reported", "Treatment", "Effect on the total"] * len(self.sides),
            "Basis",
            right=tuple(side.first + offset for side in self.sides for offset in (0, 2)),
            freeze=2,
        )
        for part in TOTALS:
            pen.band(PART_LABELS[part])
            top = pen.row - 1  # from the band, so that a part without lines still sums
            for line in self.rulebook.lines_in(part):
                if line.kind == "money":
                    self._line(line)
                    self._cap(line)
            if part == "claims":
                self._fraud_offset()
            elif part == "taxes":
                self._community_benefit()
            self._total(part, top)

    def _label(self, ref: str, label: str, cite: str, style: str = "") -> None:
        self.pen.fill(style)
        self.pen.put(0, ref, style)
        self.pen.put(1, label, style)
        self.pen.put(self.cite_column, cite, f"{style} small indent")

    def _line(self, line: Line) -> None:
        pen = self.pen
        self._label(line.ref, line.label, line.cite)
        apart, inside = _TREATMENTS[line.sign, line.counts]
        for side in self.sides:
            amount = pen.at(side.first)
            self._refer(side, line.key, side.first)
            is_computed = line.key in self.rulebook.computed
            entered = (
                side.result.figures[line.key] if is_computed else amount_of(side.entries, line.key)
            )
            pen.formula(side.first, self._entered(side.name, line.key), cents(entered), "money")
            counted = self.figure(side.name, line.key) if line.cap else amount
            # What counts, less what is inside the parent already.
            effect = counted if line.counts else "0"
            effect_inside = "0" if line.counts and not line.cap else f"{effect}-{amount}"
            if line.sign < 0:
                effect, effect_inside = f"-({effect})", f"-({effect_inside})"
            if line.parent and not is_computed:
                # A cleared answer falls back on the rulebook's, as it does in the portal.
                answer = self.inputs[side.column, line.key].in_parent
                test = answer + ('<>"No"' if line.in_parent else '="Yes"')
                now = inside if is_inside(line, side.entries.get(line.key, Entry())) else apart
                pen.formula(side.first + 1, f'IF({test},"{inside}","{apart}")', now, "muted indent")
                effect = f"IF({test},{effect_inside},{effect})"
            else:
                pen.put(side.first + 1, apart, "muted indent")
            pen.formula(side.first + 2, effect, side.effect(line.key), "money")
        pen.next_row()

    def _cap(self, line: Line) -> None:
        if line.cap is None:
            return
        self._label("", f"Allowed: at most {cap_in_words(self.rulebook, line.cap)}", "", "muted")
        for side in self.sides:
            early = side.name == "period" and is_capped_before_settlements(self.rulebook, line)
            base = f"ROUND({self.figure(UNSETTLED if early else side.name, line.cap.of)}*100,0)"
            limit = f"MAX(0,ROUND({base}*{line.cap.percent * 100:f}/10000,0)/100)"
            formula = f"MIN({self._entered(side.name, line.key)},{limit})"
            allowed = side.result.figures.get(line.key, ZERO)
            self.pen.formula(
                side.first, formula, allowed, "money", f"Allowed_{side.name}_{line.key}"
            )
        self.pen.next_row()

    def figure(self, side: str, name: str) -> str:
        """A total, or a line after its cap, in a column of the report or before settlements."""
        if name == "numerator":
            return f"(Total_{side}_incurred_claims+Total_{side}_quality)"
        if name == "denominator":
            return f"(Total_{side}_premium-Total_{side}_taxes)"
        if name in TOTALS.values():
            return f"Total_{side}_{name}"
        return (
            f"Allowed_{side}_{name}" if self.rulebook.line(name).cap else self._entered(side, name)
        )

    def _entered(self, side: str, key: str) -> str:
        if key in self.rulebook.computed and side != "period":
            return "0"
        column: Column = "other_months" if side == "other_months" else "period"
        return f"ROUND({self.inputs[column, key].amount},2)"

    def _refer(self, side: _Side, key: str, column: int) -> None:
        if side.name != UNSETTLED:
            self.references.setdefault(key, []).append(self.pen.reference(column))

    def _amount(self, side: _Side, key: str) -> str:
        return self.figure(side.name, key)

    def reported(self) -> dict[str, str]:
        """The formula of each row of the reconciliation, over all of the report's columns."""
        if not self.rulebook.form.reconciliation_rows:
            return {key: "+".join(self.references[key]) for key in self.rulebook.rows}
        sides = [side.name for side in self.sides if side.name != UNSETTLED]
        return {
            key: "+".join(
                to_cents("+".join(f"{by:f}*{self.figure(side, n)}" for n, by in weights.items()))
                for side in sides
            )
            for key, weights in self.rulebook.row_weights.items()
        }

    def _rule(self, side: _Side, key: str, treatment: str, formula: str) -> None:
        self.pen.put(side.first + 1, treatment, "muted indent")
        self.pen.formula(side.first + 2, formula, side.effect(key), "money")

    def _fraud_offset(self) -> None:
        if (rule := self.rulebook.form.fraud_offset) is None:
            return
        self._label("", "Fraud recoveries, up to the cost of recovering them", rule.cite)
        for side in self.sides:
            smaller = (
                f"MIN({self._amount(side, rule.recoveries)},{self._amount(side, rule.expense)})"
            )
            self._rule(side, "fraud_offset", "Added back", f"MAX(0,{smaller})")
        self.pen.next_row()

    def _community_benefit(self) -> None:
        if (rule := self.rulebook.form.community_benefit) is None:
            return
        pen = self.pen
        exempt = self.inputs["period", "tax_exempt"].amount
        rate = self.inputs["period", "premium_tax_rate"].amount
        basis_points = f"MAX({rule.least_cap_percent * 100:f},ROUND({rate}*10000,6))"
        self._label("", "Cap on community benefit", rule.cite)
        cap_row = pen.row
        for side in self.sides:
            premium_cents = f"ROUND({self._amount(side, 'premium')}*100,0)"
            cap = benefit_cap(rule, self.report.lines, side.result.premium)[1]
            formula = f"MAX(0,ROUND({premium_cents}*{basis_points}/10000,0)/100)"
            pen.formula(side.first, formula, cap, "money")
        pen.next_row()

        self._label("", "Community benefit allowed, for a tax-exempt plan", rule.cite)
        for side in self.sides:
            allowed = f"MAX(0,MIN({self._amount(side, rule.line)},{pen.at(side.first, cap_row)}))"
            test = f'{exempt}="Yes"'
            if rule.replaces:
                test = f"AND({test},{allowed}>{self._amount(side, rule.replaces)})"
            self._rule(side, "community_benefit_allowed", "Added", f"IF({test},{allowed},0)")
        pen.next_row()

        if rule.replaces:
            self._label("", "Premium taxes, where community benefit is the larger", rule.cite)
            for side in self.sides:
                allowed = pen.at(side.first + 2, pen.row - 1)
                formula = f"IF({allowed}>0,-MAX(0,{self._amount(side, rule.replaces)}),0)"
                self._rule(side, "premium_taxes_replaced", "Taken out", formula)
            pen.next_row()

    def _total(self, part: Part, top: int) -> None:
        pen, name = self.pen, TOTALS[part]
        self._label("", f"Total: {PART_LABELS[part].lower()}", "", "total")
        self.references[name] = []
        for side in self.sides:
            at = side.first + 2
            formula = f"ROUND(SUM({pen.at(at, top)}:{pen.at(at, pen.row - 1)}),2)"
            total = getattr(side.result, name)
            pen.formula(at, formula, total, "total money", f"Total_{side.name}_{name}")
            self._refer(side, name, at)
        pen.next_row()
