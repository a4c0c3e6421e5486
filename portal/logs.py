"""Logs as lines of JSON that hold no figures and no secrets.

An exception's words and a library's arguments can quote a row, an address or a token. So an
exception is logged as its type and place, and a library's message without its arguments.
"""

import json
import logging
import re
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

OUR_PACKAGES = ("portal", "reconciliation", "mlr", "analyses")
_PLACEHOLDER = re.compile(r"%(\(\w+\))?[-#0 +]*\d*(\.\d+)?[a-z]")
_context: ContextVar[dict[str, Any] | None] = ContextVar("log_context", default=None)


@contextmanager
def tagged(**fields: Any) -> Iterator[None]:
    """Add the fields to every line that is logged meanwhile."""
    token = _context.set((_context.get() or {}) | fields)
    try:
        yield
    finally:
        _context.reset(token)


def request_id() -> str:
    return (_context.get() or {}).get("request_id", "")


class JsonLines(logging.Formatter):
    """`extra={"fields": {...}}` adds keys to a line."""

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "at": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": _message(record),
            **(_context.get() or {}),
            **getattr(record, "fields", {}),
        }
        if record.exc_info and record.exc_info[1]:
            line["errors"] = list(_causes(record.exc_info[1]))
        return json.dumps(line, default=str)


def _message(record: logging.LogRecord) -> str:
    if record.name.partition(".")[0] in OUR_PACKAGES:
        return record.getMessage()
    if record.name == "django.request":
        return "The request failed"
    if not isinstance(record.msg, str):
        return type(record.msg).__name__
    # The first line only: some libraries put a whole traceback in the message.
    return _PLACEHOLDER.sub("_", record.msg.strip().partition("\n")[0])


def _causes(error: BaseException | None) -> Iterator[dict[str, Any]]:
    for _ in range(5):
        if error is None:
            return
        frames = [
            f"{frame.f_globals.get('__name__')}:{line} {frame.f_code.co_name}"
            for frame, line in traceback.walk_tb(error.__traceback__)
        ]
        cause = {"type": f"{type(error).__module__}.{type(error).__name__}", "frames": frames[-25:]}
        if code := getattr(error, "sqlstate", None) or getattr(error, "errno", None):
            cause["code"] = code
        yield cause
        error = error.__cause__ or error.__context__
