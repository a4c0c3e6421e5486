"""Times a monthly trial balance from its upload, through its mapping, to its preview.

Run as `python -m benchmarks.ledger`. Each case has a process and an SQLite database of its own.
"""

import csv
import json
import logging
import random
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.pages import client_of
from tests.production.installations import join_installation
from tests.production.processes import bare_environment

ACCOUNTS, SLOWEST, MOST_TIMES, MOST_MEGABYTES = 5_000, 2.0, 11, 300
LAYOUTS = {"csv": "CSV, a column for each month", "xlsx": "xlsx, a column for each month"}
MONTHS = [f"{2017 + month // 12}-{month % 12 + 1:02}" for month in range(6, 18)]
KINDS = [
    (1, "Cash", 1),
    (2, "Claims payable", -1),
    (4, "Capitation revenue", -1),
    (5, "Inpatient claims", 1),
    (5, "Pharmacy claims", 1),
    (5, "Drug rebates", -1),
    (6, "Salaries", 1),
    (6, "Care management", 1),
    (7, "Project", 1),
]
PLACES = ["North", "South", "East", "West", "Metro", "Valley", "Coast"]


def rows(accounts: int) -> Iterator[list[object]]:
    """No two accounts have the same name, and the last one balances the rest."""
    chance, sums = random.Random(1), [0] * len(MONTHS)
    yield ["Account", "Description", *MONTHS]
    for place in range(accounts - 1):
        digit, name, sign = KINDS[place * len(KINDS) // accounts]
        cents = [sign * chance.randrange(1, 5_000_000) for _ in MONTHS]
        sums = [total + amount for total, amount in zip(sums, cents, strict=True)]
        label = f"{name} - {chance.choice(PLACES)} {place}"
        yield [f"{digit}{place:05}", label, *(amount / 100 for amount in cents)]
    yield ["399999", "Retained earnings", *(-total / 100 for total in sums)]


def write(path: Path, accounts: int) -> None:
    if path.suffix == ".csv":
        with path.open("w", newline="") as stream:
            csv.writer(stream).writerows(rows(accounts))
        return
    import xlsxwriter

    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows(accounts)):
            sheet.write_row(number, 0, row)


def measure(path: Path) -> dict[str, float]:
    join_installation(bare_environment() | {"MLR_DATA_DIR": str(path.with_suffix(".data"))})
    from django.conf import settings
    from django.test.utils import setup_test_environment

    from portal.operations.serving import prepare_data
    from tests.support.ledgers import BOOKS, Visit
    from tests.support.world import World

    setup_test_environment()
    logging.disable(logging.INFO)
    settings.JOBS_RING = False
    prepare_data()
    world = World()
    # A server has its templates and its vocabulary loaded. This plan's map is its own.
    Visit(client_of(world.other_preparer), world.other_filing, BOOKS).map()
    client, data = client_of(world.foreign_preparer), path.read_bytes()
    started, cpu = time.perf_counter(), time.process_time()
    visit = Visit(client, world.foreign_filing, data, name=path.name)
    if visit.at == "ledger_open":
        world.run_jobs()
        visit.go("accounts")
    visit.map()
    seconds, cpu = time.perf_counter() - started, time.process_time() - cpu
    if "Apply" not in visit.said or "in balance" not in visit.said:
        raise RuntimeError(visit.said)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
    started = time.perf_counter()
    visit.go("accounts", show="all", q="claims north")
    return {"seconds": seconds, "cpu": cpu, "peak": peak, "page": time.perf_counter() - started}


def main() -> int:
    if sys.argv[1:2] == ["write"]:
        write(Path(sys.argv[2]), int(sys.argv[3]))
        return 0
    if sys.argv[1:2] == ["measure"]:
        print(json.dumps(measure(Path(sys.argv[2]))))
        return 0
    print("| File | Accounts | Upload to preview | CPU | Peak memory | A search of the accounts |")
    print("|---|--:|--:|--:|--:|--:|")
    holds, own = True, [sys.executable, "-m", "benchmarks.ledger"]
    for ending, layout in LAYOUTS.items():
        slowest = SLOWEST
        for accounts in (ACCOUNTS, 10 * ACCOUNTS):
            with tempfile.TemporaryDirectory() as folder:
                path = f"{folder}/books.{ending}"
                subprocess.run([*own, "write", path, str(accounts)], check=True)
                printed = subprocess.check_output([*own, "measure", path], text=True)
            found = json.loads(printed.splitlines()[-1])
            print(
                f"| {layout} | {accounts:,} | {found['seconds']:.2f} s | {found['cpu']:.2f} s "
                f"| {found['peak']:.0f} MB | {found['page']:.2f} s |",
                flush=True,
            )
            holds &= found["seconds"] <= slowest and found["peak"] < MOST_MEGABYTES
            slowest = MOST_TIMES * found["seconds"]
    print(
        f"\nTargets: {SLOWEST:.0f} s; ten times the accounts in {MOST_TIMES} times as long; under "
        f"{MOST_MEGABYTES} MB. Twelve months each, with an empty map."
    )
    return int(not holds)


if __name__ == "__main__":
    sys.exit(main())
