"""The account map as it is downloaded, which `read_map` takes back."""

from collections.abc import Iterable, Mapping

from portal import exports
from reconciliation.trial_balance.account_map import Shares, pattern_for
from reconciliation.trial_balance.model import Account


def map_table(rules: Mapping[str, Shares], unmapped: Iterable[Account] = ()) -> exports.Table:
    """Accounts with no rule follow with their names, to be filled in."""
    rows: list[list[object]] = [
        [
            pattern,
            share.line,
            None if len(shares) == 1 else share.percent,
            share.reverse or None,
            None,
        ]
        for pattern, shares in sorted(rules.items())
        for share in shares
    ]
    rows += [[pattern_for(account), None, None, None, account.name] for account in unmapped]
    columns = [
        exports.Column(name, "number" if name == "share" else "text")
        for name in ("account", "line", "share", "reverse", "name")
    ]
    kept = [n for n in range(5) if n < 3 or any(row[n] for row in rows)]
    return exports.Table(
        "Account map", [columns[n] for n in kept], [[row[n] for n in kept] for row in rows]
    )
