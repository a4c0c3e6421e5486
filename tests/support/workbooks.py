"""Filings for the workbook's tests, and a check of its formulas against the engine."""

import math
import random
from decimal import Decimal

from msgspec.structs import replace

from mlr.engine import Entry, Preparer, Report, builtin_names, compute, load_rulebook, merge_terms
from mlr.engine.model import Earlier
from portal.reading.tables import read_sheets
from reconciliation.comparison import Audited, Item

EDGE_MONTHS = (0, 629, 630, 5399, 5400, 8700, 12000, 45000, 45001, 286000, 380000, 380001)


def random_filing(seed, rulebook=None):
    """Leans to the edges: half cents, exact passes, the credibility table's corners, and caps."""
    chance = random.Random(seed)
    rulebook = rulebook or load_rulebook(builtin_names()[seed % len(builtin_names())])
    size = 10 ** chance.randint(7, 12)  # premium, in cents

    def cents(most, signed=False):
        return Decimal(chance.randint(-most if signed else 0, most)).scaleb(-2)

    def column():
        entries = {
            line.key: Entry(
                cents(size // 200, line.signed),
                (not line.in_parent) if line.parent and chance.random() < 0.4 else None,
            )
            for line in rulebook.lines
            if line.kind == "money" and chance.random() < 0.8 and line.key not in rulebook.computed
        }
        entries["capitation"] = Entry(Decimal(size).scaleb(-2) + cents(size // 20))
        if "community_benefit" in rulebook:
            entries["community_benefit"] = Entry(cents(size // 15))
        entries[rulebook.lines[0].key] = Entry(
            Decimal(size * 7 // 10).scaleb(-2) + cents(size // 6)
        )
        return entries

    lines = column() | {
        "member_months": Entry(
            Decimal(chance.choice((*EDGE_MONTHS, *chance.sample(range(400_000), 12))))
        ),
        "tax_exempt": Entry(Decimal(chance.randint(0, 1))),
        "premium_tax_rate": Entry(Decimal(chance.choice(("0", "2", "2.125", "3.5", "4.265")))),
    }
    terms = merge_terms(
        rulebook.terms,
        {
            "minimum_mlr": chance.choice((None, "85", "85", "86", "87.5", "90.25")),
            "remittance": chance.choice(("none", "shortfall", "shortfall", "revenue_reset")),
            "credibility_table": chance.choice(("standard", "ltss")),
            "round_credibility": chance.random() < 0.7,
            "round_mlr": chance.random() < 0.3,
            "reconciliation_threshold": chance.choice(("0.5", "1", "1.1")),
        },
    )
    if terms.minimum_mlr and chance.random() < 0.3:
        tiers = [{"below": terms.minimum_mlr, "share": "62.5"}, {"below": 80, "share": 100}]
        terms = merge_terms(terms, {"tiers": tiers, "mlr_places": chance.choice((1, 2))})
    if chance.random() < 0.2:
        lines["member_months"] = Entry(lines["member_months"].amount + Decimal("0.37"))

    def shift(key, amount):
        lines[key] = replace(lines[key], amount=lines[key].amount + amount)

    if chance.random() < 0.5:  # a denominator that puts 85% of it on a half cent, or a whole one
        lines["tax_exempt"] = Entry(Decimal(0))
        step = chance.choice((10, 1000))
        shift("capitation", -(compute(rulebook, lines, terms).denominator % step))
        shift("capitation", chance.choice((0, Decimal("0.10"))))
        result = compute(rulebook, lines, terms)
        if terms.minimum_mlr and chance.random() < 0.6:  # on the minimum, or a cent either side
            needed = (terms.minimum_mlr - result.credibility) * result.denominator / 100
            nudge = Decimal(chance.randint(-1, 1)).scaleb(-2)
            shift(rulebook.lines[0].key, round(needed, 2) - result.numerator + nudge)
    if chance.random() < 0.03:
        lines["capitation"] = Entry(Decimal(0))

    audited = {
        key: Audited(
            chance.choice((Decimal(0), cents(size), cents(size))),
            "Timing",
            tuple(Item(f"Item {n}", cents(size // 100, True)) for n in range(chance.randint(0, 2))),
        )
        for key in rulebook.rows
        if chance.random() < 0.9
    }
    if not rulebook.has_other_months and "admin_costs" in rulebook.rows:  # exactly on the threshold
        lines["admin_costs"] = Entry(Decimal(700_000) + 7_000 * terms.reconciliation_threshold)
        audited["admin_costs"] = Audited(Decimal(700_000))
    report = Report(
        lines=lines,
        other_months={
            key: Entry(entry.amount, lines.get(key, Entry()).in_parent)
            for key, entry in column().items()
            if rulebook.has_other_months
        },
        audited=audited,
        audited_source="NAIC statutory statement",
        narrative={topic.key: f"By member months.\nSee {topic.key}." for topic in rulebook.topics},
        preparer=Preparer("Plan Preparer", "Analyst", "preparer@plan.example", "0123 456"),
        earlier={
            rule.key: tuple(
                Earlier(
                    amount=cents(size),
                    base=cents(size),
                    owed=cents(size // 50),
                    member_months=9_000,
                )
                for _ in range(chance.randint(1, 2))
            )
            for rule in rulebook.settlements
            if rule.years > 1
        },
    )
    return rulebook, report, terms


def disagreements(written, recalculated):
    """Cells in which LibreOffice's result is not the engine's, which was saved with the formula."""
    found = []
    for ours, theirs in zip(read_sheets(written), read_sheets(recalculated), strict=True):
        for row in ours.rows.keys() | theirs.rows.keys():
            for column in range(max(len(sheet.rows.get(row, ())) for sheet in (ours, theirs))):
                saved, worked_out = ours.cell(row, column), theirs.cell(row, column)
                if not _same(saved.value, worked_out.value):
                    found.append(f"{saved.address}: {saved.value!r} became {worked_out.value!r}")
    return found


def _same(saved, worked_out):
    if saved == worked_out:
        return True
    try:
        first, second = (float(str(value).removesuffix("%")) for value in (saved, worked_out))
    except ValueError:
        return False
    # Ratios may differ in their last digits. Money that differs by a cent never passes.
    return math.isclose(first, second, rel_tol=1e-13, abs_tol=1e-9) and abs(first - second) < 0.001
