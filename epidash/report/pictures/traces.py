"""Each kind of trace and shape, as matplotlib draws it."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from epidash.figures.chart import DAY_MILLISECONDS, Shape, Trace
from epidash.figures.colours import MUTED
from epidash.report.pictures.scales import TICK_POINTS, Scale, number_ticks, plain, text_points

_POINTS_PER_PIXEL = 0.66
_LABEL_GAP, _LABEL_ROWS = 3, 10
_DASHES = {
    "solid": "-",
    "dash": (0, (4, 2)),
    "dot": (0, (1, 1.6)),
    "dashdot": (0, (4, 1.5, 1, 1.5)),
    "longdash": (0, (8, 2.5)),
}


def draw_traces(
    plot: Axes, traces: Sequence[Trace], across: Scale, up: Scale
) -> list[tuple[Any, str]]:
    """Draws Plotly's traces on a plot, and returns the legend's handles and names."""
    entries = []
    below = np.empty(0)
    for order, trace in enumerate(traces):
        x, y = across.places(trace["x"]), up.places(trace["y"])
        if trace.get("fill") == "tonexty":
            drawn = _band(plot, trace, x, below, y)
        else:
            drawn = _DRAW[trace.get("fill") or trace.get("mode") or trace["type"]](
                plot, trace, x, y
            )
        for artist in drawn:
            # Later traces cover earlier ones, as on the page.
            artist.set_zorder(2 + order / len(traces))
        if drawn and trace.get("showlegend"):
            is_band = trace.get("meta") == "upper"
            swatch = Patch(color=trace["line"]["color"], linewidth=0) if is_band else drawn[0]
            entries.append((swatch, trace["name"]))
        below = y
    return entries


def draw_shapes(plot: Axes, shapes: Sequence[Shape], across: Scale) -> None:
    for shape in shapes:
        start, end = across.places([shape["x0"], shape["x1"]])
        if shape["type"] == "rect":
            plot.axvspan(start, end, color=_colour(shape["fillcolor"]), linewidth=0, zorder=0.8)
        else:
            plot.axvline(start, **_stroke(shape["line"]))


def label_shapes(plot: Axes, shapes: Sequence[Shape], across: Scale, room: float) -> None:
    """Writes each label whole within a plot that is at least `room` points wide.

    A label begins at its shape, or further left if it must, in the first rows that are free.
    """
    first, last = plot.get_xlim()
    taken: list[tuple[float, float, int]] = []
    for shape in (shape for shape in shapes if shape["name"]):
        lines = textwrap.wrap(plain(shape["name"]), int(room / TICK_POINTS)) or [""]
        width = max(text_points(line, TICK_POINTS) for line in lines) + 2 * _LABEL_GAP
        start = room * (across.places([shape["x0"]])[0] - first) / (last - first)
        left = max(min(start, room - width), 0)
        row = max((below for a, b, below in taken if a < left + width and left < b), default=0)
        if row + len(lines) > _LABEL_ROWS:
            continue
        taken.append((left, left + width, row + len(lines)))
        is_moved = left < start
        label = plot.annotate(
            "\n".join(lines),
            (1 if is_moved else left / room, 1),
            (-_LABEL_GAP if is_moved else _LABEL_GAP, -2 - 1.3 * TICK_POINTS * row),
            xycoords="axes fraction",
            textcoords="offset points",
            horizontalalignment="right" if is_moved else "left",
            verticalalignment="top",
            fontsize=TICK_POINTS,
            color=MUTED,
        )
        label.set_in_layout(False)


def _colour(css: str) -> Any:
    if not css.startswith("rgb"):
        return css
    red, green, blue, *opacity = map(float, css[css.index("(") + 1 : -1].split(","))
    return (red / 255, green / 255, blue / 255, *opacity)


def _stroke(line: dict[str, Any]) -> dict[str, Any]:
    return {
        "color": _colour(line["color"]),
        "linewidth": line["width"] * _POINTS_PER_PIXEL,
        "linestyle": _DASHES[line.get("dash", "solid")] if line["width"] else "-",
    }


def _line(plot: Axes, trace: Trace, x: np.ndarray, y: np.ndarray) -> list[Any]:
    return plot.plot(x, y, **_stroke(trace["line"]))


def _band(
    plot: Axes, trace: Trace, x: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> list[Any]:
    return [plot.fill_between(x, lower, upper, color=_colour(trace["fillcolor"]), linewidth=0)]


def _points(plot: Axes, trace: Trace, x: np.ndarray, y: np.ndarray) -> list[Any]:
    marker = trace["marker"]
    is_hollow, colour = marker["symbol"] == "circle-open", _colour(marker["color"])
    return plot.plot(
        x,
        y,
        "o",
        markersize=marker["size"] * _POINTS_PER_PIXEL,
        markerfacecolor="none" if is_hollow else colour,
        markeredgecolor=colour,
        markeredgewidth=0.7 if is_hollow else 0,
    )


def _bars(plot: Axes, trace: Trace, x: np.ndarray, y: np.ndarray) -> list[Any]:
    """Draws all bars as one patch, since a patch for each of years of days takes seconds."""
    is_upright = trace["orientation"] == "v"
    places, lengths = (x, y) if is_upright else (y, x)
    steps = np.diff(np.unique(places))
    widths = np.full(len(places), trace.get("width", 0.8 * (steps.min() if len(steps) else 1)))
    if "width" in trace and any(isinstance(at, str) for at in trace["x"][:1]):
        widths = widths / DAY_MILLISECONDS
    known = np.isfinite(lengths)
    sides = places[known, None] + widths[known, None] / 2 * np.array([-1, -1, 1, 1])
    ends = lengths[known, None] * np.array([0, 1, 1, 0])
    corners = np.stack((sides, ends) if is_upright else (ends, sides), axis=-1)
    path = Path.make_compound_path_from_polys(corners)
    fill, edge = _colour(trace["marker"]["color"]), trace["marker"].get("line", {})
    width = edge.get("width", 0) * _POINTS_PER_PIXEL
    patch = PathPatch(path, facecolor=fill, edgecolor=_colour(edge.get("color", "none")), lw=width)
    (patch.sticky_edges.y if is_upright else patch.sticky_edges.x).append(0)
    return _add_patch(plot, patch, corners.reshape(-1, 2))


def _polygon(plot: Axes, trace: Trace, x: np.ndarray, y: np.ndarray) -> list[Any]:
    is_gap = np.isnan(x) | np.isnan(y)
    starts_ring = np.concatenate(([True], is_gap))[:-1]
    corners = np.column_stack((x, y))[~is_gap]
    patch = PathPatch(
        Path(corners, np.where(starts_ring, Path.MOVETO, Path.LINETO)[~is_gap].tolist()),
        facecolor=_colour(trace["fillcolor"]),
        edgecolor=_colour(trace["line"]["color"]),
        linewidth=trace["line"]["width"] * _POINTS_PER_PIXEL,
        capstyle="round",
    )
    return _add_patch(plot, patch, corners)


def _add_patch(plot: Axes, patch: PathPatch, corners: np.ndarray) -> list[Any]:
    plot.add_artist(patch)
    plot.update_datalim(corners)
    plot.autoscale()
    return [patch]


def _labels(plot: Axes, trace: Trace, x: np.ndarray, y: np.ndarray) -> list[Any]:
    font = trace["textfont"]
    plot.update_datalim(np.column_stack((x, y)))
    return [
        plot.text(
            across,
            up,
            plain(text),
            horizontalalignment="center",
            verticalalignment="center",
            color=_colour(font["color"]),
            fontsize=font["size"] * _POINTS_PER_PIXEL,
        )
        for across, up, text in zip(x, y, trace["text"], strict=True)
    ]


def _heatmap(plot: Axes, trace: Trace, x: np.ndarray, y: np.ndarray) -> list[Any]:
    values = np.array(trace["z"], dtype=float)
    style: dict[str, Any] = {"cmap": "viridis"}
    if "zmax" in trace:
        colours = LinearSegmentedColormap.from_list("", trace["colorscale"], 1024)
        style = {"cmap": colours, "vmin": trace["zmin"], "vmax": trace["zmax"]}
    mesh = plot.pcolormesh(x, y, values, shading="nearest", rasterized=True, **style)
    bar = plot.figure.colorbar(mesh, ax=plot, format=number_ticks(), pad=0.02)
    bar.set_label(plain(trace["name"]), fontsize=8)
    bar.ax.tick_params(labelsize=TICK_POINTS, colors=MUTED, length=0)
    bar.ax.spines[:].set_visible(False)
    return [mesh]


_DRAW = {
    "lines": _line,
    "markers": _points,
    "bar": _bars,
    "toself": _polygon,
    "text": _labels,
    "heatmap": _heatmap,
}
