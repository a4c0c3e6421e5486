"""A result as `manage.py ledger` prints it."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from mlr.engine import format_money
from mlr.intake.ledger.results import Result
from mlr.intake.terminal import bullets, joined, tabulated
from reconciliation.trial_balance.months import first_day

Proposals = Sequence[str | None]


def notes_of(result: Result, kind: str) -> list[str]:
    notes = [(note.kind, note.text) for note in result.balance.notes] + result.scope_notes
    notes += [("warning", text) for text in result.warnings]
    return [text for each, text in notes if each == kind]


def unmapped_net(result: Result) -> Decimal:
    accounts = result.balance.accounts
    dollars = (result.net(place) for place in result.unmapped if not accounts[place].is_count)
    return sum(dollars, Decimal("0.00"))


def as_json(result: Result, proposals: Proposals) -> dict[str, Any]:
    """A split account's `line` is that of its largest share."""
    accounts = []
    for place, account in enumerate(result.balance.accounts):
        shares = result.chart.shares[place] or ()
        accounts.append(
            {
                "account": account.key,
                "name": account.name,
                "net": f"{result.net(place):f}",
                "line": max(shares, key=lambda share: share.percent).line if shares else None,
                "proposal": None if shares else proposals[place],
                "shares": {share.line: f"{share.percent:f}" for share in shares},
            }
        )
    return {
        "rulebook": result.rulebook.name,
        "lines": {key: f"{amount:f}" for key, amount in result.amounts.items()} | result.answers,
        "balanced": result.balance.is_balanced,
        "unmapped": f"{unmapped_net(result):f}",
        "months": [f"{first_day(month):%Y-%m}" for month in result.months],
        "segments": list(result.segments or result.balance.segments),
        "used": notes_of(result, "used"),
        "left": notes_of(result, "left"),
        "warnings": notes_of(result, "warning"),
        "accounts": accounts,
    }


def to_text(result: Result, proposals: Proposals) -> str:
    balance, unmapped = result.balance, result.unmapped
    figures = {key: format_money(amount) for key, amount in result.amounts.items()} | result.answers
    lines = [(key, result.rulebook.line(key).label[:50], text) for key, text in figures.items()]
    open_rows = [
        (balance.accounts[p].label[:50], format_money(result.net(p)), proposals[p] or "")
        for p in unmapped
    ]
    state = "It balances." if balance.is_balanced else "It does not balance."
    title = f"Accounts with no rule ({format_money(unmapped_net(result))} net), and their proposals"
    blocks = [
        [f"{len(balance.accounts):,} accounts, {len(unmapped):,} with no rule. {state}"],
        tabulated("Lines", lines, {2}) if lines else [],
        tabulated(title, open_rows, {1}) if open_rows else [],
        bullets("Used", notes_of(result, "used")),
        bullets("Left out", notes_of(result, "left")),
        bullets("Warnings", notes_of(result, "warning")),
    ]
    return joined(blocks)
