"""Draws a web process's charts in one child, which ends when nobody has asked for a while.

matplotlib takes 43 MB, and holds Python's lock for a tenth of a second for each chart, during
which every save on that process would wait.
"""

import pickle
import threading
from contextlib import ExitStack, suppress
from subprocess import Popen

from portal import child
from portal.charts.style import Drawing

IDLE_SECONDS = 600.0
_PROGRAM = "portal.charts.canvas"


class DrawingProcess:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._running = ExitStack()
        self._timer: threading.Timer | None = None
        self.process: Popen[bytes] | None = None

    def render_svg(self, drawing: Drawing) -> str:
        request = pickle.dumps(drawing)
        with self._lock:
            try:
                return self._ask(request)
            except child.ChildStopped:
                return self._ask(request)  # it may have been killed since the last chart

    def stop(self) -> None:
        with self._lock:
            self._stop()

    def _ask(self, request: bytes) -> str:
        self.process = self.process or self._running.enter_context(child.started(_PROGRAM))
        assert self.process.stdin and self.process.stdout
        try:
            self.process.stdin.write(request)
            self.process.stdin.flush()
            svg: str = pickle.load(self.process.stdout)
        except (BrokenPipeError, EOFError, pickle.UnpicklingError) as error:
            self._stop()
            raise child.ChildStopped from error
        self._stop_when_idle()
        return svg

    def _stop_when_idle(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = threading.Timer(IDLE_SECONDS, self.stop)
        self._timer.daemon = True
        self._timer.start()

    def _stop(self) -> None:
        if self._timer:
            self._timer.cancel()
        self.process = None
        with suppress(BrokenPipeError):  # closing the pipe writes what a dead child did not take
            self._running.close()
