"""Accounts, sent through a map to lines. Lines are only keys here, each with its sign."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from reconciliation.matching import NO_LINE
from reconciliation.trial_balance.account_map import AccountMap, Share, Shares, split
from reconciliation.trial_balance.model import TrialBalance


class Target(NamedTuple):
    """A line takes `sign` times an account's debits less its credits."""

    sign: int
    is_money: bool = True


class Posting(NamedTuple):
    account: int  # its place in the trial balance
    share: Share
    cents: int  # in the line's own sign


@dataclass
class Posted:
    nets: list[int]
    lines: dict[str, list[Posting]] = field(default_factory=lambda: defaultdict(list))
    unmapped: list[int] = field(default_factory=list)
    left_out: list[int] = field(default_factory=list)  # mapped wholly to no line


class Chart:
    """A trial balance with the rule for each account, worked out once for every span posted."""

    def __init__(
        self, balance: TrialBalance, rules: Mapping[str, Shares], targets: Mapping[str, Target]
    ) -> None:
        self.balance, self.rules, self.targets = balance, rules, targets
        self.patterns = list(map(AccountMap(rules).pattern, balance.accounts))
        # A map outlasts forms. A rule for a line that this one lacks is no rule.
        usable = {
            pattern: rules[pattern]
            for pattern in set(self.patterns)
            if pattern and all(s.line in targets or s.line == NO_LINE for s in rules[pattern])
        }
        self.shares: list[Shares | None] = [usable.get(p or "") for p in self.patterns]

    def post(
        self, months: Collection[int] | None = None, segments: Collection[str] | None = None
    ) -> Posted:
        return self.post_nets(self.balance.nets(months, segments))

    def post_nets(self, nets: list[int]) -> Posted:
        posted, is_signed = Posted(nets), self.balance.is_signed
        for place, (net, shares) in enumerate(zip(nets, self.shares, strict=True)):
            if shares is None:
                posted.unmapped.append(place)
                continue
            if len(shares) == 1 and shares[0].line == NO_LINE:
                posted.left_out.append(place)
            for share, cents in zip(shares, split(net, shares), strict=True):
                if share.line != NO_LINE:
                    sign = self.targets[share.line].sign if is_signed else 1 - 2 * share.reverse
                    posted.lines[share.line].append(Posting(place, share, cents * sign))
        return posted

    def amounts(self, posted: Posted) -> dict[str, Decimal]:
        """Of each line. A ledger may keep a count on either side."""
        found = {}
        for key, postings in posted.lines.items():
            is_count = not self.targets[key].is_money
            cents = sum(posting.cents for posting in postings)
            cents = abs(cents) if is_count and self.balance.is_signed else cents
            found[key] = self.balance.amount(cents, is_count=is_count)
        return found
