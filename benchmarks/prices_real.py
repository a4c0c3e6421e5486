"""Times `prices_read` beside mrf-etl on hospitals' own files, each repeated to 100 MB.

Run as `python -m benchmarks.prices_real`. It needs ../shared, prints Markdown, and exits with 1 if
a target is missed. mrf-etl reads only CSV, so the JSON file is timed alone.
"""

import csv
import gzip
import io
import json
import re
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import cycle
from pathlib import Path

from benchmarks.price_files import MB
from benchmarks.prices_reading import OURS, ROOT, TABLE_HEAD, Bench, Sample, shared_options

REAL = ROOT.parent / "shared/data/prices/real"
HOSPITALS = {
    "Massachusetts General, tall CSV": "mgh_v3_tall.csv.gz",
    "Rush University, tall CSV": "rush-university_v3_tall.csv.gz",
    "Martha's Vineyard, tall CSV": "marthas-vineyard_v3_tall.csv",
    "MD Anderson, wide CSV": "md-anderson_v3_wide.csv.gz",
    "UChicago, JSON": "uchicago_v3.json.gz",
}
PEER, TARGET = "mrf-etl", 20
_AMOUNT = re.compile(r"\|?(negotiated_(dollar|percentage|algorithm)|median_amount)")
_JSON_AMOUNTS = {"median_amount"} | {
    f"standard_charge_{kind}" for kind in ("dollar", "percentage", "algorithm")
}
_ITEMS = "standard_charge_information"

# A row or an item as it is written, and how many rates it holds, counted without our reader.
Piece = tuple[str, int]


def repeated(name: str, megabytes: int, work: Path) -> Sample:
    source = REAL / HOSPITALS[name]
    path = work / f"{megabytes}-{source.name.removesuffix('.gz')}"
    count = path.with_suffix(".rates")
    if not (path.exists() and count.exists()):
        print(f"Generating {path}", file=sys.stderr)
        work.mkdir(parents=True, exist_ok=True)
        data = source.read_bytes()
        # Latin-1 gives every byte back as it was, those that are not UTF-8 too.
        text = (gzip.decompress(data) if source.suffix == ".gz" else data).decode("latin-1")
        head, pieces, between, tail = (_json if path.suffix == ".json" else _csv)(text)
        rates = 0
        with path.open("wb") as file:
            file.write(head.encode("latin-1"))
            for number, (piece, held) in enumerate(cycle(pieces)):
                file.write((between * bool(number) + piece).encode("latin-1"))
                rates += held
                if file.tell() >= megabytes * MB:
                    break
            file.write(tail.encode())
        count.write_text(str(rates))
    return Sample(name, megabytes, path, int(count.read_text()))


def _csv(text: str) -> tuple[str, Iterator[Piece], str, str]:
    lines = io.StringIO(text, newline="").readlines()
    rows = csv.reader(lines)
    headings = next(row for row in rows if "description" in row)
    contracts: dict[str, list[int]] = {}  # a tall file has one, without a name
    for place, heading in enumerate(headings):
        if _AMOUNT.search(heading):
            name = _AMOUNT.sub("", heading).removeprefix("standard_charge")
            contracts.setdefault(name, []).append(place)
    codes = [place for place, text in enumerate(headings) if re.fullmatch(r"code\|\d+", text)]

    def pieces() -> Iterator[Piece]:
        start = rows.line_num
        for row in rows:
            held = sum(any(row[at].strip() for at in places) for places in contracts.values())
            yield "".join(lines[start : rows.line_num]), held * any(row[at] for at in codes)
            start = rows.line_num

    return "".join(lines[: rows.line_num]), pieces(), "", ""


def _json(text: str) -> tuple[str, Iterator[Piece], str, str]:
    document = json.loads(text.encode("latin-1"))
    pieces = (
        (
            json.dumps(item, separators=(",", ":")),
            sum(
                bool(_JSON_AMOUNTS & price.keys())
                for charge in item["standard_charges"]
                for price in charge.get("payers_information", ())
            ),
        )
        for item in document.pop(_ITEMS)
    )
    return f'{json.dumps(document)[:-1]},"{_ITEMS}":[\n', pieces, ",\n", "]}"


def main() -> None:
    parser = shared_options(__doc__, size=100)
    parser.add_argument("--alone", action="store_true", help=f"without {PEER}")
    options = parser.parse_args()
    if not REAL.is_dir():
        sys.exit(f"The hospitals' files are not in {REAL}.")
    bench = Bench(options.work.resolve(), options.clock)
    print(TABLE_HEAD)
    for name in HOSPITALS:
        # In a process of its own: a reader's peak memory starts from its parent's.
        with ProcessPoolExecutor(1) as pool:
            sample = pool.submit(repeated, name, options.size, bench.work).result()
        peers = [] if options.alone or sample.path.suffix == ".json" else [PEER]
        times = bench.in_turns([OURS, *peers], sample, options.repeats)
        if peers:
            lead = times[PEER] / times[OURS]
            bench.check(f"{sample}, against {PEER}", f"{TARGET}×", f"{lead:.1f}×", lead >= TARGET)
    bench.conclude()


if __name__ == "__main__":
    main()
