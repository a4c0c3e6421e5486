"""Reads each claim file with DuckDB, and adds up what it finds."""

import glob
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from decimal import ROUND_HALF_UP, Decimal
from gzip import BadGzipFile
from pathlib import Path
from typing import Any

import duckdb

from mlr.reserves.calculator.triangle import MOST_CATEGORIES, ZERO, category_key, period_label
from mlr.reserves.claim_files import text_files
from mlr.reserves.claim_files.columns import find_columns
from mlr.reserves.claim_files.query import REASONS, Spelling, totals_query, usual_layout
from mlr.reserves.claim_files.text_files import GZIP, SAMPLE_ROWS, TextFile
from portal.reading.errors import Unreadable
from portal.reading.numbers import CENT, decimal_comma_lead

# With no folder to spill to, no claim is ever written to disk.
SETTINGS: dict[str, Any] = {
    "memory_limit": "400MB",
    "temp_directory": "",
    "preserve_insertion_order": False,
    "autoinstall_known_extensions": False,
}
MOST_THREADS = 4
MOST_GROUPS = 1_000_000
TOO_LONG = "more cells than the header"
TOO_MANY_CATEGORIES = (
    f"The category column has more than {MOST_CATEGORIES} values, and so might tell patients "
    "apart. Name a column of broad kinds of service."
)


@dataclass
class Totals:
    used: int = 0
    paid_before_service: int = 0
    dropped: Counter[str] = field(default_factory=Counter)
    # By file: the heading that was read for each role.
    columns: dict[str, dict[str, str]] = field(default_factory=dict)
    spellings: dict[str, str] = field(default_factory=dict)
    # By category, month of service and month paid.
    sums: dict[tuple[str, int, int], Decimal] = field(default_factory=lambda: defaultdict(Decimal))

    @property
    def rows(self) -> int:
        return self.used + self.dropped.total()

    @property
    def amount(self) -> Decimal:
        return sum((amount for *_, amount in self.cells()), ZERO.quantize(CENT))

    def cells(self) -> Iterator[tuple[str, str, str, Decimal]]:
        for (category, served, paid), amount in sorted(self.sums.items()):
            cents = amount.quantize(CENT, ROUND_HALF_UP) + 0
            yield category, period_label(served, 1), period_label(paid, 1), cents

    def add(self, groups: list[Any]) -> None:
        for reason, served, paid, category, count, early, amount in sorted(
            groups, key=lambda group: group[3]
        ):
            if reason:
                self.dropped[REASONS[reason - 1]] += count
            else:
                self.used += count
                self.paid_before_service += early
                category = self.spellings.setdefault(category_key(category), category)
                self.sums[category, served, max(served, paid)] += amount
        if len(self.spellings) > MOST_CATEGORIES:
            raise Unreadable(TOO_MANY_CATEGORIES)


def total_claims(
    paths: Sequence[Path],
    chosen: Mapping[str, str],
    *,
    day_first: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Totals:
    """`chosen` names columns by role. `progress` is told the bytes done, and their total."""
    if len({path.resolve() for path in paths}) < len(paths):
        raise Unreadable("One file is named twice, and its claims would count twice.")
    totals, sizes = Totals(), [path.stat().st_size for path in paths]
    for place, path in enumerate(paths):

        def advance(share: float, place: int = place) -> None:
            if progress:
                progress(sum(sizes[:place]) + int(sizes[place] * share), sum(sizes))

        before = totals.rows, totals.used, totals.dropped[REASONS[-1]]
        try:
            with duckdb.connect(config=SETTINGS) as connection:
                _Reader(connection, totals, chosen, day_first, advance).read(path)
            _require_sense(totals, *before)
        except Unreadable as error:
            raise Unreadable(f"{path.name}: {error}") from None
        except (EOFError, BadGzipFile, zlib.error, duckdb.Error, UnicodeError):
            raise Unreadable(f"{path.name}: The file is damaged or cut short.") from None
    if not totals.used:
        raise Unreadable("There are no claims under the header.")
    return totals


def _require_sense(totals: Totals, rows: int, used: int, day_first: int) -> None:
    rows, used = totals.rows - rows, totals.used - used
    # The rest of such a file's dates would be read wrongly, and not dropped.
    if totals.dropped[REASONS[-1]] - day_first > rows / 10:
        raise Unreadable("Many dates have their day first, as in 31/12/2024. Give --day-first.")
    if rows and not used:
        reason = totals.dropped.most_common(1)[0][0]
        raise Unreadable(f"None of its {rows:,} rows can be used. The usual cause: {reason}.")


@dataclass
class _Reader:
    connection: duckdb.DuckDBPyConnection
    totals: Totals
    chosen: Mapping[str, str]
    day_first: bool
    advance: Callable[[float], None]

    def read(self, path: Path) -> None:
        self.connection.execute(
            "SET enable_progress_bar = true; SET enable_progress_bar_print = false;"
            f"SET threads = least(current_setting('threads'), {MOST_THREADS})"
        )
        if not path.is_file():
            raise Unreadable("This is a folder or a pipe. Name the files themselves.")
        with path.open("rb") as stream:
            magic = stream.read(4)
        if magic == b"PAR1":
            self._read_parquet(path)
        else:
            self._read_text(text_files.look_at(path, self.chosen, is_gzipped=magic[:2] == GZIP))
        self.advance(1)

    def _read_parquet(self, path: Path) -> None:
        table = f"read_parquet({_literal(path)}, hive_partitioning = false)"
        described = self.connection.execute(f"DESCRIBE FROM {table}").fetchall()
        places = find_columns([row[0] for row in described], self.chosen)
        self.totals.columns[str(path)] = {role: described[at][0] for role, at in places.items()}
        types = {role: described[at][1] for role, at in places.items()}
        if any("TIME ZONE" in kind for kind in types.values()):
            self.connection.execute("SET TimeZone = 'UTC'")
        wanted = ", ".join(f"#{at + 1} AS {role}" for role, at in places.items())
        source = f"(SELECT {wanted} FROM {table})"
        sample = self.connection.execute(
            f"SELECT incurred::VARCHAR, paid::VARCHAR FROM {source} LIMIT {SAMPLE_ROWS}"
        ).fetchall()
        layouts = {
            role: usual_layout(row[at] for row in sample)
            for at, role in enumerate(("incurred", "paid"))
        }
        self.totals.add(self._run(source, Spelling(types, layouts, self.day_first)))

    def _read_text(self, file: TextFile) -> None:
        places = file.places
        self.totals.columns[str(file.path)] = {x: file.headings[at] for x, at in places.items()}
        lead = decimal_comma_lead(file.samples("amount"))
        spelling = Spelling(
            layouts={role: usual_layout(file.samples(role)) for role in ("incurred", "paid")},
            day_first=self.day_first,
            dollar_signs=any("$" in amount for amount in file.samples("amount")),
            decimal_comma=lead > (0 if file.delimiter == ";" else len(file.sample) // 2),
        )
        try:
            groups = self._read_tidy(file, spelling) if file.encoding != "utf-16" else None
        except duckdb.Error:
            groups = None
        if groups is None:
            self._read_untidy(file, spelling)
        else:
            self.totals.add(groups)

    def _read_tidy(self, file: TextFile, spelling: Spelling) -> list[Any]:
        """DuckDB's strict reader, which stops at the first row that is out of shape."""
        roles = {at: role for role, at in file.places.items()}
        columns = {roles.get(at, f"c{at}"): "VARCHAR" for at in range(len(file.headings))}
        source = f"""read_csv({_literal(file.path)}, auto_detect = false, header = false,
            skip = {file.header_lines}, delim = '{file.delimiter}', quote = '"', escape = '"',
            columns = {columns}, compression = '{"gzip" if file.is_gzipped else "none"}',
            hive_partitioning = false, buffer_size = 4000000)"""
        with ThreadPoolExecutor(1) as pool:
            whole = (
                pool.submit(text_files.require_whole_gzip, file.path) if file.is_gzipped else None
            )
            groups = self._run(source, spelling)
            if whole:
                whole.result()
        return groups

    def _read_untidy(self, file: TextFile, spelling: Spelling) -> None:
        import pyarrow as pa

        for rows, too_long in text_files.batches(file, self.advance):
            self.totals.dropped[TOO_LONG] += too_long
            if rows:
                cells = dict(zip(file.places, zip(*rows, strict=True), strict=True))
                self.connection.register("batch", pa.table(cells))
                self.totals.add(self._fetch("batch", spelling))

    def _fetch(self, source: str, spelling: Spelling) -> list[Any]:
        query = totals_query(source, spelling, has_category="category" in self.chosen)
        try:
            groups = self.connection.execute(f"{query} LIMIT {MOST_GROUPS}").fetchall()
        except duckdb.OutOfMemoryException:
            groups = None
        if groups is None or len(groups) == MOST_GROUPS:
            cause = "There are too many months, or rows too wide, to total in 400 MB."
            raise Unreadable(TOO_MANY_CATEGORIES if "category" in self.chosen else cause)
        return groups

    def _run(self, source: str, spelling: Spelling) -> list[Any]:
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(self._fetch, source, spelling)
            try:
                while wait([running], timeout=0.2).not_done:
                    self.advance(max(self.connection.query_progress(), 0) / 100)
            except KeyboardInterrupt:
                self.connection.interrupt()
                raise
            return running.result()


def _literal(path: Path) -> str:
    """DuckDB takes * and [ in a name for a pattern."""
    return "'" + glob.escape(str(path.absolute())).replace("'", "''") + "'"
