"""Times `lag` beside a bare DuckDB query, and `reserve` beside the chainladder package.

Run as `python -m benchmarks.reserves [--lines N]`, after `make chainladder`. Each is a whole
process. The claim files, 1.4 GB at the full size, are made in a temporary folder.
"""

import argparse
import json
import math
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
PEER = ROOT / ".venv/chainladder/bin/python"
MANAGE = (sys.executable, ROOT / "manage.py")
MOST_SLOWDOWN, MOST_MEGABYTES, MOST_GROWTH, LEAST_SPEEDUP = 1.5, 500, 1.25, 5

MAKE_CLAIMS = """
import duckdb, sys
duckdb.sql(f'''COPY (
    SELECT 'C' || (1000000000 + i) AS claim_id, 'M' || (100000 + hash(i, 1) % 900000) AS member_id,
        DATE '2022-01-01' + (hash(i, 2) % 1096)::INT AS service_date,
        service_date + (-40 * ln((1 + hash(i, 3) % 9999) / 10000))::INT AS paid_date,
        ['Inpatient', 'Outpatient', 'Professional', 'Pharmacy'][1 + i % 4] AS kind,
        99201 + hash(i, 4) % 15 AS procedure,
        (((hash(i, 5) % 90000)::INT - 2000) / 100)::DECIMAL(12, 2) AS paid_amount
    FROM range({sys.argv[2]}) AS lines(i)
) TO '{sys.argv[1]}' (HEADER)''')
"""
BARE_QUERY = """
import duckdb, sys
duckdb.sql(f'''COPY (
    SELECT strftime(served, '%Y-%m') AS incurred, strftime(settled, '%Y-%m') AS paid, amount FROM (
        SELECT date_trunc('month', service_date) AS served,
            date_trunc('month', greatest(paid_date, service_date)) AS settled,
            sum(paid_amount) AS amount
        FROM read_csv('{sys.argv[1]}', types = {{'paid_amount': 'DECIMAL(18, 2)'}}) GROUP BY ALL
    ) ORDER BY ALL
) TO '{sys.argv[2]}' (HEADER)''')
"""
CHAINLADDER = """
import json, sys
import chainladder as cl, pandas as pd
triangle = cl.Triangle(pd.read_csv(sys.argv[1]), origin="incurred", development="paid",
    columns="amount", index="category", cumulative=False).incr_to_cum()
model = cl.MackChainladder().fit(cl.Development(sigma_interpolation="mack").fit_transform(triangle))
error = float((model.total_mack_std_err_.values ** 2).sum() ** 0.5)
print(json.dumps({"unpaid": float(model.ibnr_.sum().sum()), "standard_error": error}))
"""


class Run(NamedTuple):
    seconds: float
    cpu: float
    megabytes: float
    output: str


def run(command: Sequence[object]) -> Run:
    # Both sides may keep their bytecode, as an installed program does.
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    with tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=output, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        if status:
            sys.exit(f"This failed: {command}")
        output.seek(0)
        megabytes = usage.ru_maxrss / (1024**2 if sys.platform == "darwin" else 1024)
        return Run(seconds, usage.ru_utime + usage.ru_stime, megabytes, output.read())


def in_turns(commands: dict[str, Sequence[object]], rounds: int) -> list[Run]:
    """Each one's median times and highest memory. They take turns, so noise falls on all alike."""
    turns = [[run(command) for command in commands.values()] for _ in range(rounds)]
    found = []
    for name, runs in zip(commands, zip(*turns, strict=True), strict=True):
        seconds, cpu, megabytes, outputs = zip(*runs, strict=True)
        each = Run(median(seconds), median(cpu), max(megabytes), outputs[0])
        print(
            f"| {name} | {each.seconds:.2f} | {each.cpu:.2f} | {each.megabytes:.0f} |", flush=True
        )
        found.append(each)
    return found


def time_lag(folder: Path, lines: int) -> list[Run]:
    claims, ours, theirs = (folder / name for name in ("claims.csv", "ours.csv", "theirs.csv"))
    run([sys.executable, "-c", MAKE_CLAIMS, claims, lines])
    commands: dict[str, Sequence[object]] = {
        f"`lag`, {lines:,} lines": [*MANAGE, "lag", claims, "--out", ours],
        f"DuckDB, {lines:,} lines": [sys.executable, "-c", BARE_QUERY, claims, theirs],
    }
    runs = in_turns(commands, rounds=3)
    if ours.read_text() != theirs.read_text():
        sys.exit("`lag` and the bare query gave different tables.")
    return runs


def time_reserve(folder: Path) -> list[Run]:
    chance, path = random.Random(1), folder / "triangle.csv"
    months = [f"{2022 + n // 12}-{n % 12 + 1:02}" for n in range(36)]
    rows = [
        f"{months[served]},{months[paid]},"
        f"{1e6 * 0.75 ** (paid - served) * chance.uniform(0.8, 1.2):.2f},Kind {kind}"
        for kind in range(10)
        for served in range(36)
        for paid in range(served, 36)
    ]
    path.write_text("\n".join(["incurred,paid,amount,category", *rows]))
    commands: dict[str, Sequence[object]] = {
        "`reserve`, 36 months by 10 categories": [*MANAGE, "reserve", path, "--json"],
        "chainladder, the same": [PEER, "-W", "ignore", "-c", CHAINLADDER, path],
    }
    runs = in_turns(commands, rounds=5)
    ours, theirs = (json.loads(each.output) for each in runs)
    if not all(math.isclose(float(ours[key]), theirs[key], rel_tol=1e-6) for key in theirs):
        sys.exit(f"`reserve` does not agree with chainladder's {theirs}.")
    return runs


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=20_000_000, help="in the larger claim file")
    lines = parser.parse_args().lines
    if not PEER.exists():
        sys.exit("Run `make chainladder` first.")
    print("| Command | Wall (s) | CPU (s) | Peak memory (MB) |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        reserve, peer = time_reserve(Path(folder))
        tenth, _ = time_lag(Path(folder), lines // 10)
        lag, bare = time_lag(Path(folder), lines)
    slowdown, speedup = lag.seconds / bare.seconds, peer.seconds / reserve.seconds
    growth = lag.megabytes / tenth.megabytes
    checks = [
        ("`lag` against the bare query", f"at most {MOST_SLOWDOWN}×", f"{slowdown:.2f}×"),
        ("`lag`'s memory", f"under {MOST_MEGABYTES} MB", f"{lag.megabytes:.0f} MB"),
        ("The same, against a tenth of the size", f"at most {MOST_GROWTH}×", f"{growth:.2f}×"),
        ("chainladder against `reserve`", f"at least {LEAST_SPEEDUP}×", f"{speedup:.1f}×"),
    ]
    held = [
        slowdown <= MOST_SLOWDOWN,
        lag.megabytes < MOST_MEGABYTES,
        growth <= MOST_GROWTH,
        speedup >= LEAST_SPEEDUP,
    ]
    print("\n| What | Target | Found | Holds |\n|---|---|--:|---|")
    for check, holds in zip(checks, held, strict=True):
        print(f"| {' | '.join(check)} | {'yes' if holds else 'NO'} |")
    return int(not all(held))


if __name__ == "__main__":
    sys.exit(main())
