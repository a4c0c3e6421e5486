"""What a rulebook must satisfy, beyond its shape, for the engine to give a sound result."""

import re
from collections.abc import Iterator
from itertools import pairwise

from msgspec.structs import asdict

from mlr.engine.model import Kind, Line, Part, Terms
from mlr.engine.problems import Problem, is_within, key_problems
from mlr.engine.schema import Form
from mlr.engine.state_validation import state_rule_problems
from mlr.engine.terms import merge_terms
from mlr.engine.wording import PLACEHOLDER, date_words

MAX_LINES = 300
NAME = re.compile(r"[a-z0-9][a-z0-9-]{0,59}")
ELEMENT_REFS = tuple(f"({n})" for n in "i ii iii iv v vi vii viii ix x xi xii xiii".split())  # noqa: SIM905
# The calculation and the reconciliation read these lines by key.
FIXED_LINES: dict[str, tuple[Part, Kind]] = {
    "member_months": ("membership", "count"),
    "tax_exempt": ("taxes", "flag"),
    "premium_tax_rate": ("taxes", "percent"),
    "admin_costs": ("non_claims", "money"),
    "other_non_benefit_costs": ("non_claims", "money"),
}


def find_problems(form: Form) -> list[str]:
    lines = {line.key: line for line in form.lines}
    return [
        *_heading(form),
        *_lines(form, lines),
        *_parents(form, lines),
        *_wording(form),
        *_numbers(form),
        *_special_rules(form, lines),
        *_elements(form, lines),
        *state_rule_problems(form, lines),
    ]


def _heading(form: Form) -> Iterator[str]:
    if not NAME.fullmatch(form.name):
        yield "The name must be up to 60 lower-case letters, digits and hyphens, like ohio-2026."
    if not 0 < len(form.title.strip()) <= 200:
        yield "The title must have 1 to 200 characters."
    dates = form.dates
    if not dates.start < dates.end <= min(dates.run_out, dates.due):
        yield "[dates]: start must be before end, and run_out and due must not be before end."
    try:
        merge_terms(Terms(), form.terms)
    except ValueError as error:
        yield f"[terms]: {error}"
    titles = form.attestation.titles
    if not titles or not all(0 < len(title.strip()) <= 100 for title in titles):
        yield "[attestation]: list the titles that may sign, each of 1 to 100 characters."
    yield from key_problems("Topic", (topic.key for topic in form.topics))


def _lines(form: Form, lines: dict[str, Line]) -> Iterator[str]:
    if len(form.lines) > MAX_LINES:
        yield f"A rulebook may have at most {MAX_LINES} lines."
    yield from key_problems("Line", (line.key for line in form.lines))
    for key, (part, kind) in FIXED_LINES.items():
        fixed = lines.get(key)
        # Only the rule on community benefit reads the tax status and the rate.
        unused = part == "taxes" and form.community_benefit is None
        if fixed is None or (fixed.part, fixed.kind, fixed.applicable or unused) != (
            part,
            kind,
            True,
        ):
            yield f"Line “{key}” is required, and applicable, with part “{part}” and kind “{kind}”."
    for part in ("claims", "premium"):
        if not any(line.part == part and line.counts and line.sign == 1 for line in form.lines):
            yield f"No line adds to the part “{part}”, so no MLR could be computed."
    for line in form.lines:
        if line.sign not in (1, -1):
            yield f"Line “{line.key}”: sign must be 1 or -1."
        if line.key not in FIXED_LINES and (line.kind != "money" or line.part == "membership"):
            yield f"Line “{line.key}” must be of kind “money”, in a part other than “membership”."
        if line.in_parent and line.parent is None:
            yield f"Line “{line.key}” has in_parent but no parent."
        if line.kind != "money" and (line.parent or line.signed):
            yield f"Line “{line.key}” is not money, so it cannot have a parent or be signed."


def _parents(form: Form, lines: dict[str, Line]) -> Iterator[str]:
    for name, parent in form.parents.items():
        if not parent.lines:
            yield f"[parents.{name}] lists no lines."
        for key in parent.lines:
            line = lines.get(key)
            if line is None or line.kind != "money":
                yield f"[parents.{name}] names “{key}”, which is not a money line of this rulebook."
            elif line.parent or line.sign != 1 or not line.counts:
                yield f"Line “{key}” is a parent, so it must count, add, and have no parent itself."
    for line in form.lines:
        if line.parent is None:
            continue
        if line.parent not in form.parents:
            yield f"Line “{line.key}”: its parent “{line.parent}” is not listed under [parents]."
        elif any(
            lines[key].part != line.part for key in form.parents[line.parent].lines if key in lines
        ):
            yield f"Line “{line.key}” and its parent “{line.parent}” must be in the same part."


def _wording(form: Form) -> Iterator[str]:
    known = date_words(form.dates)
    texts = [("[attestation]", "wording", form.attestation.wording)]
    for line in form.lines:
        for name in ("ref", "label", "help", "cite", "group"):
            texts.append((f"Line “{line.key}”", name, getattr(line, name)))
    for topic in form.topics:
        texts += [
            (f"Topic “{topic.key}”", name, getattr(topic, name)) for name in ("label", "help")
        ]
    for subject, name, text in texts:
        if not text.strip() and name != "group":
            yield Problem(f"{subject}: {name} is empty.", field=name)
        for word in PLACEHOLDER.findall(text):
            if word not in known:
                advice = f"The placeholders are {', '.join(known)}."
                yield Problem(f"{subject}: {name} has {{{word}}}. {advice}", field=name)


def _numbers(form: Form) -> Iterator[str]:
    for name, table in asdict(form.credibility).items():
        months, points = table.member_months, table.points
        if len(months) < 2 or len(months) != len(points):
            yield f"[credibility.{name}] needs as many points as member_months, and at least two."
        elif months[0] < 1 or any(low >= high for low, high in pairwise(months)):
            yield f"[credibility.{name}]: member_months must be positive and rising."
        elif not all(is_within(point, 50) for point in points):
            yield f"[credibility.{name}]: points must be from 0 to 50, with at most four decimals."
        elif any(first < second for first, second in pairwise(points)):
            yield f"[credibility.{name}]: points must not rise as member_months do."
    faulty = [name for name, value in asdict(form.thresholds).items() if not is_within(value, 1000)]
    for name in faulty:
        yield f"[thresholds]: {name} must be from 0 to 1000, with at most four decimals."
    if not faulty and form.thresholds.lowest_mlr >= form.thresholds.highest_mlr:
        yield "[thresholds]: lowest_mlr must be below highest_mlr."


def _special_rules(form: Form, lines: dict[str, Line]) -> Iterator[str]:
    def expect(table: str, key: str, part: Part, sign: int, counts: bool) -> Iterator[str]:
        line = lines.get(key)
        wanted = ("money", part, sign, counts)
        if line is None or (line.kind, line.part, line.sign, line.counts) != wanted:
            yield (
                f"[{table}] needs “{key}” to be a money line with part “{part}”, "
                f"sign = {sign} and counts = {str(counts).lower()}."
            )

    if fraud := form.fraud_offset:
        yield from expect("fraud_offset", fraud.recoveries, "claims", -1, True)
        yield from expect("fraud_offset", fraud.expense, "claims", 1, False)
    if benefit := form.community_benefit:
        yield from expect("community_benefit", benefit.line, "taxes", 1, False)
        if benefit.replaces is not None:
            yield from expect("community_benefit", benefit.replaces, "taxes", 1, True)
        if not is_within(benefit.least_cap_percent, 100):
            yield "[community_benefit]: least_cap_percent must be from 0 to 100."
    yield from key_problems("Pair", (pair.code for pair in form.pairs))
    for pair in form.pairs:
        for key in (pair.line, pair.other):
            if key not in lines or lines[key].kind != "money":
                yield f"Pair “{pair.code}” names “{key}”, which is not one of the money lines."


def _elements(form: Form, lines: dict[str, Line]) -> Iterator[str]:
    listed = {element.ref for element in form.elements}
    if absent := [ref for ref in ELEMENT_REFS if ref not in listed]:
        yield f"42 CFR 438.8(k)(1) has 13 elements. Add an [[element]] for {', '.join(absent)}."
    topics = {topic.key for topic in form.topics}
    for element in form.elements:
        subject = f"Element {element.ref}"
        if sum(map(bool, (element.part, element.lines, element.topics, element.result))) != 1:
            yield f"{subject} needs exactly one of part, lines, topics and result."
        if element.part and not any(
            line.part == element.part and line.applicable and line.kind in ("money", "count")
            for line in form.lines
        ):
            yield f"{subject} needs an applicable line in the part “{element.part}”."
        for key in element.lines:
            if key not in lines or not lines[key].applicable:
                yield f"{subject} names “{key}”, which is not an applicable line of this rulebook."
        for key in element.topics:
            if key not in topics:
                yield f"{subject} names “{key}”, which is not a topic of this rulebook."
