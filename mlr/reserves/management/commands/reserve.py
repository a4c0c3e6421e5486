import json
from argparse import ArgumentParser
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

import msgspec
from django.core.management.base import BaseCommand, CommandError

from mlr.reserves.calculator.estimates import Estimate, Hindsight, Method, estimate, hindsight
from mlr.reserves.calculator.reading import WrongKind, read_triangle, with_member_months
from mlr.reserves.calculator.reading.labels import day_in
from portal.reading.errors import Unreadable
from portal.reading.numbers import parse_decimal, parse_percent


class Command(BaseCommand):
    help = "Estimate unpaid claims from a lag triangle, by the chain ladder."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("file", type=Path, help="rows of incurred, paid and amount, or a matrix")
        add("--cumulative", action="store_true", help="the figures are running totals")
        add("--confirm", action="store_true", help="take them as stated, whatever they look like")
        add("--start", metavar="DATE", help="the first period of service to report")
        add("--end", metavar="DATE", help="the last period of service to report")
        add("--through", metavar="DATE", help="ignore later payments, and give hindsight")
        add("--last", type=int, metavar="N", help="base each factor on the last N periods")
        add("--tail", metavar="FACTOR", help="for payments after the longest lag, such as 1.005")
        add(
            "--member-months",
            nargs="?",
            const=True,
            type=Path,
            metavar="FILE",
            help="use a trended cost per member month for periods under 50%% complete, "
            "with member months from this table, or from the triangle's own column",
        )
        add("--trend", metavar="PERCENT", help="of that cost, a year; fitted if not given")
        add("--json", action="store_true", help="print the estimate as JSON")

    def handle(self, **options: Any) -> None:
        try:
            found, later = _calculate(**options)
        except WrongKind as question:
            change = "leave out" if options["cumulative"] else "add"
            raise CommandError(
                f"{question} If so, {change} --cumulative. If not, add --confirm."
            ) from None
        except Unreadable as error:
            raise CommandError(str(error)) from None
        for warning in found.warnings:
            self.stderr.write(f"Warning: {warning}")
        if options["json"]:
            result = msgspec.to_builtins(found, builtin_types=[Decimal])
            if later:
                result["hindsight"] = msgspec.structs.asdict(later) | {"needed": later.needed}
            self.stdout.write(json.dumps(result, indent=2, default=_plain))
        else:
            self.stdout.write("\n".join(_in_words(found, later)))


def _plain(value: object) -> str:
    return f"{value:f}" if isinstance(value, Decimal) else str(value)


def _calculate(
    *, file: Path, member_months: Any, **options: Any
) -> tuple[Estimate, Hindsight | None]:
    start, end, through = (
        day_in(options[name], last=name != "start") if options[name] else None
        for name in ("start", "end", "through")
    )
    if options["trend"] and not member_months:
        raise Unreadable("--trend needs --member-months.")
    tail = parse_decimal(options["tail"])
    method = Method(
        last=options["last"],
        tail=Decimal(1) if tail is None else tail,
        per_member=bool(member_months),
        trend=parse_percent(options["trend"]),
    )
    triangle = read_triangle(file, cumulative=options["cumulative"], confirmed=options["confirm"])
    if isinstance(member_months, Path):
        triangle = with_member_months(triangle, member_months)
    found = estimate(triangle, method, start=start, end=end, through=through)
    if through is None or found.paid_through == triangle.paid_through:
        return found, None
    return found, hindsight(triangle, method, start=start, end=end, run_out=through)


def _in_words(found: Estimate, later: Hindsight | None) -> Iterator[str]:
    def line(name: str, paid: Decimal, share: str, unpaid: Decimal, error: Decimal | None) -> str:
        name = "".join(filter(str.isprintable, name))[:20]
        spread = "" if error is None else f"{error:,}"
        return f"{name:<20}{paid:>19,}{share:>10}{unpaid:>18,}{spread:>17}"

    yield f"{'Incurred':<20}{'Paid':>19}{'Complete':>10}{'Unpaid':>18}{'Standard error':>17}"
    for each in found.periods:
        share = "" if each.completion is None else f"{each.completion:.1%}"
        row = line(each.incurred, each.paid, share, each.unpaid, each.standard_error)
        yield row + "  by cost per member month" * each.per_member
    yield line("Total", found.paid, "", found.unpaid, found.standard_error)
    for part in found.categories if len(found.categories) > 1 else ():
        yield line(f"  {part.category}", part.paid, "", part.unpaid, part.standard_error)
    yield f"\nPaid through {found.paid_through}."
    if later:
        yield (
            f"In hindsight {later.needed:,} was unpaid then: {later.paid_later:,} paid by "
            f"{later.paid_through}, and {later.still_unpaid:,} still to pay."
        )
