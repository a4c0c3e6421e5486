"""Times saving a line beside a bare signed-in view that writes one row, on the same server.

Run as `python -m benchmarks.saving`. It starts a PostgreSQL and a Redis of its own.
"""

import json
import sys
import tempfile
import time
from collections.abc import Iterator
from http.client import HTTPConnection
from pathlib import Path
from statistics import median, quantiles
from typing import NamedTuple

from tests.production.installations import Embedded, Production
from tests.production.visitors import Visitor

MOST_TIMES_BARE, SLOWEST_P95 = 2, 0.1
WARM_UP, ROUNDS = 50, 600
FIELD = "line.paid_claims.amount"
BARE_SITE = {"DJANGO_SETTINGS_MODULE": "benchmarks.bare_site"}


class Timing(NamedTuple):
    wall: float
    cpu: float  # of the web process alone


def timings(installation: Embedded | Production) -> Iterator[tuple[Timing, Timing]]:
    """In turns, so that noise falls on both alike. The client is the lightest that Python has."""
    filing = installation.direct_access.new_filing()
    headers = Visitor(installation.web, filing.preparer).headers
    headers |= {"Accept": "application/json", "Content-Type": "application/json"}
    connection = HTTPConnection("127.0.0.1", installation.web.port)

    def post(path: str, body: object) -> tuple[Timing, dict]:
        sent = json.dumps(body).encode()
        started = time.perf_counter()
        connection.request("POST", path, sent, headers)
        response = connection.getresponse()
        answer = response.read()
        wall = time.perf_counter() - started
        assert response.status == 200, answer
        return Timing(wall, float(response.headers["X-CPU-Seconds"])), json.loads(answer)

    seen, revision, mlr = filing.values[FIELD], None, None
    for turn in range(-WARM_UP, ROUNDS):
        value = f"{30_000_000 + turn * 50_000}.25"
        edits = [{"field": FIELD, "value": value, "seen": seen}]
        body = {"section": "claims", "edits": edits, "revision": revision}
        bare, _ = post("/bare/", body)
        save, answer = post(f"/filings/{filing.id}/save/", body)
        assert answer["live"]["texts"]["mlr"] != mlr
        seen, revision, mlr = value, answer["revision"], answer["live"]["texts"]["mlr"]
        if turn >= 0:
            yield bare, save
    assert installation.direct_access.look(filing.id).values[FIELD] == seen


def report(database: str, installation: Embedded | Production) -> bool:
    bare, save = zip(*timings(installation), strict=True)
    bare_wall, save_wall = (median(t.wall for t in each) for each in (bare, save))
    bare_cpu, save_cpu = (median(t.cpu for t in each) for each in (bare, save))
    p95 = quantiles([t.wall for t in save], n=20)[-1]
    print(
        f"| {database} | {bare_wall * 1000:.1f} ms | {save_wall * 1000:.1f} ms "
        f"| {save_wall / bare_wall:.2f}× | {save_cpu / bare_cpu:.2f}× | {p95 * 1000:.1f} ms |"
    )
    return save_wall <= MOST_TIMES_BARE * bare_wall and p95 < SLOWEST_P95


def main() -> int:
    print("| Database | Bare view | Save | Ratio | Ratio of CPU time | p95 of saves |")
    print("|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder, Embedded(Path(folder), BARE_SITE) as embedded:
        embedded.web.start_and_wait()
        held = report("SQLite", embedded)
    with tempfile.TemporaryDirectory() as folder, Production(Path(folder)) as production:
        production.build(BARE_SITE, on_s3=False).start(production.web)
        held &= report("PostgreSQL", production)
    print(
        f"\nMedians of {ROUNDS}. The targets are {MOST_TIMES_BARE}× at most, "
        f"and a p95 under {SLOWEST_P95 * 1000:.0f} ms."
    )
    return int(not held)


if __name__ == "__main__":
    sys.exit(main())
