import json
from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import msgspec
from django.core.management.base import BaseCommand, CommandError

from mlr.engine import DEFAULT_RULEBOOK, Rulebook
from mlr.intake.ledger import lines, printing
from mlr.intake.ledger.results import Result
from mlr.intake.management.files import RULEBOOK_HELP, named_rulebook
from portal.reading.errors import Unreadable, quoted
from portal.reading.grid import column_letters
from portal.reading.limits import LEDGERS
from portal.reading.numbers import parse_date
from portal.reading.tables import read_sheets
from reconciliation.trial_balance.account_map import Rules, read_map
from reconciliation.trial_balance.model import Options, Question, TrialBalance
from reconciliation.trial_balance.posting import Chart
from reconciliation.trial_balance.reading import from_sheets

SCALES = {"dollars": 1, "thousands": 1_000, "millions": 1_000_000}
FLAGS = {
    "sheet": "--sheet NAME",
    "columns": "--columns, such as --columns C,D",
    "first_month": "--first-month DATE",
    "year_to_date": "--year-to-date or --no-year-to-date",
}


def _date(text: str) -> date:
    try:
        day = parse_date(text)
    except Unreadable as error:
        raise ArgumentTypeError(str(error)) from None
    if day is None:
        raise ArgumentTypeError("Give a date, such as 2025-07-01.")
    return day


def _columns(text: str) -> tuple[int, ...]:
    known = {column_letters(column): column for column in range(LEDGERS.columns)}
    try:
        return tuple(known[letters.strip().upper()] for letters in text.split(","))
    except KeyError as error:
        raise ArgumentTypeError(f"{quoted(error.args[0])} is not a column's letter.") from None


class Command(BaseCommand):
    help = "Read a trial balance, and send its accounts through a map to lines. Needs no database."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("file", type=Path, metavar="FILE", help="a trial balance, as the ledger exports it")
        add("--map", type=Path, metavar="MAP", help="a table of account, line and share")
        add("--rulebook", metavar="NAME", default=DEFAULT_RULEBOOK, help=RULEBOOK_HELP)
        add("--start", type=_date, metavar="DATE", help="the period (default: all of the months)")
        add("--end", type=_date, metavar="DATE")
        add("--segment", action="append", metavar="NAME", help="only this one; may be repeated")
        add("--json", action="store_true", help="print the result as JSON")
        add = parser.add_argument_group("where the file does not say").add_argument
        add("--sheet", metavar="NAME")
        add("--columns", type=_columns, default=(), metavar="C,D", help="those of amounts")
        add("--units", choices=SCALES)
        add("--signs", choices=("debit", "credit", "own"), help="which side is positive")
        add("--year-to-date", action=BooleanOptionalAction, help="difference the months")
        add("--year-starts", type=int, choices=range(1, 13), metavar="MONTH", help="1 to 12")
        add("--first-month", type=_date, metavar="DATE", help="for months with no year or name")

    def handle(self, *args: Any, **options: Any) -> None:
        start, end = (_date(str(options[n])) if options[n] else None for n in ("start", "end"))
        if bool(start) != bool(end):
            raise CommandError("Give both --start and --end, or neither.")
        if start and end and end < start:
            raise CommandError("--end is before --start.")
        period = (start, end) if start and end else None
        rulebook, named = named_rulebook(options["rulebook"]), options["segment"] or []
        named = [named] if isinstance(named, str) else named
        rules = _rules(Path(options["map"]), rulebook) if options["map"] else {}
        try:
            balance = _read(options, rulebook, period, named)
            chart = Chart(balance, rules, lines.targets_of(rulebook))
            result = Result(chart, rulebook, period, _segments(balance, named))
            proposals = lines.propose(balance, rulebook) if result.posted.unmapped else []
            if options["json"]:
                # Indenting with `json` itself takes its slow path, at 50,000 accounts.
                self.stdout.write(
                    msgspec.json.format(json.dumps(printing.as_json(result, proposals)))
                )
            else:
                self.stdout.write(printing.to_text(result, proposals))
        except Question as question:
            raise CommandError(f"{question} Use {FLAGS[question.option]}.") from None
        except Unreadable as error:
            raise CommandError(error) from None


def _rules(path: Path, rulebook: Rulebook) -> Rules:
    try:
        return read_map(path, partial(lines.key_of, rulebook))
    except Unreadable as error:
        raise CommandError(f"In the map {path.name}:\n{error}") from None


def _read(
    given: dict[str, Any], rulebook: Rulebook, period: tuple[date, date] | None, named: list[str]
) -> TrialBalance:
    sheets = read_sheets(Path(given["file"]), LEDGERS)
    names = [sheet.name.casefold() for sheet in sheets]
    if given["sheet"] and given["sheet"].casefold() not in names:
        raise Unreadable(f"The file has no sheet named {quoted(given['sheet'])}.")
    options = Options(
        sheet=names.index(given["sheet"].casefold()) if given["sheet"] else None,
        scale=SCALES.get(given["units"]),
        period=period,
        wanted_segments=tuple(named),
        line_names=lines.names_like_totals(rulebook),
        **{n: given[n] for n in ("columns", "signs", "year_to_date", "year_starts", "first_month")},
    )
    return from_sheets(sheets, options)


def _segments(balance: TrialBalance, named: list[str]) -> list[str]:
    if not named and not balance.segments_add_up:
        raise Unreadable(
            f"{', '.join(map(quoted, balance.segments))} each hold amounts, and no "
            "total shows that they add up. Name those to use, each with --segment."
        )
    return list(dict.fromkeys(map(balance.segment_named, named)))
