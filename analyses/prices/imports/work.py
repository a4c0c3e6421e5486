"""The heavy steps of a job, run through `child`. They see local files and no database."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from analyses.prices.calculator import table_store
from analyses.prices.calculator.hospitals import Choice, Provider
from analyses.prices.calculator.reference import Kind, Reference, Table
from analyses.prices.calculator.results import Bounds, Contract
from analyses.prices.reading import native_settings
from analyses.prices.reading.report import Report
from portal.child import Progress


@dataclass(frozen=True)
class TableFile:
    """A reference table whose rows are on disk."""

    kind: Kind
    title: str
    year: int | None
    own: bool
    rows: int
    path: Path

    def load(self) -> Table:
        rows = table_store.decode(self.kind, self.path.read_bytes())
        return Table(self.kind, self.title, self.year, rows, self.own)


@dataclass
class Basis:
    """Everything besides a file's own rates that its results depend on."""

    tables: list[TableFile]
    bounds: Bounds
    default_locality: str
    chosen_lines: dict[tuple[str, str], str]
    choice: Choice
    hospital_files: list[tuple[Path, Choice]] = field(default_factory=list)


@dataclass
class Findings:
    contracts: list[Contract]
    notes: list[str]
    citations: list[dict[str, Any]]
    hospital: Provider | None


def parse_tables(path: Path, name: str, out: Path, progress: Progress) -> list[TableFile]:
    from analyses.prices.calculator import loading

    found = []
    for table in loading.read_file(path.read_bytes(), name):
        rows = out / f"{table.kind}.json"
        rows.write_bytes(table_store.encode(table.rows))
        found.append(
            TableFile(table.kind, table.name, table.year, table.own, len(table.rows), rows)
        )
    return found


def read_prices(path: Path, out: Path, supplied: dict[str, Path], progress: Progress) -> Report:
    native_settings.choose()
    from analyses.prices.reading.files import read_file

    return read_file(path, out, lambda done, size: progress(done / (size or 1)), supplied)


def price(folder: Path, out: Path, basis: Basis, progress: Progress) -> Findings:
    from analyses.prices.calculator.benchmark import Benchmark
    from analyses.prices.reading import file_names

    reference = Reference(table.load() for table in basis.tables)
    benchmark = Benchmark(
        reference,
        basis.bounds,
        chosen_lines=basis.chosen_lines,
        default_locality=basis.default_locality,
    )
    out.mkdir()
    outcome = benchmark.run(
        folder,
        choice=basis.choice,
        hospital_files=[benchmark.hospital_file(*each) for each in basis.hospital_files],
        out=out,
        progress=progress,
    )
    of_hospital = Report.load(folder / file_names.REPORT).format.is_hospital
    return Findings(
        outcome.contracts,
        outcome.notes + benchmark.weighting_notes(outcome.contracts),
        [asdict(citation) for citation in reference.citations()],
        benchmark.hospital_file(folder, basis.choice).hospital if of_hospital else None,
    )
