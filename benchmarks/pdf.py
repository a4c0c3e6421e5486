"""Times a whole filing's sealed PDF on a warm worker, beside LibreOffice printing its workbook.

Run as `python -m benchmarks.pdf`. It needs `soffice`.
"""

import io
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import date
from pathlib import Path
from statistics import median

from pypdf import PdfReader

from tests.production.installations import join_installation
from tests.production.processes import bare_environment

ROUNDS = 7
TARGET = 3
PASSWORD = "a long benchmark password"


def cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def timed(work: Callable[[], bytes]) -> tuple[float, float, int]:
    """Wall time, CPU time and pages."""
    wall, cpu = time.perf_counter(), cpu_seconds()
    pdf = work()
    return time.perf_counter() - wall, cpu_seconds() - cpu, len(PdfReader(io.BytesIO(pdf)).pages)


def submitted_version(rulebook: str) -> int:
    from mlr.demo import steps
    from mlr.models import Contract, Filing
    from mlr.periods.actions.opening import open_period
    from portal.models import Agency, Plan
    from portal.roles import Role

    agency = Agency.objects.create(name=rulebook, state="NV")
    plan = Plan.objects.create(agency=agency, name="Sagebrush Health")
    Contract.objects.create(plan=plan, program="Medicaid", program_types=["Comprehensive MCO"])
    admin = steps.add_person(f"admin@{rulebook}.example", "Admin", Role.ADMIN, agency, None)
    officer = steps.add_person(f"cfo@{rulebook}.example", "Officer", Role.OFFICER, plan, PASSWORD)
    dates = date(2017, 7, 1), date(2017, 12, 31), date(2018, 10, 31)
    open_period(steps.add_period(agency, "2017", rulebook, *dates).pk, by=admin)
    filing = Filing.objects.with_parties().get(plan=plan)
    steps.fill(filing, officer)
    return steps.submit(filing, officer, PASSWORD).pk


def compare(rulebook: str, folder: Path) -> bool:
    from mlr.filings.documents import report_pdf
    from mlr.intake.workbook.writing import write_workbook
    from mlr.models import Version
    from portal.charts.canvas import render_svg

    version_id = submitted_version(rulebook)
    content = Version.objects.get(pk=version_id).snapshot.content
    workbook = folder / "filing.xlsx"
    workbook.write_bytes(write_workbook(content.rulebook, content.report, content.terms))

    def ours() -> bytes:
        render_svg.cache_clear()  # each filing has a chart of its own
        return report_pdf(Version.objects.get(pk=version_id))

    def libreoffice() -> bytes:
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        options = ["--headless", "--convert-to", "pdf", "--outdir", folder]
        workbook.with_suffix(".pdf").unlink(missing_ok=True)
        subprocess.run(["soffice", profile, *options, workbook], check=True, capture_output=True)
        return workbook.with_suffix(".pdf").read_bytes()

    # The first round warms the worker and LibreOffice's profile, and is not counted.
    rounds = [(timed(ours), timed(libreoffice)) for _ in range(ROUNDS + 1)][1:]
    (wall, cpu, pages), (their_wall, their_cpu, their_pages) = (
        map(median, zip(*side, strict=True)) for side in zip(*rounds, strict=True)
    )
    print(
        f"| `{rulebook}` | {wall:.2f} s, {pages} pages | {their_wall:.2f} s, {their_pages} pages "
        f"| {their_wall / wall:.1f}× | {their_cpu / cpu:.1f}× |"
    )
    return wall * TARGET <= their_wall


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        join_installation(bare_environment() | {"MLR_DATA_DIR": folder})
        from django.conf import settings

        from mlr.engine import builtin_names
        from portal.operations.serving import prepare_data

        settings.JOBS_RING = False
        prepare_data()
        print("| Rulebook | The portal | LibreOffice | Times as fast | By CPU time |")
        print("|---|--:|--:|--:|--:|")
        held = [compare(rulebook, Path(folder)) for rulebook in builtin_names()]
    print(f"\nMedians of {ROUNDS}. The target is {TARGET}×.")
    return int(not all(held))


if __name__ == "__main__":
    sys.exit(main())
