"""Times the queue, the dashboard and the review page at 2,500 filings and at 25,000.

Run as `python -m benchmarks.review_scale`. One agency has them all, in ten periods.
"""

import sys
from collections import defaultdict
from copy import copy
from datetime import date
from random import Random
from statistics import median
from typing import Any

from benchmarks.pages import client_of, installation, seconds_for, settle_database

SIZES, PERIODS, MOST_GROWTH = (2_500, 25_000), 10, 1.5
TURNS, REQUESTS_A_TURN = 12, 5
PASSWORD = "a long benchmark password"


def first_plan() -> tuple[list[Any], Any]:
    """A real filing in each period, and a reviewer. All but the last are approved."""
    from mlr.demo import steps
    from mlr.models import Contract, Filing
    from mlr.periods.actions.opening import open_period
    from portal.models import Agency, Plan
    from portal.roles import Role

    agency = Agency.objects.create(name="Nevada Medicaid", state="NV")
    plan = Plan.objects.create(agency=agency, name="Sagebrush Health")
    Contract.objects.create(plan=plan, program="Medicaid", program_types=["Comprehensive MCO"])
    admin = steps.add_person("admin@state.example", "Admin", Role.ADMIN, agency, None)
    reviewer = steps.add_person("reviewer@state.example", "Reviewer", Role.REVIEWER, agency, None)
    officer = steps.add_person("cfo@plan.example", "Officer", Role.OFFICER, plan, PASSWORD)
    filings = []
    for year in range(2015, 2015 + PERIODS):
        dates = date(year, 1, 1), date(year, 12, 31), date(year + 1, 12, 31)
        period = steps.add_period(agency, str(year), "federal-2024", *dates)
        open_period(period.pk, by=admin)
        filings.append(filing := Filing.objects.with_parties().get(period=period))
        steps.fill(filing, officer)
        steps.compute(steps.submit(filing, officer, PASSWORD))
        if len(filings) < PERIODS:
            steps.approve(filing, reviewer)
    return filings, reviewer


def _like(row: Any, **changes: Any) -> Any:
    made = copy(row)
    made.pk, made._state.adding = None, True
    for name, value in changes.items():
        setattr(made, name, value)
    return made


def grow(originals: list[Any], size: int) -> None:
    """Adds plans whose filings are copies, each with its whole frozen version."""
    from django.db.models import OuterRef, Subquery
    from django.db.models.expressions import RawSQL

    from mlr.models import Contract, Filing, Signature, State, Version
    from portal.models import Plan

    draw, first = Random(size), originals[0]
    numbers = range(Plan.objects.count(), size // PERIODS)
    plans = Plan.objects.bulk_create(_like(first.plan, name=f"Plan {n}") for n in numbers)
    contracts = Contract.objects.bulk_create(_like(first.contract, plan=plan) for plan in plans)
    unsent = {"state": State.DRAFT, "latest_version": None, "approved_version": None}
    for original in originals:
        version = original.latest_version
        filings = Filing.objects.bulk_create(
            _like(original, plan=contract.plan, contract=contract, **unsent)
            for contract in contracts
        )
        sent = [filing for filing in filings if original.approved_version or draw.random() < 0.8]
        signatures = Signature.objects.bulk_create(_like(version.signature, filing=f) for f in sent)
        Version.objects.bulk_create(
            (
                _like(
                    version,
                    filing=signature.filing,
                    signature=signature,
                    frozen=RawSQL("SELECT frozen FROM mlr_version WHERE id = %s", [version.pk]),
                    adjusted_mlr=draw.randint(7_800, 9_800) / 100,
                    member_months=draw.randint(20_000, 2_000_000),
                )
                for signature in signatures
            ),
            batch_size=200,
        )
        own = Subquery(Version.objects.filter(filing=OuterRef("pk")).values("pk"))
        Filing.objects.filter(pk__in=[filing.pk for filing in sent]).update(
            state=original.state,
            latest_version=own,
            approved_version=own if original.approved_version else None,
        )
    settle_database()


def use_database(name: str) -> None:
    from django.db import connection

    connection.close()
    connection.close_pool()
    connection.settings_dict["NAME"] = name


def copy_database(name: str) -> None:
    from django.db import connection

    source = connection.settings_dict["NAME"]
    use_database("template1")
    with connection.cursor() as cursor:
        cursor.execute(f'CREATE DATABASE "{name}" TEMPLATE "{source}"')
    use_database(source)


def count_queries(client: Any, address: str) -> int:
    from django.db import connection

    queries = []

    def counting(execute: Any, *arguments: Any) -> Any:
        queries.append(arguments[0])
        return execute(*arguments)

    with connection.execute_wrapper(counting):
        seconds_for(client, address)
    return sum("django_session" not in query for query in queries)


def measure(client: Any, pages: dict[str, str]) -> dict[tuple[str, int], tuple[int, float]]:
    """Queries and median time, by page and size. Sizes take turns, so noise falls on both alike."""
    queries, times = {}, defaultdict(list)
    for size in SIZES * TURNS:
        use_database(f"filings_{size}")
        for name, address in pages.items():
            queries[name, size] = count_queries(client, address)  # this also warms the connection
            times[name, size] += [seconds_for(client, address) for _ in range(REQUESTS_A_TURN)]
    return {key: (queries[key], median(times[key])) for key in queries}


def main() -> int:
    with installation():
        from django.urls import reverse

        originals, reviewer = first_plan()
        last, client = originals[-1], client_of(reviewer)
        pages = {
            "Queue": reverse("review:queue", args=[last.agency_id]),
            "Dashboard": reverse("review:dashboard", args=[last.period_id]),
            "Review page": reverse("review:filing", args=[last.pk]),
        }
        for size in SIZES:
            grow(originals, size)
            copy_database(f"filings_{size}")
        found = measure(client, pages)
    print(f"| Page | Queries | At {SIZES[0]:,} | At {SIZES[1]:,} | Ratio |\n|---|--:|--:|--:|--:|")
    held = True
    for name in pages:
        (few, small), (many, large) = (found[name, size] for size in SIZES)
        times = f"{small * 1e3:.0f} ms | {large * 1e3:.0f} ms | {large / small:.2f}×"
        print(f"| {name} | {few} and {many} | {times} |")
        held &= few == many and large <= MOST_GROWTH * small
    rounds = TURNS * REQUESTS_A_TURN
    print(f"\nMedians of {rounds}. The target is the same queries, and {MOST_GROWTH}× at most.")
    return int(not held)


if __name__ == "__main__":
    sys.exit(main())
