"""What `manage.py verify` runs: the `verify(report)` of each app's `verification` module.

The portal may be in use meanwhile. So a check compares rows that can change within one query,
and reads a row before the rows that were committed with it.
"""

from collections import Counter
from dataclasses import dataclass, field

from portal.apps import modules_named


@dataclass
class Report:
    # How many of each kind of thing were checked, by its plural name.
    checked: Counter[str] = field(default_factory=Counter)
    problems: list[str] = field(default_factory=list)

    def add(self, thing: str, problem: str) -> None:
        self.problems.append(f"{thing}: {problem}.")


def inspect() -> Report:
    report = Report()
    for module in modules_named("verification"):
        module.verify(report)
    return report
