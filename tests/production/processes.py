"""Child processes that a test starts, kills and starts again."""

import os
import random
import signal
import socket
import subprocess
from contextlib import suppress

from tests.support.waiting import wait_for

# Nothing else of the caller's environment reaches a child: no database, proxy or cloud account.
INHERITED = ("PATH", "HOME", "LANG", "TMPDIR", "OPENBLAS_CORETYPE", "DYLD_FALLBACK_LIBRARY_PATH")
# Below those that the system gives to connections, one of which could take a stopped server's.
_PORTS = iter(range(random.SystemRandom().randrange(10_000, 31_000), 32_768))


def bare_environment():
    return {name: os.environ[name] for name in INHERITED if name in os.environ}


def free_port():
    for port in _PORTS:
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port
    raise RuntimeError("No port is free.")


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Process:
    """Runs in a process group of its own, so that a signal reaches its children and no other."""

    def __init__(self, command, log, **options):
        self.command, self.log, self.options = [str(part) for part in command], log, options
        self.child = None

    @property
    def is_running(self):
        return self.child is not None and self.child.poll() is None

    def start(self):
        if not self.is_running:
            with self.log.open("ab") as log:
                self.child = subprocess.Popen(
                    self.command,
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    start_new_session=True,
                    **self.options,
                )
        return self

    def wait_until(self, condition):
        def is_ready():
            assert self.is_running, f"{self.command} ended:\n{self.log.read_text()[-3000:]}"
            return condition()

        wait_for(is_ready, self.command)
        return self

    def signal(self, number):
        with suppress(ProcessLookupError):
            os.killpg(self.child.pid, number)

    def kill(self):
        if self.child is not None:
            self.signal(signal.SIGKILL)
            self.child.wait()
            self.child = None
