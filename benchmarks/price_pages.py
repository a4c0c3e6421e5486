"""Times every page of prices over a hospital's file of 10 million rates and an insurer's of 200 MB.

Run as `python -m benchmarks.price_pages`. The generated files are kept in `--work`.
"""

import argparse
import io
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks import price_files
from benchmarks.pages import client_of, installation, seconds_for, settle_database
from benchmarks.price_files import MB

SLOWEST, ROUNDS = 1.0, 5
HOSPITAL_BYTES, INSURER_BYTES, LEAST_RATES = 3_300 * MB, 200 * MB, 10_000_000


def tables() -> dict[str, str]:
    """About as many codes as CMS's tables have."""
    visits = range(10_000, 99_500, 5)
    return {
        "weights_2026.csv": "MS-DRG,Weights,Arithmetic mean LOS\n"
        + "".join(f"{drg:03},{1 + drg % 7 / 10},4\n" for drg in range(1, 1_000)),
        "base.csv": "fy,labor_wi_gt1,nonlabor_wi_gt1,labor_wi_le1,nonlabor_wi_le1,capital\n"
        "2026,4400,2300,4154,2546,500\n",
        "opps_2026.csv": "HCPCS Code,SI,Payment Rate\n"
        + "".join(f"{code},S,{900 + code % 2_000}\n" for code in visits),
        "rvu_2026.csv": "HCPCS,MOD,WORK RVU,NON-FAC PE RVU,FACILITY PE RVU,MP RVU,CONV FACTOR\n"
        + "".join(f"{code},,20,20,10,2,33\n" for code in visits),
        "roster.csv": f"name,state,npi\nMade-up General Hospital,IL,{price_files.NPI}\n"
        + "".join(f"Hospital {number},IL,\n" for number in range(6_000)),
    }


def load(work: Path) -> Any:
    """Gives the admin who loaded everything."""
    from analyses.prices.actions import files, reference
    from mlr.demo import steps
    from portal.jobs.running import run_due_jobs
    from portal.models import Agency
    from portal.roles import Role

    agency = Agency.objects.create(name="Illinois Medicaid", state="IL")
    admin = steps.add_person("admin@state.example", "Admin", Role.ADMIN, agency, None)
    for name, text in tables().items():
        reference.add_table(agency, name, io.BytesIO(text.encode()), by=admin)
    run_due_jobs()
    work.mkdir(parents=True, exist_ok=True)
    for name, write, size in (
        ("hospital.csv", price_files.write_tall, HOSPITAL_BYTES),
        ("insurer.json", price_files.write_in_network, INSURER_BYTES),
    ):
        if not (path := work / name).exists():
            write(partial := path.with_suffix(".partial"), size)
            partial.rename(path)
        started = time.monotonic()
        with path.open("rb") as stream:
            file = files.add(agency, name, stream, by=admin)
        run_due_jobs()
        file = type(file).objects.get(pk=file.pk)
        if not file.report or (file.of_hospital and file.report.rates < LEAST_RATES):
            sys.exit(f"{name} did not give enough rates. {file.job and file.job.error}")
        print(
            f"{name}: {file.report.rates:,} rates and {file.contracts.count():,} contracts, "
            f"stored, read and priced in {time.monotonic() - started:.0f} s.",
            flush=True,
        )
    settle_database()
    return admin


def addresses() -> dict[str, str]:
    from django.urls import reverse

    from analyses.prices.models import PricedContract
    from analyses.prices.pages.frame import TABS

    hospitals = PricedContract.objects.filter(from_hospital=True).earliest("pk")
    insurers = PricedContract.objects.get(from_hospital=False, is_hospital=True)
    practice = PricedContract.objects.filter(is_hospital=False).latest("pk")
    return {label: reverse(name, args=[hospitals.agency_id]) for name, label in TABS.items()} | {
        "A hospital's contract": hospitals.get_absolute_url(),
        "Its last page of codes": f"{hospitals.get_absolute_url()}?order=highest&page=9999",
        "A search of its codes": f"{hospitals.get_absolute_url()}?q=venous",
        "A practice's contract": practice.get_absolute_url(),
        "One code": (code := reverse("prices:code", args=[hospitals.pk, "inpatient", "470"])),
        "Its rates as posted": f"{code}?posted=1",
        "The two files by code": reverse(
            "prices:compare", args=[insurers.pk], query={"other": hospitals.pk}
        ),
        "A file's report": hospitals.file.get_absolute_url(),
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    default = Path(tempfile.gettempdir(), "mlr-price-bench", "pages")
    parser.add_argument("--work", type=Path, default=default, help="default: %(default)s")
    work, slowest = parser.parse_args().work, 0.0
    with installation():
        from portal.charts.canvas import render_svg

        client = client_of(load(work))
        print("\n| Page | Median | Slowest |\n|---|--:|--:|")
        for name, address in addresses().items():
            seconds_for(client, address)  # loads the libraries and templates
            times = []
            for _ in range(ROUNDS):
                render_svg.cache_clear()
                times.append(seconds_for(client, address))
            print(f"| {name} | {median(times):.2f} s | {max(times):.2f} s |", flush=True)
            slowest = max(slowest, *times)
    print(f"\nOf {ROUNDS}, each with its chart drawn afresh. The target is under {SLOWEST:.0f} s.")
    return int(slowest >= SLOWEST)


if __name__ == "__main__":
    sys.exit(main())
