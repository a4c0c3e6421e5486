import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from xml.etree import ElementTree

import pytest
from django.template.loader import render_to_string

from portal.charts import (
    Point,
    Reference,
    Series,
    Span,
    Step,
    Unit,
    bar_chart,
    drawing_process,
    histogram,
    line_chart,
    range_chart,
    rendering,
    scatter_chart,
    waterfall,
)
from portal.charts.canvas import render_svg


def words(chart):
    return [node.text for node in ElementTree.fromstring(chart.svg).iterfind(".//{*}text")]


@pytest.mark.parametrize(
    ("unit", "value", "exact", "brief"),
    [
        (Unit.DOLLARS, Decimal("-1234567.5"), "−$1,234,568", "−$1.2M"),
        (Unit.CENTS, Decimal("-0.004"), "$0.00", "$0.00"),
        (Unit.PERCENT, 84.65, "84.7%", "84.7%"),
        (Unit.COUNT, 9_999, "9,999", "9,999"),
    ],
)
def test_figures_are_written_for_people(unit, value, exact, brief):
    assert (unit.exact(value), unit.brief(value)) == (exact, brief)


def test_users_text_stays_text():
    series = [Series("_hidden?", [1, None]), Series("Second", [2, 3])]
    chart = bar_chart("<b>Title</b>", [r"$\frac{$ <i>", "計画\x00"], series, horizontal=True)
    assert {r"$\frac{$ <i>", "計画", "_hidden?"} <= set(words(chart))
    page = render_to_string("portal/_chart.html", {"chart": chart})
    assert "<b>" not in page and "<i>" not in page
    assert '<td class="num">—</td>' in page


def test_a_waterfall_keeps_a_running_total():
    steps = [Step("Premium", 100, total=True), Step("Claims", -80), Step("Left", 20, total=True)]
    chart = waterfall("Where it went", steps, reference=Reference("Most allowed", 15))
    assert chart.rows[1] == ("Claims", "−$80", "$20")
    assert "Most allowed: $15" in words(chart)


def test_a_range_chart_gives_each_figure_its_range():
    chart = range_chart("Reserve", [Span("Filed", 120), Span("Estimate", 100, 90, 110)])
    assert chart.rows == (("Filed", "$120", "—", "—"), ("Estimate", "$100", "$90", "$110"))
    assert {"Filed", "$120", "Range"} <= set(words(chart))


def test_no_label_of_a_bar_lies_on_the_reference_line():
    series, minimum = [Series("MLR", [82.9, 84.5, 91.3])], Reference("Minimum", 85)
    chart = bar_chart("MLR", "abc", series, unit=Unit.PERCENT, horizontal=True, reference=minimum)
    texts = ElementTree.fromstring(chart.svg).iterfind(".//{*}text")
    places = {text.text: float(text.get("x", 0)) for text in texts}
    assert places["82.9%"] == places["84.5%"] == places["91.3%"] > places["80%"]


def test_a_histogram_counts_every_value_once():
    chart = histogram("MLR", [3, 80, 84.99, 85, 500], bins=4, limits=(75, 95))
    assert chart.rows == (
        ("Under 80.0%", "1"),
        ("80.0% to under 85.0%", "2"),
        ("85.0% to under 90.0%", "1"),
        ("90.0% to under 95.0%", "0"),
        ("95.0% or more", "1"),
    )


def test_charts_without_figures_still_draw():
    for chart in (
        bar_chart("Empty", [], [Series("A", []), Series("B", [])]),
        line_chart("Empty", [], []),
        histogram("Empty", []),
        scatter_chart("Empty", [], x_label="x", y_label="y"),
        waterfall("Empty", []),
    ):
        assert chart.svg.startswith("<svg")
        assert "no figures" in chart.alt


def test_threads_draw_the_same_pictures():
    charts = [
        scatter_chart("S", [Point(f"P{n}", n, 1)], x_label="x", y_label="y") for n in range(3)
    ]
    with ThreadPoolExecutor(3) as pool:
        together = list(pool.map(lambda chart: chart.svg, charts))
    render_svg.cache_clear()
    assert together == [chart.svg for chart in charts]


@pytest.fixture
def in_child(monkeypatch):
    monkeypatch.setattr(rendering, "_child", None)
    rendering.draw_in_a_child_process()
    yield rendering._child
    rendering._child.stop()


def one_point(label="P"):
    return scatter_chart("S", [Point(label, Decimal("1.5"), 1)], x_label="x", y_label="y")


def test_a_web_process_gets_the_same_pictures_from_one_child(in_child, monkeypatch):
    charts = [one_point(f"P{n}") for n in range(3)]
    expected = [render_svg(chart.drawing) for chart in charts]
    monkeypatch.setitem(sys.modules, "portal.charts.canvas", None)
    assert charts[0].svg == expected[0]
    first = in_child.process
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda chart: chart.svg, charts)) == expected
    assert in_child.process is first


def test_a_child_that_was_killed_is_replaced_and_an_idle_one_ends(in_child, monkeypatch):
    expected = one_point().svg
    in_child.process.kill()
    in_child.process.wait()
    assert one_point().svg == expected
    second = in_child.process
    monkeypatch.setattr(drawing_process, "IDLE_SECONDS", 0)
    assert one_point().svg == expected
    second.wait(timeout=30)
