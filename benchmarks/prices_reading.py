"""Times `prices_read` beside its peers: whole process, from a file on disk to tables on disk.

Run as `python -m benchmarks.prices_reading`. It prints Markdown, and exits with 1 if a target
is missed. Generated files and the peers' environment are kept in `--work` for the next run.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from benchmarks import price_files
from benchmarks.price_files import MB

ROOT = Path(__file__).resolve().parents[1]
PEERS = {"mrf-etl": "0.1.1", "mrfkit": "0.1.0", "cms-mrf-extractor": "0.1.2"}
TALL, IN_NETWORK, ONE_ITEM = "tall CSV", "in-network", "in-network, one item"
# How many times faster than each peer.
TARGETS = {
    TALL: {"mrf-etl": 5, "mrfkit": 30},
    IN_NETWORK: {"mrfkit": 8, "cms-mrf-extractor": 1},
}
MOST_MEMORY = 500 * MB
MOST_GROWTH = 11  # in time, for a file ten times the size
OURS = "prices_read"
TABLE_HEAD = "| File | Reader | Wall (s) | CPU (s) | Peak memory (MB) |\n|---|---|--:|--:|--:|"


@dataclass(frozen=True)
class Sample:
    kind: str
    megabytes: int
    path: Path
    rates: int

    def __str__(self) -> str:
        return f"{self.megabytes:,} MB {self.kind}"


@dataclass(frozen=True)
class Run:
    wall: float
    cpu: float
    memory: int  # of the largest process, so a peer that forks is flattered


class Bench:
    def __init__(self, work: Path, clock: str) -> None:
        self.work, self.clock = work, clock
        self.checks: list[tuple[str, str, str, bool]] = []

    def sample(self, kind: str, megabytes: int) -> Sample:
        # cms-mrf-extractor reads a whole folder, so each file has its own.
        folder = self.work / f"{kind.replace(',', '').replace(' ', '-').lower()}-{megabytes}"
        path = folder / ("prices.csv" if kind == TALL else "prices.json")
        count = folder.with_suffix(".rates")
        if not (path.exists() and count.exists()):
            print(f"Generating {path}", file=sys.stderr)
            folder.mkdir(parents=True, exist_ok=True)
            if kind == TALL:
                rates = price_files.write_tall(path, megabytes * MB)
            else:
                rates = price_files.write_in_network(
                    path, megabytes * MB, one_item=kind == ONE_ITEM
                )
            count.write_text(str(rates))
        return Sample(kind, megabytes, path, int(count.read_text()))

    def in_turns(self, readers: list[str], sample: Sample, repeats: int) -> dict[str, float]:
        """Each one's median time. They take turns, so that noise falls on all alike."""
        _warm(sample.path)
        runs: dict[str, list[Run]] = {reader: [] for reader in readers}
        for reader in readers * repeats:
            runs[reader].append(self._run(reader, sample))
        return {reader: self.seconds(self._median(reader, sample, runs[reader])) for reader in runs}

    def _median(self, reader: str, sample: Sample, runs: list[Run]) -> Run:
        run = sorted(runs, key=self.seconds)[len(runs) // 2]
        print(
            f"| {sample} | {reader} | {run.wall:.2f} | {run.cpu:.2f} | {run.memory / MB:,.0f} |",
            flush=True,
        )
        if reader == OURS:
            peak = max(run.memory for run in runs)
            self.check(
                f"Peak memory, {sample}", "under 500 MB", f"{peak / MB:.0f} MB", peak < MOST_MEMORY
            )
        return run

    def seconds(self, run: Run) -> float:
        return run.wall if self.clock == "wall" else run.cpu

    def check(self, what: str, target: str, found: str, holds: bool) -> None:
        self.checks.append((what, target, found, holds))

    def conclude(self) -> None:
        print(f"\n| What ({self.clock} time) | Target | Found | Holds |\n|---|---|--:|---|")
        for what, target, found, holds in self.checks:
            print(f"| {what} | {target} | {found} | {'yes' if holds else 'NO'} |")
        if not all(holds for *_, holds in self.checks):
            sys.exit("A target was missed.")

    def _run(self, reader: str, sample: Sample) -> Run:
        with tempfile.TemporaryDirectory(dir=self.work) as scratch:
            out, log = Path(scratch, "out"), Path(scratch, "log")
            command = self._command(reader, sample.path, out)
            with log.open("wb") as output:
                started = time.perf_counter()
                process = subprocess.Popen(command, stdout=output, stderr=output, cwd=scratch)
                _, status, usage = os.wait4(process.pid, 0)
                wall = time.perf_counter() - started
            if status or not any(path.is_file() for path in out.rglob("*")):
                sys.exit(f"{reader} failed on {sample.path}:\n{log.read_text()[-2000:]}")
            if reader == OURS:
                kept = json.loads((out / "report.json").read_text())["rates"]
                if kept != sample.rates:
                    sys.exit(f"{reader} kept {kept:,} of the {sample.rates:,} rates in {sample}.")
        unit = 1 if sys.platform == "darwin" else 1024
        return Run(wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit)

    def _command(self, reader: str, path: Path, out: Path) -> list[str | Path]:
        if reader == OURS:
            return [sys.executable, ROOT / "manage.py", OURS, path, "--out", out]
        programs = self._peer_environment() / "bin"
        commands: dict[str, list[str | Path]] = {
            # mrf-etl cannot write Parquet, so it writes CSV.
            "mrf-etl": [programs / "mrf-etl", "parse", "--input", path, "--out-dir", out],
            "mrfkit": [programs / "mrfkit", path, "--out", out, "--format", "parquet"],
            "cms-mrf-extractor": [programs / "mrf-extract", path.parent, "-o", out, "--quiet"],
        }
        return commands[reader]

    def _peer_environment(self) -> Path:
        folder = self.work / "peers"
        wanted = [f"{name}=={version}" for name, version in PEERS.items()]
        installed = folder / "installed.txt"
        if not installed.exists() or installed.read_text().split() != wanted:
            print(f"Installing the peers in {folder}", file=sys.stderr)
            shutil.rmtree(folder, ignore_errors=True)
            subprocess.run([sys.executable, "-m", "venv", folder], check=True)
            subprocess.run([folder / "bin/pip", "install", "-q", *wanted, "pyarrow"], check=True)
            installed.write_text("\n".join(wanted))
        return folder


def _warm(path: Path) -> None:
    """Every reader finds the file in the page cache."""
    with path.open("rb") as file:
        while file.read(16 * MB):
            pass


def shared_options(description: str | None, size: int) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    default = Path(tempfile.gettempdir(), "mlr-price-bench")
    parser.add_argument("--work", type=Path, default=default, help="default: %(default)s")
    parser.add_argument("--size", type=int, default=size, help="in MB (default: %(default)s)")
    parser.add_argument(
        "--repeats", type=int, default=3, help="of each reader, on the smaller files"
    )
    parser.add_argument(
        "--clock", choices=("wall", "cpu"), default="wall", help="cpu suits a busy machine"
    )
    return parser


def main() -> None:
    parser = shared_options(__doc__, size=200)
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=list(PEERS), help="or none")
    parser.add_argument("--no-large", action="store_true", help="skip the files ten times the size")
    options = parser.parse_args()
    bench = Bench(options.work.resolve(), options.clock)
    print(TABLE_HEAD)
    for kind, targets in TARGETS.items():
        sample = bench.sample(kind, options.size)
        peers = [peer for peer in targets if peer in options.peers]
        times = bench.in_turns([OURS, *peers], sample, options.repeats)
        ours = times[OURS]
        for peer in peers:
            lead = times[peer] / ours
            target = f"{targets[peer]}×" if targets[peer] > 1 else "ahead"
            bench.check(f"{sample}, against {peer}", target, f"{lead:.1f}×", lead > targets[peer])
        if not options.no_large:
            large = bench.sample(kind, options.size * 10)
            growth = bench.in_turns([OURS], large, 1)[OURS] / ours
            what = f"Time for {large}, against {sample.megabytes:,} MB"
            bench.check(what, f"at most {MOST_GROWTH}×", f"{growth:.1f}×", growth <= MOST_GROWTH)
    bench.in_turns([OURS], bench.sample(ONE_ITEM, max(options.size // 2, 1)), 1)
    bench.conclude()


if __name__ == "__main__":
    main()
