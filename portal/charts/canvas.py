"""Turns a drawing into SVG in the portal's style. Importing this module loads matplotlib."""

import io
import pickle
import sys
import threading
import warnings
from contextlib import suppress
from functools import lru_cache
from typing import Any

import matplotlib
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from portal.charts.style import GREY, INK, WIDTH, Drawing

_STYLE: Any = {
    "font.family": "sans-serif",
    "font.sans-serif": ["Arial", "Liberation Sans", "Helvetica", "DejaVu Sans"],
    "font.size": 9.5,
    "text.color": INK,
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "mlr-portal",
    "axes.axisbelow": True,
    "axes.edgecolor": "#aab2bd",
    "axes.labelcolor": GREY,
    "axes.labelpad": 6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#e3e7ec",
    "grid.linewidth": 0.7,
    "hatch.linewidth": 0.7,
    "legend.frameon": False,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
    "xtick.major.pad": 5,
    "ytick.major.pad": 5,
}
_NO_METADATA = {"Date": None, "Creator": None, "Format": None, "Type": None}

# matplotlib's settings and font objects belong to the whole process.
_lock = threading.Lock()

# Text stays text in the SVG, so the reader's own fonts supply what the measuring font lacks.
warnings.filterwarnings("ignore", r"Glyph \d+ .* missing from font", UserWarning)


@lru_cache(maxsize=64)
def render_svg(drawing: Drawing) -> str:
    with _lock, matplotlib.rc_context(_STYLE):
        margins = getattr(drawing, "margins", None)
        figure = Figure(figsize=(WIDTH, drawing.height), layout=None if margins else "constrained")
        canvas = FigureCanvasSVG(figure)
        drawing.draw(figure.add_axes(margins) if margins else figure.add_subplot())
        # Saving through the figure would draw it twice, once only to lay it out.
        output = io.StringIO()
        canvas.print_svg(output, metadata=_NO_METADATA)
    svg = output.getvalue()
    return svg[svg.index("<svg") :]


def _answer_the_parent() -> None:
    pipe, sys.stdout = sys.stdout.buffer, sys.stderr
    while True:
        pickle.dump(render_svg(pickle.load(sys.stdin.buffer)), pipe)
        pipe.flush()


if __name__ == "__main__":
    with suppress(EOFError, KeyboardInterrupt):
        _answer_the_parent()
