"""Times a monthly trial balance from its upload, through its mapping, to its preview.

Run as `python -m benchmarks.ledger`, on Linux. Each case has an embedded server of its own.
"""

import csv
import random
import re
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import httpx

from benchmarks.memory import peak_megabytes, servers_of
from tests.production.installations import Embedded
from tests.production.visitors import Visitor

ACCOUNTS, SLOWEST, MOST_TIMES, MOST_MEGABYTES = 5_000, 2.0, 11, 300
ROUNDS = 5
MONTHS = [f"2017-{month:02}" for month in range(1, 13)]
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


def to_preview(visitor: Visitor, filing_id: int, path: Path) -> str:
    """Upload, wait for any job, accept the proposals. Gives the address of the accounts."""

    def arrive(answer: httpx.Response) -> httpx.Response:
        while answer.has_redirect_location:
            answer = visitor.get(answer.headers["Location"])
        return answer.raise_for_status()

    file = {"file": (path.name, path.read_bytes())}
    page = arrive(visitor.post(f"/filings/{filing_id}/ledger/", files=file))
    while 'class="job"' in page.text and "Failed" not in page.text:
        time.sleep(0.2)
        page = arrive(visitor.get(page.url.path))
    revision = re.findall(r'name="revision" value="(\d+)"', page.text)[0]
    preview = arrive(visitor.post(page.url.path, data={"revision": revision, "do": "accept"}))
    if "in balance" not in preview.text or "Entries that change" not in preview.text:
        raise RuntimeError(preview.text)
    return page.url.path


def measure(folder: Path, ending: str, accounts: int) -> tuple[float, float, float]:
    """Seconds to the preview, the server's peak in megabytes, and seconds for a search."""
    write(small := folder / f"small.{ending}", 20)
    write(large := folder / f"large.{ending}", accounts)
    with Embedded(folder, {}) as installation:
        web = installation.web
        web.start_and_wait()
        # A server has its templates and its vocabulary loaded. Each plan's map is its own.
        for path in (small, large):
            filing = installation.direct_access.new_filing(filled=False)
            visitor, started = Visitor(web, filing.preparer), time.perf_counter()
            address = to_preview(visitor, filing.id, path)
        previewed = time.perf_counter()
        visitor.get(f"{address}?show=all&q=claims+north").raise_for_status()
        searched = time.perf_counter()
        return previewed - started, peak_megabytes(servers_of(web)), searched - previewed


def measure_afresh(ending: str, accounts: int) -> tuple[float, float, float]:
    with tempfile.TemporaryDirectory() as folder:
        return measure(Path(folder), ending, accounts)


def main() -> int:
    print("| File | Accounts | Upload to preview | Peak memory | A search of the accounts |")
    print("|---|--:|--:|--:|--:|")
    holds, sizes = True, (ACCOUNTS, 10 * ACCOUNTS)
    for ending in ("csv", "xlsx"):
        # In turns, since the machine's speed drifts by more than the ratio's margin.
        rounds = [[measure_afresh(ending, size) for size in sizes] for _ in range(ROUNDS)]
        slowest = SLOWEST
        for accounts, runs in zip(sizes, zip(*rounds, strict=True), strict=True):
            times, peaks, searches = zip(*runs, strict=True)
            seconds, peak = median(times), max(peaks)
            print(
                f"| {ending} | {accounts:,} | {seconds:.2f} s ({min(times):.2f} to "
                f"{max(times):.2f}) | {peak:.0f} MB | {median(searches):.2f} s |"
            )
            holds &= seconds <= slowest and peak < MOST_MEGABYTES
            slowest = MOST_TIMES * seconds
    print(
        f"\nTargets: {SLOWEST:.0f} s; ten times the accounts in {MOST_TIMES} times as long; under "
        f"{MOST_MEGABYTES} MB. Twelve months, an empty map, and the whole server's memory. "
        f"Medians of {ROUNDS}, and the highest peak."
    )
    return int(not holds)


if __name__ == "__main__":
    sys.exit(main())
