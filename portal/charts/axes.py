"""Scales, labels and legends, which every kind of chart shares."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

from portal.charts.model import Reference, Unit
from portal.charts.style import GREY, RED


def label_at_edge(
    axes: Any, places: Sequence[float], texts: Sequence[str], *, horizontal: bool
) -> None:
    """Outside the plot, where a reference line cannot cross them."""
    for place, text in zip(places, texts, strict=True):
        axes.annotate(
            text,
            (1, place) if horizontal else (place, 1),
            xycoords=("axes fraction", "data") if horizontal else ("data", "axes fraction"),
            xytext=(4, 0) if horizontal else (0, 3),
            textcoords="offset points",
            ha="left" if horizontal else "center",
            va="center" if horizontal else "bottom",
            fontsize=9,
        )


def frame_bars(axes: Any, categories: Sequence[str], unit: Unit, *, horizontal: bool) -> None:
    names, values = (axes.yaxis, axes.xaxis) if horizontal else (axes.xaxis, axes.yaxis)
    name_ticks(names, categories, upright=horizontal)
    scale(values, unit)
    axes.spines[["left", "bottom"]].set_visible(False)
    (axes.axvline if horizontal else axes.axhline)(0, color=GREY, linewidth=0.8, clip_on=False)
    if horizontal:
        axes.set_ylim(len(categories) - 0.4, -0.6)
        axes.margins(x=0.14)
    else:
        axes.set_xlim(-0.6, len(categories) - 0.4)
        axes.margins(y=0.12)


def name_ticks(axis: Any, names: Sequence[str], *, upright: bool) -> None:
    if upright:
        axis.set_ticks(range(len(names)), [wrap(name, 36, lines=2) for name in names])
        return
    every = max(1, math.ceil(len(names) / 12))
    shown = names[::every]
    width = max(8, 92 // max(len(shown), 1))
    axis.set_ticks(range(0, len(names), every), [wrap(name, width, lines=3) for name in shown])


def scale(axis: Any, unit: Unit, *, grid: bool = True) -> None:
    axis.get_major_locator().set_params(nbins=7, steps=[1, 2, 5, 10], integer=unit is Unit.COUNT)
    axis.set_major_formatter(lambda value, _: unit.tick(value))
    axis.grid(grid)


def draw_reference(
    axes: Any, reference: Reference | None, unit: Unit, *, upright: bool
) -> list[tuple[Any, str]]:
    if reference is None:
        return []
    rule = axes.axvline if upright else axes.axhline
    line = rule(float(reference.value), color=RED, gapcolor="white", dashes=(4, 2), linewidth=1.3)
    axes.autoscale(axis="x" if upright else "y")
    return [(line, f"{reference.label}: {unit.brief(reference.value)}")]


def add_legend(axes: Any, entries: list[tuple[Any, str]]) -> None:
    if not entries:
        return
    names = [wrap(name, 80, lines=1) for _, name in entries]
    axes.figure.legend(
        [handle for handle, _ in entries],
        names,
        loc="outside upper left",
        ncols=max(1, min(len(names), 112 // (max(map(len, names)) + 9))),
        handlelength=2.6,
        borderaxespad=0.1,
    )


def wrap(text: str, width: int, *, lines: int) -> str:
    return textwrap.fill(printable(text), width, max_lines=lines, placeholder="…")


def printable(text: str) -> str:
    """XML cannot carry control characters."""
    return "".join(character if character.isprintable() else " " for character in text)
