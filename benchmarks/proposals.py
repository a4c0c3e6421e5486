"""Scores the proposal of lines for ledger accounts, and times it in CPU time on one core.

Run as `python -m benchmarks.proposals`. It prints Markdown, and exits with 1 if a target is missed.
The charts in benchmarks/charts are model-labelled, with the lines of federal-2024.
"""

import csv
import random
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from mlr.engine import load_rulebook
from mlr.engine.vocabulary import matcher_for, shared_vocabulary
from reconciliation.matching import NO_LINE, Matcher

CHARTS = sorted(Path(__file__).with_name("charts").glob("*.csv"))
# Not for tuning: their scores are the ones that docs/proposals.md reports.
HELD_OUT = sorted(Path(__file__).with_name("charts").glob("held-out/*.csv"))
LEAST_RIGHT, MOST_WRONG = 0.80, 0.07
ACCOUNTS, SLOWEST, MOST_GROWTH = 5_000, 0.5, 11


@dataclass(frozen=True)
class Labelled:
    name: str
    net: int
    line: str


@dataclass(frozen=True)
class Score:
    right: float  # of the accounts that belong on a line
    wrong: float  # of all accounts

    @property
    def holds(self) -> bool:
        return self.right >= LEAST_RIGHT and self.wrong <= MOST_WRONG


def read_chart(path: Path) -> list[Labelled]:
    with path.open(encoding="utf-8", newline="") as file:
        return [
            Labelled(row["name"], 1 if row["side"] == "debit" else -1, row["line"])
            for row in csv.DictReader(file)
        ]


def score(matcher: Matcher, chart: list[Labelled]) -> Score:
    """By name and side alone. Proposing no line for an account that has one counts as wrong."""
    pairs = [(account.line, matcher.propose(account.name, account.net)) for account in chart]
    on_a_line = [line == proposal for line, proposal in pairs if line != NO_LINE]
    wrong = sum(proposal not in (None, line) for line, proposal in pairs)
    return Score(sum(on_a_line) / len(on_a_line), wrong / len(pairs))


def seconds_for(count: int) -> float:
    """From a cold start. Each name has a made-up word in it, so that no answer is remembered."""
    chance = random.Random(count)
    labelled = [account for path in CHARTS for account in read_chart(path)]
    chart = []
    for number, account in enumerate(chance.choices(labelled, k=count)):
        word = "".join(chance.choices("abcdefghijklmnoprstuvw", k=8))
        chart.append((str(100_000 + number * 15), f"{account.name} - {word}", account.net))
    rulebook = load_rulebook("federal-2024")
    shared_vocabulary.cache_clear()
    matcher_for.cache_clear()
    started = time.process_time()
    matcher_for(rulebook).propose_all(chart)
    return time.process_time() - started


def main() -> int:
    matcher = matcher_for(load_rulebook("federal-2024"))
    print("| Chart | Accounts | Right | Wrong |\n|---|--:|--:|--:|")
    scores = []
    charts = {path.stem: read_chart(path) for path in CHARTS}
    held_out = {f"held-out/{path.stem}": read_chart(path) for path in HELD_OUT}
    together = [account for chart in held_out.values() for account in chart]
    for name, chart in (charts | held_out | {"All held out": together}).items():
        scores.append(found := score(matcher, chart))
        print(f"| {name} | {len(chart)} | {found.right:.1%} | {found.wrong:.1%} |")
    print(
        f"\nThe targets are {LEAST_RIGHT:.0%} right and {MOST_WRONG:.0%} wrong. The vocabulary was "
        "tuned on all but the held-out charts."
    )
    small, large = (min(seconds_for(n) for _ in range(3)) for n in (ACCOUNTS, 10 * ACCOUNTS))
    print(
        f"\n{ACCOUNTS:,} accounts take {small:.2f} s (target {SLOWEST} s), and ten times that "
        f"{large:.2f} s: {large / small:.1f} times as long (target {MOST_GROWTH})."
    )
    is_quick = small <= SLOWEST and large <= MOST_GROWTH * small
    return int(not (is_quick and all(each.holds for each in scores)))


if __name__ == "__main__":
    sys.exit(main())
