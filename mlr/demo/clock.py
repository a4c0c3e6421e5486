"""Gives the demo a past: actions stamp and hash their own times, so the clock itself goes back."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime, time, tzinfo
from unittest import mock


@contextmanager
def on_day(day: date) -> Iterator[None]:
    """Not for use while serving: it moves the clock of every thread."""
    shift = datetime.combine(day, time(17, 20), UTC) - datetime.now(UTC)

    class Shifted(datetime):
        @classmethod
        def now(cls, tz: tzinfo | None = None) -> datetime:  # type: ignore[override]
            return datetime.now(tz) + shift

    with mock.patch("django.utils.timezone.datetime", Shifted):
        yield
