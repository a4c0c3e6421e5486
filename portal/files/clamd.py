"""Asking ClamAV's daemon about a file."""

import time
from typing import IO, Any

from django.conf import settings

PING_SECONDS = 2
SCAN_SECONDS = 150  # clamd gives up by itself after 120
# A scanner that hangs must not cost every waiting upload its own timeout.
REMEMBERED_DOWN_SECONDS = 2 * PING_SECONDS
_down_until = 0.0


class ScannerDown(Exception):
    pass


class ScanFailed(Exception):
    """The scanner is running, but gave no verdict on this file."""


def is_up() -> bool:
    global _down_until
    from clamav_client.clamd import ClamdError

    if time.monotonic() < _down_until:
        return False
    try:
        return bool(_client(PING_SECONDS).ping() == "PONG")
    except (ClamdError, OSError) as error:
        if not isinstance(error.__cause__, ConnectionError | FileNotFoundError):
            _down_until = time.monotonic() + REMEMBERED_DOWN_SECONDS
        return False


def threat_in(stream: IO[bytes]) -> str:
    """The name of what the scanner found, or "" for a clean file. Only its OK counts as clean."""
    from clamav_client.clamd import ClamdError

    try:
        status, threat = _client(SCAN_SECONDS).instream(stream).get("stream", ("", ""))
    except (ClamdError, OSError):  # past its size limit, clamd hangs up
        status, threat = "", ""
    if status == "OK":
        return ""
    if status == "FOUND":
        return str(threat)
    raise ScanFailed if is_up() else ScannerDown


def _client(seconds: int) -> Any:
    from clamav_client.clamd import ClamdNetworkSocket, ClamdUnixSocket

    address = settings.CLAMD
    if isinstance(address, str):
        return ClamdUnixSocket(address, timeout=seconds)
    assert address
    return ClamdNetworkSocket(address[0], address[1], timeout=seconds)
