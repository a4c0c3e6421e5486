"""Running totals for `/metrics`. Each process adds its own to the database every few seconds."""

import logging
import threading
import time
from collections import Counter
from collections.abc import Mapping

from django.conf import settings
from django.db import Error, connection, transaction
from django.db.models import F

from portal.models import Tally

logger = logging.getLogger(__name__)

FAILED_SIGN_INS = "failed sign-ins"
SAVED_EVERY_SECONDS = 5
_unsaved: Counter[str] = Counter()
_lock = threading.Lock()


def add(counts: Mapping[str, int]) -> None:
    if settings.METRICS_TOKEN:
        with _lock:
            _unsaved.update(counts)


def totals() -> Counter[str]:
    save()
    return Counter(dict(Tally.objects.values_list("name", "total")))


def save() -> None:
    with _lock:
        # In one order, so that two processes cannot each wait for the other's row.
        counts = dict(sorted(_unsaved.items()))
        _unsaved.clear()
    if not counts:
        return
    try:
        with transaction.atomic():
            Tally.objects.bulk_create([Tally(name) for name in counts], ignore_conflicts=True)
            for name, count in counts.items():
                Tally.objects.filter(name=name).update(total=F("total") + count)
    except Error as error:
        logger.warning("The counts for /metrics wait for the database: %s", type(error).__name__)
        add(counts)


def start_saving() -> None:
    def keep_saving() -> None:
        while True:
            time.sleep(SAVED_EVERY_SECONDS)
            save()
            connection.close()

    if settings.METRICS_TOKEN:
        threading.Thread(target=keep_saving, name="tallies", daemon=True).start()
