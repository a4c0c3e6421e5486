"""What caps, settlements, reconciliation rows and schedules must satisfy."""

from collections.abc import Collection, Iterator
from functools import partial
from graphlib import CycleError, TopologicalSorter

from mlr.engine.model import TOTAL_LABELS, TOTALS, Line
from mlr.engine.problems import Problem, is_within, key_problems
from mlr.engine.schema import Form, Schedule, ScheduleColumn, Settlement, Weights

MOST_BANDS = MOST_SETTLEMENTS = MOST_YEARS = MOST_SCHEDULES = 10
MOST_ROWS = 30
MOST_COLUMNS = 12
MOST_CAPS = 50
LONGEST_ROW_KEY = 40
LONGEST_LABEL = 200
_ALSO_SETTLED_ON = ("remittance", "member_months")
Lines = dict[str, Line]


def state_rule_problems(form: Form, lines: Lines) -> Iterator[str]:
    for noun, entries, most in (
        ("Settlement", form.settlements, MOST_SETTLEMENTS),
        ("Reconcile", form.reconciliation_rows, MOST_ROWS),
        ("Schedule", form.schedules, MOST_SCHEDULES),
    ):
        if len(entries) > most:
            yield f"A rulebook may have at most {most} of [[{noun.lower()}]]."
        yield from key_problems(noun, (entry.key for entry in entries))
        for entry in entries:
            if not 0 < len(entry.label.strip()) <= LONGEST_LABEL:
                fault = f"label must have 1 to {LONGEST_LABEL} characters."
                yield _at(noun.lower(), entry.key, "label", fault)
    yield from _caps(form, lines)
    for rule in form.settlements:
        yield from _settlement(form, rule, lines)
    labels = [row.label.casefold().strip() for row in form.reconciliation_rows]
    for row in form.reconciliation_rows:
        at = partial(_at, "reconcile", row.key)
        if len(row.key) > LONGEST_ROW_KEY or row.key in ("net_gain", "audited_source"):
            yield at("key", f"choose another key, of up to {LONGEST_ROW_KEY} characters.")
        if labels.count(row.label.casefold().strip()) > 1:
            yield at("label", "another row has the same label.")
        yield from (at("reported", fault) for fault in _weights("reported", row.reported, lines))
    for schedule in form.schedules:
        yield from _schedule(form, schedule, lines)


def _at(table: str, key: str, field: str, fault: str) -> Problem:
    return Problem(f"{table.capitalize()} “{key}”: {fault}", table, key, field)


def _is_money(key: str, lines: Lines) -> bool:
    return key in lines and lines[key].kind == "money"


def _unknown(name: str, lines: Lines) -> str | None:
    if name in TOTAL_LABELS and name in lines:
        return f"“{name}”, which is both a total and a line. Give the line another key."
    if name not in TOTAL_LABELS and not _is_money(name, lines):
        return f"“{name}”, which is neither a money line nor one of {', '.join(TOTAL_LABELS)}."
    return None


def _weights(
    field: str, weights: Weights, lines: Lines, also: Collection[str] = ()
) -> Iterator[str]:
    if not weights:
        yield f"{field} needs at least one total or line."
    for name, weight in weights.items():
        if name not in also and (fault := _unknown(name, lines)):
            yield f"{field} names {fault}"
        if not is_within(weight, 1000, -1000):
            yield f"in {field}, “{name}” needs a weight from −1000 to 1000, to four decimals."


def _caps(form: Form, lines: Lines) -> Iterator[str]:
    capped = {key: line.cap for key, line in lines.items() if line.cap}
    if len(capped) > MOST_CAPS:
        yield f"A rulebook may have at most {MOST_CAPS} caps."
        return
    needs = {"numerator": {"incurred_claims", "quality"}, "denominator": {"premium", "taxes"}}
    needs |= {total: set() for total in TOTALS.values()}
    if rule := form.community_benefit:
        needs["taxes"] |= {"premium", rule.line, rule.replaces or rule.line}
    if fraud := form.fraud_offset:
        needs["incurred_claims"] |= {fraud.recoveries, fraud.expense}
    for key, cap in capped.items():
        at, line = partial(_at, "line", key, "cap"), lines[key]
        if line.kind != "money" or line.part == "membership":
            yield at("only a money line can have a cap.")
            continue
        if key in TOTAL_LABELS:
            yield at("a line with a cap cannot have the key of a total.")
            continue
        if not is_within(cap.percent, 1000):
            yield at("the cap's percent must be from 0 to 1000, with at most four decimals.")
        if fault := _unknown(cap.of, lines):
            yield at(f"its cap is a share of {fault}")
        needs[key] = {cap.of}
        if line.counts:
            needs[TOTALS[line.part]].add(key)
    while True:
        try:
            TopologicalSorter(needs).prepare()
            return
        except CycleError as error:
            circle = error.args[1][:0:-1]
        start = next(place for place, name in enumerate(circle) if name in capped)
        path = [*circle[start:], *circle[: start + 1]]
        fault = f"its cap depends on itself: {' → '.join(path)}. Make it a share of something else."
        yield _at("line", path[0], "cap", fault)
        needs[path[0]] = set()


def _settlement(form: Form, rule: Settlement, lines: Lines) -> Iterator[str]:
    at = partial(_at, "settlement", rule.key)
    for field, weights in (("amount", rule.amount), ("base", rule.base)):
        yield from (at(field, fault) for fault in _weights(field, weights, lines, _ALSO_SETTLED_ON))
        if rule.feeds and "remittance" in weights:
            yield at(
                field, "it feeds a line, so it cannot use the remittance, which rests on that."
            )
    if not 1 <= rule.years <= MOST_YEARS:
        yield at("years", f"years must be from 1 to {MOST_YEARS}.")
    yield from (at("bands", fault) for fault in _bands(rule))
    if rule.feeds is None:
        return
    line = lines.get(rule.feeds)
    if line is None or line.kind != "money" or not line.counts:
        yield at("feeds", f"it feeds “{rule.feeds}”, which must be a money line that counts.")
    elif line.cap or any(line.key in parent.lines for parent in form.parents.values()):
        yield at("feeds", f"it feeds “{line.key}”, which must have no cap, and be no parent.")


def _bands(rule: Settlement) -> Iterator[str]:
    if not 0 < len(rule.bands) <= MOST_BANDS:
        yield f"give 1 to {MOST_BANDS} bands."
    starts = []
    for number, band in enumerate(rule.bands, 1):
        given = [start for start in (band.above, band.below) if start is not None]
        if len(given) != 1:
            yield f"band {number} needs either “above” or “below”."
        elif not is_within(given[0], 1000, -1000):
            yield f"band {number} must start from −1000 to 1000, with at most four decimals."
        elif given[0] in starts:
            yield f"band {number} starts where another does."
        else:
            starts += given
        if not is_within(band.share, 100, -100):
            yield f"band {number} needs a share from −100 to 100, with at most four decimals."
    if len({band.above is None for band in rule.bands}) > 1:
        yield "its bands must be all “above” or all “below”. Use a second settlement for the rest."


def _schedule(form: Form, schedule: Schedule, lines: Lines) -> Iterator[str]:
    at = partial(_at, "schedule", schedule.key, "column")
    if not 0 < len(schedule.columns) <= MOST_COLUMNS:
        yield at(f"give 1 to {MOST_COLUMNS} columns.")
    yield from map(at, key_problems("column", (column.key for column in schedule.columns)))
    labels = [column.label.casefold().strip() for column in schedule.columns]
    computed = {rule.feeds for rule in form.settlements}
    for column in schedule.columns:
        name = f"the column “{column.label or column.key}”"
        if not 0 < len(column.label.strip()) <= LONGEST_LABEL:
            yield at(f"{name} needs a label of up to {LONGEST_LABEL} characters.")
        elif labels.count(column.label.casefold().strip()) > 1:
            yield at(f"{name} has the same label as another.")
        for key in filter(None, (column.line, *(choice.line for choice in column.choices))):
            if not _is_money(key, lines) or key in computed:
                yield at(f"{name} totals to “{key}”, which is not a money line that plans enter.")
        yield from (at(f"{name} {fault}") for fault in _column(schedule, column))


def _column(schedule: Schedule, column: ScheduleColumn) -> Iterator[str]:
    choices = {choice.label.casefold().strip() for choice in column.choices} - {""}
    if (column.kind == "choice") != bool(column.choices):
        yield "must have choices if its kind is “choice”, and only then."
    elif len(choices) < len(column.choices):
        yield "has a choice that is empty or given twice."
    if (column.line or column.by) and (column.kind != "money" or (column.line and column.by)):
        yield "can total to a line only if it is money, and by one of “line” and “by”."
    if column.by and not any(c.key == column.by and c.kind == "choice" for c in schedule.columns):
        yield f"goes by “{column.by}”, which is not a column of choices."
    if column.if_no and column.kind != "flag":
        yield "has a warning for No, but is not a yes-or-no column."
