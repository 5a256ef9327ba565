import datetime as dt
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from matplotlib.text import Text

from epidash.figures import chart as vocabulary
from epidash.figures.chart import axis, band, bars, chart, heatmap, line, points, shade
from epidash.i18n import using_language
from epidash.report.pictures import picture, redraw

BLUE = "#004488"
DAYS = [dt.date(2024, 3, 1) + dt.timedelta(days=day) for day in range(3)]


def simple(traces, x=None, y=None, **more):
    return chart(traces, title="", x=x or axis("x"), y=y or axis("y"), **more)


def texts(figure):
    canvas = redraw(figure)
    canvas.draw_without_rendering()
    return {text.get_text() for text in canvas.findobj(Text) if text.get_visible()}


def test_lines_points_and_bands_keep_their_numbers_and_gaps():
    traces = [
        *band([0, 1, 2], [1, 2, 3], [4, 5, 9], "Range", BLUE),
        line([0, 1, 2], [2, np.nan, 4], "Model", BLUE),
        points([1], [7], "Seen", BLUE),
    ]
    canvas = redraw(simple(traces, y=axis("y", zero=True)))
    (plot,) = canvas.axes
    np.testing.assert_equal(plot.lines[1].get_ydata(), [2, np.nan, 4])
    assert plot.lines[2].get_xydata().tolist() == [[1, 7]]
    outline = set(map(tuple, plot.collections[0].get_paths()[0].vertices))
    assert outline == {(0, 1), (1, 2), (2, 3), (0, 4), (1, 5), (2, 9)}
    assert plot.get_ylim()[0] == 0
    assert [text.get_text() for text in canvas.legends[0].texts] == ["Range", "Model", "Seen"]


def test_bars_reach_from_zero_to_their_values_beside_their_names():
    (plot,) = redraw(simple([bars([-2, 5], ["a", "b"], "Bar", BLUE, horizontal=True)])).axes
    corners = plot.patches[0].get_path().vertices
    assert (corners[corners[:, 1] < 0.5, 0].min(), corners[corners[:, 1] > 0.5, 0].max()) == (-2, 5)
    assert [label.get_text() for label in plot.get_yticklabels()] == ["a", "b"]
    assert plot.get_xlim()[0] <= -2 and plot.get_xlim()[1] >= 5


def test_a_log_axis_has_its_limits_and_a_heat_map_its_rows():
    grid = heatmap([1, 10], [1, 2, 3], [[1, 2], [3, 4], [5, np.nan]], "Peak")
    plot = redraw(simple([grid], x=axis("x", log=True, limits=(1, 10)))).axes[0]
    assert (plot.get_xscale(), plot.get_xlim()) == ("log", (1, 10))
    assert plot.collections[0].get_array().tolist() == [[1, 2], [3, 4], [5, None]]


def test_stacked_charts_keep_their_own_scales():
    upper, lower = (simple([line([0, 1], [0, top], "Line", BLUE)]) for top in (1, 1000))
    above, below = redraw(vocabulary.stack(upper, lower)).axes
    assert above.get_ylim()[1] < 2 < 1000 < below.get_ylim()[1]


@pytest.mark.parametrize(
    ("language", "shown"), [("en", {"2 Mar 2024", "10,000"}), ("de", {"02.03.2024", "10.000"})]
)
def test_ticks_are_in_the_readers_language(language, shown):
    with using_language(language):
        figure = simple([line(DAYS, [0, 9000, 20000], "", BLUE)], x=axis("", dates=True))
        assert shown <= texts(figure)


@pytest.mark.parametrize("name", ["<b>x</b> &amp;", r"$\nonsense{$", "_hidden", "a<br>b"])
def test_a_name_is_drawn_as_typed_wherever_it_stands(name):
    traces = [
        bars([1], [f"{name}1"], f"{name}2", BLUE, horizontal=True),
        vocabulary.labels([0.5], [0], [f"{name}3"]),
    ]
    figure = simple(traces, x=axis(f"{name}4"), shapes=[shade(0, 1, f"{name}5")])
    assert {f"{name}{place}" for place in range(1, 6)} <= texts(figure)


@pytest.mark.parametrize("x", [axis("x"), axis("x", log=True), axis("x", dates=True)])
def test_a_chart_with_nothing_to_show_is_still_drawn(x):
    traces = [line([], [], "Line", BLUE), bars([], [], "Bars", BLUE)]
    assert picture(simple(traces, x=x), "png").startswith(b"\x89PNG")


def test_threads_draw_the_same_pictures_as_one_alone():
    figures = [simple([line([0, 1], [0, top], f"To {top}", BLUE)]) for top in (1, 50, 7000)]
    alone = [picture(figure, "png") for figure in figures]
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(picture, figures, ["png"] * 3)) == alone


def test_the_ticks_below_weekly_bars_are_the_weeks_own_dates():
    sundays = [dt.date(2020, 6, 21) + dt.timedelta(weeks=week) for week in range(4)]
    figure = simple([line(sundays, [1, 2, 3, 4], "Cases", BLUE)], x=axis("", dates=True))
    figure["layout"]["xaxis"]["range"] = ["2020-06-17", "2020-07-16"]
    assert {"21 Jun 2020", "28 Jun 2020", "5 Jul 2020", "12 Jul 2020"} <= texts(figure)
