"""Times the engine on a whole filing under each rulebook, in CPU time on one core.

Run as `python -m benchmarks.engine`. It prints Markdown, and exits with 1 if the target is missed.
"""

import sys
import time
from collections.abc import Callable
from decimal import Decimal
from functools import partial

from mlr.engine import (
    Context,
    Entry,
    Preparer,
    Report,
    Rulebook,
    Totals,
    builtin_names,
    compute,
    evaluate,
    load_rulebook,
)
from reconciliation.comparison import ROWS, Audited, Item
from tests.support.states import OWN_MLR, PROFIT_SHARE, state

TARGET = 2_000  # filings a second
ROUNDS, CALLS = 7, 500
_LARGE = {
    "paid_claims": "170000000.17",
    "paid_medical": "170000000.17",
    "unpaid_claims": "9000000.50",
    "capitation": "220000000.99",
    "member_months": "331000",
    "tax_exempt": "1",
    "premium_tax_rate": "3.5",
}
_LAST_YEAR = Totals(
    label="last year", incurred_claims=Decimal(10**8), premium=Decimal(10**8), member_months=300_000
)
CONTEXT = Context(
    statement_attached=True,
    last_period=_LAST_YEAR,
    other_filings=(_LAST_YEAR,) * 5,
    state_records=_LAST_YEAR,
)


def whole_filing(rulebook: Rulebook) -> Report:
    """Every line has an amount, a third are inside their parents, and many checks find fault."""
    lines = {
        line.key: Entry(Decimal(_LARGE.get(line.key, f"{place}2345.67")), place % 3 == 0)
        for place, line in enumerate(rulebook.lines)
        if line.applicable
    }
    audited = Audited(Decimal("1234567.89"), "Timing", (Item("Timing", Decimal(5)),))
    return Report(
        lines=lines,
        other_months=lines if rulebook.has_other_months else {},
        audited=dict.fromkeys(ROWS, audited),
        audited_source="NAIC statutory statement",
        narrative={topic.key: "By member months." for topic in rulebook.topics},
        preparer=Preparer(name="Plan Preparer", email="preparer@plan.example"),
    )


def settling() -> Rulebook:
    """One settlement feeds a line, so the filing is computed twice."""
    ceiling = OWN_MLR | {"key": "ceiling", "bands": [{"above": 75, "share": -50}]}
    caps = [{"key": key, "cap": {"percent": 1, "of": "premium"}} for key in ("admin_costs", "ibnr")]
    own = OWN_MLR | {"credibility": True}
    return state(line=caps, settlement=[PROFIT_SHARE, own, ceiling])


def per_second(work: Callable[[], object]) -> int:
    """The median of several rounds."""
    times = []
    for _ in range(ROUNDS):
        started = time.process_time()
        for _ in range(CALLS):
            work()
        times.append(time.process_time() - started)
    return round(CALLS / sorted(times)[ROUNDS // 2])


def main() -> int:
    print("| Rulebook | Result with trace | With reconciliation and checks | Empty filing |")
    print("|---|--:|--:|--:|")
    slowest = sys.maxsize
    rulebooks = {f"`{name}`": load_rulebook(name) for name in builtin_names()}
    for name, rulebook in (rulebooks | {"Three settlements and two caps": settling()}).items():
        report, terms = whole_filing(rulebook), rulebook.terms
        rates = [
            per_second(partial(compute, rulebook, report.lines, terms)),
            per_second(partial(evaluate, rulebook, report, terms, CONTEXT)),
            per_second(partial(evaluate, rulebook, Report(), terms)),
        ]
        print(f"| {name} | {' | '.join(f'{rate:,}' for rate in rates)} |")
        slowest = min(slowest, rates[0])
    print(f"\nFilings a second. The target is {TARGET:,} results with their trace.")
    return int(slowest < TARGET)


if __name__ == "__main__":
    sys.exit(main())
