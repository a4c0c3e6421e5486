"""Proposes which published names are the same plan, or the same program."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import combinations, product

from mlr.national.models import NationalRow
from portal.reading.tables import plain_words
from portal.states import STATES

Rows = Sequence[NationalRow]
# From 0 to 100, as rapidfuzz scores.
ALIKE = 88
SHORTEST_PREFIX = 4
START = 5
_FILLERS = {"inc", "llc", "co", "corp", "company", "of", "the", "and", "plan", "plans", "program"}
# Too common at the start of a name to tell a plan by.
_COMMON = {"health", "healthcare", "care", "community", "blue", "medicaid", "senior", "county"}


def likeness(one: str, other: str, state: str) -> float:
    """ALIKE or more where one is the other misspelled, or cut short."""
    from rapidfuzz import fuzz

    short, long = sorted((_words(one, state), _words(other, state)), key=lambda w: len("".join(w)))
    stem, whole = "".join(short), "".join(long)
    if not stem:
        return 0
    ratio = fuzz.ratio(stem, whole)
    is_start = long[: len(short)] == short or (
        len(stem) >= SHORTEST_PREFIX and whole.startswith(stem)
    )
    if is_start and not set(short) <= _COMMON:
        return max(ratio, ALIKE + ratio / 100)
    # Region 1 is no slip for Region 2, nor Berks County for Beaver County.
    starts_alike = fuzz.ratio(stem[:START], whole[:START]) >= 80
    return ratio if starts_alike and _digits(stem) == _digits(whole) else 0


def same_plans(rows: Rows, state: str) -> list[list[str]]:
    def are_apart(one: Rows, other: Rows) -> bool:
        return _report_together(one, other, lambda row: (row.program, row.group))

    return _groups(rows, "plan", lambda a, b: likeness(a[0].plan, b[0].plan, state), are_apart)


def same_programs(rows: Rows, state: str, plans: Sequence[Sequence[str]]) -> list[list[str]]:
    """A program that took over another's plans when it ended is that program renamed."""
    plan_of = {name: group[0] for group in plans for name in group}

    def score(one: Rows, other: Rows) -> float:
        alike = likeness(one[0].program, other[0].program, state)
        if not {row.program_type for row in one} & {row.program_type for row in other}:
            return alike if alike == 100 else 0
        first, second = ({plan_of[row.plan] for row in each} for each in (one, other))
        shared = len(first & second) / len(first | second)
        is_successor = shared > 0.5 and not _report_together(one, other, lambda row: None)
        return max(alike, is_successor * ALIKE + shared)

    def are_apart(one: Rows, other: Rows) -> bool:
        return _report_together(one, other, lambda row: plan_of[row.plan])

    return _groups(rows, "program", score, are_apart)


def _groups(
    rows: Rows,
    column: str,
    score: Callable[[Rows, Rows], float],
    are_apart: Callable[[Rows, Rows], bool],
) -> list[list[str]]:
    """The likest are joined first. Each group has its latest spelling first."""
    by_name: dict[str, list[NationalRow]] = defaultdict(list)
    for row in rows:
        by_name[getattr(row, column)].append(row)
    groups = {name: [name] for name in by_name}
    pairs = [(-score(by_name[a], by_name[b]), a, b) for a, b in combinations(sorted(by_name), 2)]
    for _, one, other in sorted(pair for pair in pairs if -pair[0] >= ALIKE):
        sides = [[row for name in groups[each] for row in by_name[name]] for each in (one, other)]
        if groups[one] is not groups[other] and not are_apart(*sides):
            joined = groups[one] + groups[other]
            groups |= dict.fromkeys(joined, joined)

    def recency(name: str) -> tuple[object, ...]:
        return (
            max(str(row.end or row.year or "") for row in by_name[name]),
            len(by_name[name]),
            name,
        )

    distinct = {group[0]: group for group in groups.values()}
    return [sorted(group, key=recency, reverse=True) for group in distinct.values()]


def _report_together(one: Rows, other: Rows, key: Callable[[NationalRow], object]) -> bool:
    """Two names that report the same thing for the same days are two things."""
    return any(a.overlaps(b) and key(a) == key(b) for a, b in product(one, other))


def _words(name: str, state: str) -> list[str]:
    words = f" {plain_words(name)} ".replace(f" {plain_words(STATES.get(state, state))} ", " ")
    return [word for word in words.split() if word not in _FILLERS and word != state.lower()]


def _digits(text: str) -> str:
    return "".join(filter(str.isdigit, text))
