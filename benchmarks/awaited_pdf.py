"""How long a filer waits for a sealed PDF behind a full queue, embedded and in production.

Run as `python -m benchmarks.awaited_pdf`. The first filer submits the moment that the portal is up.
"""

import argparse
import re
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from tests.production.installations import Embedded, Production
from tests.production.visitors import Visitor

SLOWEST_SECONDS, GIVE_UP_SECONDS, FILERS = 5, 300, 5


def wait_for_pdf(installation: Embedded | Production, filing: Any) -> float:
    """From the receipt to the PDF's last byte, looking once a second as the page does."""
    officer = Visitor(installation.web, filing.officer)
    receipt = officer.submit(filing).headers["Location"]
    started = time.monotonic()
    while not (link := re.search(r'href="(/documents/\d+/)"', officer.get(receipt).text)):
        if time.monotonic() - started > GIVE_UP_SECONDS:
            raise RuntimeError("The PDF never came.")
        time.sleep(1)
    if b"/ETSI.CAdES.detached" not in officer.get(link[1]).content:
        raise RuntimeError("The PDF has no seal.")
    return time.monotonic() - started


def fill_queue(installation: Embedded | Production, count: int) -> list[Any]:
    installation.direct_access.queue_submissions(count)
    return [installation.direct_access.new_filing(signed=True) for _ in range(FILERS)]


def holds(name: str, installation: Embedded | Production, filings: list[Any]) -> bool:
    def queued() -> int:
        return len(installation.direct_access.unfinished_jobs())

    before = queued()
    waits = [wait_for_pdf(installation, filing) for filing in filings]
    after = queued()
    shown = ", ".join(f"{seconds:.1f}" for seconds in waits)
    print(f"| {name} | {before:,}, {after:,} | {shown} s |", flush=True)
    if not after:
        print("The queue ran empty, so this shows nothing. Raise --queued.", file=sys.stderr)
    return bool(after) and max(waits) <= SLOWEST_SECONDS


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--queued", type=int, default=150, help="submissions ahead in the queue")
    count = parser.parse_args().queued
    print("| Installation | Jobs queued before, after | Each filer's wait |\n|---|--:|--:|")
    with tempfile.TemporaryDirectory() as folder, Embedded(Path(folder), {}) as embedded:
        embedded.web.start_and_wait().kill()  # it makes the database
        filings = fill_queue(embedded, count)
        embedded.web.start_and_wait()
        held = holds("Embedded", embedded, filings)
    with tempfile.TemporaryDirectory() as folder, Production(Path(folder)) as production:
        production.build({}, on_s3=False).redis.start()
        filings = fill_queue(production, count)
        production.start(production.web, production.filings, production.awaited, production.beat)
        held &= holds("Production", production, filings)
    print(f"\nThe target is {SLOWEST_SECONDS} s at most.")
    return int(not held)


if __name__ == "__main__":
    sys.exit(main())
