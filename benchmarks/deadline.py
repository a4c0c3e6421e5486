"""Deadline day: a whole country's filers keep saving, while one after another signs and submits.

Run as `python -m benchmarks.deadline`. It starts the processes of docker-compose.yml on loopback.
"""

import argparse
import json
import math
import random
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from decimal import Decimal
from http.client import HTTPConnection
from pathlib import Path
from statistics import median, quantiles
from typing import Any
from urllib.parse import urlencode

from tests.production.installations import Production, Web, manage
from tests.production.visitors import PASSWORD, headers_of

FILERS = 600  # CMS got 589 reports for 2020
SECONDS_BETWEEN_SAVES, ONLY_SAVING_SECONDS, SUBMITTING_SECONDS = 10, 60, 180
SLOWEST_SAVE_P95, SLOWEST_SUBMISSION_P95 = 0.2, 3
LONGEST_WAIT_FOR_JOBS = 1_200
STARTING_SECONDS = 15  # for the workers to load
JSON = {"Accept": "application/json", "Content-Type": "application/json"}
FORM = {"Content-Type": "application/x-www-form-urlencoded"}
FIELD = "line.paid_claims.amount"


class Browser:
    """The lightest client that Python has, since the clients share the portal's cores."""

    def __init__(self, web: Web, person: Any) -> None:
        self.port, self.headers = web.port, headers_of(web, person)

    def send(self, path: str, body: str | None = None, **headers: str) -> tuple[str, str]:
        """The answer's text, and where it leads."""
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=600)) as connection:
            connection.request("POST" if body else "GET", path, body, self.headers | headers)
            answer = connection.getresponse()
            if answer.status >= 400:
                raise RuntimeError(f"{path} answered {answer.status}.")
            return answer.read().decode(), answer.headers.get("Location", "")


class Filer:
    def __init__(self, web: Web, filing: Any) -> None:
        self.filing, self.value = filing, filing.values[FIELD]
        self.preparer, self.officer = Browser(web, filing.preparer), Browser(web, filing.officer)
        self.saves: list[float] = []
        self.submission = 0.0

    def work(self, start: float, submit_at: float) -> None:
        self.keep_saving(start, submit_at)
        self.sign_and_submit(submit_at)

    def keep_saving(self, start: float, until: float) -> None:
        """Timed from when each save was due, so a slow answer counts against the next too."""
        revision = None
        for turn in range(math.ceil((until - start) / SECONDS_BETWEEN_SAVES)):
            due = _wait_until(start + turn * SECONDS_BETWEEN_SAVES)
            value = str(Decimal(self.value) + Decimal("1.01"))
            edits = [{"field": FIELD, "value": value, "seen": self.value}]
            body = json.dumps({"section": "claims", "edits": edits, "revision": revision})
            answer, _ = self.preparer.send(f"/filings/{self.filing.id}/save/", body, **JSON)
            self.saves.append(time.monotonic() - due)
            self.value, revision = value, json.loads(answer)["revision"]

    def sign_and_submit(self, start: float) -> None:
        due = _wait_until(start)
        address = f"/filings/{self.filing.id}/attest/"
        preview, _ = self.officer.send(address)
        digest = preview.partition('name="digest" value="')[2][:64]
        form = {"name": "Officer", "title": "CFO", "password": PASSWORD, "and_submit": "1"}
        body = urlencode(form | {"digest": digest, "revision": 0})
        _, receipt = self.officer.send(address, body, **FORM)
        self.submission = time.monotonic() - due
        if "/versions/" not in receipt:
            raise RuntimeError(f"Filing {self.filing.id} got no receipt.")


def _wait_until(moment: float) -> float:
    time.sleep(max(moment - time.monotonic(), 0))
    return moment


def _all_at_once(filers: list[Filer], start: float) -> int:
    """Each one's saves and its submission fall at random. Gives the number that met an error."""
    chance, submitting = random.Random(1), start + ONLY_SAVING_SECONDS
    with ThreadPoolExecutor(len(filers)) as pool:
        runs = [
            pool.submit(
                filer.work,
                start + chance.uniform(0, SECONDS_BETWEEN_SAVES),
                submitting + chance.uniform(0, SUBMITTING_SECONDS),
            )
            for filer in filers
        ]
    errors = [error for run in runs if (error := run.exception())]
    for error in errors[:3]:
        print(repr(error), file=sys.stderr)
    return len(errors)


def _is_whole(production: Production, filer: Filer) -> bool:
    found = production.direct_access.look(filer.filing.id)
    return (
        Decimal(found.values[FIELD]) == Decimal(filer.value)
        and [version.content_digest for version in found.versions] == [found.digest]
        and len(found.reports) == 1
    )


def run(production: Production, count: int) -> bool:
    filers = [Filer(production.web, production.direct_access.new_filing()) for _ in range(count)]
    workers = (production.filings, production.awaited, production.analyses, production.beat)
    production.start(production.web, *workers)
    started = time.monotonic() + STARTING_SECONDS + ONLY_SAVING_SECONDS
    errors = _all_at_once(filers, started - ONLY_SAVING_SECONDS)
    submitted = time.monotonic() - started
    while any(job.state != "failed" for job in production.direct_access.unfinished_jobs()):
        if time.monotonic() - started > LONGEST_WAIT_FOR_JOBS:
            break
        time.sleep(2)
    finished = time.monotonic() - started
    errors += len(production.direct_access.unfinished_jobs())
    lost = sum(not _is_whole(production, filer) for filer in filers)
    manage(production.environment, "verify")

    saves = [seconds for filer in filers for seconds in filer.saves]
    submissions, p95 = [filer.submission for filer in filers], quantiles(saves, n=20)[-1]
    print(f"| {count} filers | Found |\n|---|--:|")
    print(f"| Errors | {errors} |\n| Filings with a lost save, version or PDF | {lost} |")
    print(f"| {len(saves):,} saves: median, p95 | {median(saves) * 1e3:.0f}, {p95 * 1e3:.0f} ms |")
    times = median(submissions), quantiles(submissions, n=20)[-1], max(submissions)
    print(f"| Sign and submit: median, p95, slowest | {', '.join(f'{t:.1f}' for t in times)} s |")
    print(f"| From the first submission to the last receipt | {submitted:.0f} s |")
    print(f"| From the first submission to the last PDF and mail | {finished:.0f} s |")
    return not errors and not lost and p95 < SLOWEST_SAVE_P95 and times[1] < SLOWEST_SUBMISSION_P95


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--filers", type=int, default=FILERS)
    count = parser.parse_args().filers
    with tempfile.TemporaryDirectory() as folder, Production(Path(folder)) as production:
        return int(not run(production.build({}, on_s3=False), count))


if __name__ == "__main__":
    sys.exit(main())
