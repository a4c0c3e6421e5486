"""An installation on PostgreSQL inside the benchmark's own process, and the timing of its pages."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from tests.production.installations import join_installation
from tests.production.processes import bare_environment
from tests.production.services import Postgres


@contextmanager
def installation() -> Iterator[None]:
    with tempfile.TemporaryDirectory() as folder, closing(Postgres(Path(folder))) as postgres:
        postgres.start()
        join_installation(
            bare_environment() | {"MLR_DATA_DIR": folder, "DATABASE_URL": postgres.url()}
        )
        import logging

        from django.conf import settings
        from django.db import connection

        from portal.operations.serving import prepare_data

        logging.disable(logging.INFO)
        settings.JOBS_RING = False
        # Still counted, but no person opens pages this fast.
        settings.RATE_LIMITS = dict.fromkeys(settings.RATE_LIMITS, 100_000)
        prepare_data()
        try:
            yield
        finally:
            connection.close()
            connection.close_pool()


def settle_database() -> None:
    """What autovacuum would soon do after a bulk load."""
    from django.db import connection

    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")


def client_of(user: Any) -> Any:
    from django.test import Client

    client = Client(headers={"Host": "127.0.0.1"})
    client.force_login(user)
    return client


def seconds_for(client: Any, address: str) -> float:
    started = time.perf_counter()
    response = client.get(address)
    seconds = time.perf_counter() - started
    if response.status_code != 200:
        raise RuntimeError(f"{address} answered {response.status_code}.")
    return seconds
