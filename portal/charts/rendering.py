"""Chooses the process in which charts are drawn."""

from portal.charts.drawing_process import DrawingProcess
from portal.charts.style import Drawing

_child: DrawingProcess | None = None


def draw_in_a_child_process() -> None:
    """For a web process, which should not keep matplotlib's memory."""
    global _child
    _child = _child or DrawingProcess()


def svg_of(drawing: Drawing) -> str:
    if _child:
        return _child.render_svg(drawing)
    from portal.charts.canvas import render_svg

    return render_svg(drawing)
