import csv
import json
from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from django.core.management.base import BaseCommand, CommandError

from mlr.reserves.claim_files.columns import ROLES
from portal.exports import inert
from portal.reading.errors import Unreadable
from portal.terminal import progress_bar

if TYPE_CHECKING:
    from mlr.reserves.claim_files.totals import Totals


class Command(BaseCommand):
    help = "Total claim lines into a lag triangle by month. The claims stay on this machine."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("claims", type=Path, nargs="+", help="CSV, plain or gzipped, or Parquet")
        add("--out", type=Path, required=True, metavar="TRIANGLE.csv", help="where to write")
        add(
            "--column",
            action="extend",
            nargs="+",
            default=[],
            metavar="ROLE=NAME",
            help=f"the heading of a column, where ROLE is one of {', '.join(ROLES)}",
        )
        add("--day-first", action="store_true", help="dates are written as 31/12/2024")
        add("--json", action="store_true", help="print the counts as JSON")

    def handle(self, *, claims: list[Path], out: Path, column: list[str], **options: Any) -> None:
        from mlr.reserves.claim_files.totals import total_claims

        chosen = _chosen(column)
        if out.resolve() in {path.resolve() for path in claims}:
            raise CommandError("--out names a claim file, which would be overwritten.")
        if out.is_dir() or not out.resolve().parent.is_dir():
            raise CommandError(f"--out must name a file in a folder that exists, not {out}.")
        try:
            with progress_bar("Claims", wanted=options["verbosity"] > 0) as progress:
                totals = total_claims(
                    claims, chosen, day_first=options["day_first"], progress=progress
                )
            _write(totals, out, with_category="category" in chosen)
        except Unreadable as error:
            raise CommandError(str(error)) from None
        except OSError as error:
            raise CommandError(f"{error.filename or out}: {error.strerror}.") from None
        except KeyboardInterrupt:
            raise CommandError("Stopped. Nothing was written.", returncode=130) from None
        if dropped := totals.dropped.total():
            self.stderr.write(f"Warning: {dropped:,} of {totals.rows:,} rows were dropped.")
        if options["json"]:
            self.stdout.write(json.dumps(_as_json(totals), indent=2))
        else:
            self.stdout.write("\n".join(_in_words(totals, out)))


def _chosen(pairs: list[str]) -> dict[str, str]:
    chosen = {}
    for pair in pairs:
        role, _, name = pair.partition("=")
        if role not in ROLES or not name.strip():
            raise CommandError(
                f"--column takes ROLE=NAME, where ROLE is one of {', '.join(ROLES)}."
            )
        chosen[role] = name.strip()
    return chosen


def _write(totals: "Totals", out: Path, *, with_category: bool) -> None:
    with out.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(ROLES[: 3 + with_category])
        for category, incurred, paid, amount in totals.cells():
            writer.writerow([incurred, paid, amount, inert(category)][: 3 + with_category])


def _as_json(totals: "Totals") -> dict[str, Any]:
    return {
        "rows": totals.rows,
        "used": totals.used,
        "amount": f"{totals.amount:f}",
        "dropped": dict(sorted((+totals.dropped).items())),
        "paid_before_service": totals.paid_before_service,
        "columns": totals.columns,
    }


def _in_words(totals: "Totals", out: Path) -> Iterator[str]:
    for read in dict.fromkeys(tuple(each.items()) for each in totals.columns.values()):
        yield "Columns: " + ", ".join(f"{role} from {heading!r}" for role, heading in read)
    yield f"Rows: {totals.rows:,}"
    yield f"Used: {totals.used:,}, which come to {totals.amount:,}"
    for reason, count in (+totals.dropped).most_common():
        yield f"Dropped, {reason}: {count:,}"
    if totals.paid_before_service:
        yield f"Paid before their service, and kept at lag 0: {totals.paid_before_service:,}"
    yield f"Wrote {out}, which holds only totals by month."
