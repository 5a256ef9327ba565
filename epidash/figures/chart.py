"""The vocabulary of every chart: Plotly figures as plain data, which builds in microseconds.

Reports redraw exactly this vocabulary without a browser. All text passed in is shown as it is,
never as markup. The title, subtitle and caption sit in `layout.meta`, and a shape's label is its
`name`, so that whoever draws the chart can wrap them to the room that there is.
"""

import datetime as dt
import html
import textwrap
import zlib
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from epidash.figures.colours import GRID, INK, MUTED, REPORTED, over_white, translucent
from epidash.figures.typeface import FONT
from epidash.i18n import _, current_language, format_number, separators

Figure = dict[str, Any]
Trace = dict[str, Any]
Shape = dict[str, Any]
Dash = Literal["solid", "dash", "dot", "dashdot", "longdash"]

DAY_MILLISECONDS = 86_400_000
_MOST_SEPARATE_BARS = 120
_DWARFING = 10
_LONGEST_Y_TITLE = 28
_ROUND_TOPS = np.array([1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10])


def as_text(text: str) -> str:
    """Escapes a label, since Plotly would read tags and entities in it."""
    return html.escape(text, quote=False)


def as_list(values: Any) -> list[Any]:
    """Numbers, dates or labels as JSON holds them; what is not finite becomes a gap."""
    array = np.asarray(values)
    if array.dtype.kind == "M":
        whole_days = (array == array.astype("datetime64[D]")).all()
        return np.datetime_as_string(array, unit="D" if whole_days else "m").tolist()
    if array.dtype.kind in "OU":
        return [_as_value(value) for value in array.tolist()]
    if array.dtype.kind == "f" and not np.isfinite(array).all():
        return np.where(np.isfinite(array), array, np.array(None)).tolist()
    return array.tolist()


def _as_value(value: Any) -> Any:
    if isinstance(value, dt.date):
        return value.isoformat()
    return as_text(value) if isinstance(value, str) else value


def _trace(x: Any, y: Any, name: str, legend: bool, **style: Any) -> Trace:
    """Without a name, a trace is decoration: it has no legend entry, hover or CSV column."""
    shown = {"showlegend": legend} if name else {"showlegend": False, "hoverinfo": "skip"}
    return {
        "type": "scatter",
        "x": as_list(x),
        "y": as_list(y),
        "name": as_text(name),
        **shown,
        **style,
    }


def line(
    x: Any,
    y: Any,
    name: str,
    colour: str,
    *,
    dash: Dash = "solid",
    width: float = 2.4,
    legend: bool = True,
) -> Trace:
    """A line through the points. Lines show what a model computes."""
    return _trace(
        x, y, name, legend, mode="lines", line={"color": colour, "dash": dash, "width": width}
    )


def points(
    x: Any,
    y: Any,
    name: str,
    colour: str,
    *,
    hollow: bool = False,
    size: float = 6,
    legend: bool = True,
) -> Trace:
    """A marker at each point. Markers show single values, such as residuals or an estimate."""
    marker = {"color": colour, "size": size, "symbol": "circle-open" if hollow else "circle"}
    return _trace(x, y, name, legend, mode="markers", marker=marker)


def band(
    x: Any,
    lower: Any,
    upper: Any,
    name: str,
    colour: str,
    *,
    opacity: float = 0.2,
    legend: bool = True,
) -> list[Trace]:
    """A shaded range of uncertainty, as two traces: its lower edge and its filled upper one."""
    edge = {"mode": "lines", "line": {"color": colour, "width": 0}, "legendgroup": as_text(name)}
    fill = {"fill": "tonexty", "fillcolor": translucent(colour, opacity)}
    return [
        _trace(x, lower, name, False, meta="lower", **edge),
        _trace(x, upper, name, legend, meta="upper", **edge, **fill),
    ]


def bars(
    x: Any, y: Any, name: str, colour: str, *, horizontal: bool = False, legend: bool = True
) -> Trace:
    """Bars start at zero and overlap those of other traces."""
    direction = "h" if horizontal else "v"
    return _trace(x, y, name, legend, type="bar", orientation=direction, marker={"color": colour})


def count_bars(
    x: Any,
    y: Any,
    name: str,
    colour: str = REPORTED,
    *,
    days: Any = 1,
    hollow: bool = False,
    legend: bool = True,
) -> Trace:
    """Reported numbers, as bars that are centred on the dates or day numbers `x`.

    `days` is the time that a bar covers: one number, or one for each bar. `hollow` sets apart what
    is incomplete or was reported later.
    """
    trace = bars(x, y, name, translucent(colour, 0.2) if hollow else colour, legend=legend)
    trace["marker"]["line"] = {"color": colour, "width": int(hollow)}
    unit = DAY_MILLISECONDS if any(isinstance(at, str) for at in trace["x"][:1]) else 1
    # Gaps of less than a pixel would show as stripes.
    filled = 0.84 if len(trace["x"]) <= _MOST_SEPARATE_BARS else 1
    return trace | {"width": as_list(np.asarray(days, float) * unit * filled)}


def as_reference(trace: Trace) -> Trace:
    """Marks a line that is only there to compare with, such as a capacity.

    Where it would flatten the other traces, `chart` leaves it off the scale and says so.
    """
    return trace | {"meta": "reference"}


def polygon(
    x: Any,
    y: Any,
    name: str,
    fill: str,
    *,
    outline: str = "#ffffff",
    width: float = 1,
) -> Trace:
    """A filled shape with the corners `x` and `y`, in which a NaN starts another ring."""
    style = {
        "mode": "lines",
        "fill": "toself",
        "fillcolor": fill,
        "line": {"color": outline, "width": width},
    }
    return _trace(x, y, name, False, **style)


def labels(x: Any, y: Any, texts: Iterable[str], *, colour: str = INK, size: float = 12) -> Trace:
    """Texts centred on their points. A newline breaks a label."""
    shown = [as_text(text).replace("\n", "<br>") for text in texts]
    return _trace(
        x, y, "", False, mode="text", text=shown, textfont={"color": colour, "size": size}
    )


def heatmap(x: Any, y: Any, z: Any, name: str, colours: Sequence[str] = ()) -> Trace:
    """A grid of colours. `z` has a row for each of `y` and a column for each of `x`.

    `colours` stand at even steps of the square root from zero, so that small numbers differ too.
    """
    bar = {
        "title": {"text": as_text(name), "side": "right"},
        "exponentformat": "none",
        "separatethousands": True,
    }
    style: dict[str, Any] = {"colorscale": "Viridis"}
    if colours:
        stops = (np.linspace(0, 1, len(colours)) ** 2).tolist()
        top = float(np.nanmax(z, initial=0)) or 1
        style = {"colorscale": list(zip(stops, colours, strict=True)), "zmin": 0, "zmax": top}
    return _trace(x, y, name, False, type="heatmap", z=as_list(z), colorbar=bar, **style)


def shade(start: Any, end: Any, label: str = "") -> Shape:
    """A period on the x axis."""
    style = {"fillcolor": translucent(MUTED, 0.12), "line": {"width": 0}, "layer": "below"}
    return _shape("rect", start, end, label) | style


def vertical_rule(x: Any, label: str = "") -> Shape:
    """A dashed vertical line at `x`.

    For a horizontal one, draw a `line`, which then appears in the legend and the CSV too.
    """
    return _shape("line", x, x, label) | {"line": {"color": MUTED, "width": 1, "dash": "dash"}}


def _shape(kind: str, start: Any, end: Any, label: str) -> Shape:
    x0, x1 = as_list([start, end])
    height = {"yref": "paper", "y0": 0, "y1": 1}
    return {"type": kind, "x0": x0, "x1": x1, **height, "name": as_text(label)}


def axis(
    title: str = "",
    *,
    log: bool = False,
    dates: bool = False,
    names: bool = False,
    zero: bool = False,
    limits: Sequence[Any] | None = None,
) -> dict[str, Any]:
    """An axis of a `chart`. `zero` keeps zero in view, and `limits` fixes it in data units.

    `names` keeps labels such as 5-9 from being read as dates or numbers.
    """
    spec: dict[str, Any] = {
        "title": {"text": as_text(title), "standoff": 8, "font": {"size": 12}},
        "gridcolor": GRID,
        "zerolinecolor": "#c4cad2",
        "automargin": True,
        "ticklabelstandoff": 3,
        # Checking each label for overflow would lay the page out again and again.
        "ticklabeloverflow": "allow",
    }
    if dates:
        # The year, after the break, is shown only where it changes.
        day = "%-d %b\n%Y" if current_language() == "en" else "%d.%m.\n%Y"
        whole = day.replace(".\n", ".").replace("\n", " ")
        spec |= {"type": "date", "tickformat": day, "hoverformat": whole}
    elif names:
        spec |= {"type": "category", "showgrid": False}
    else:
        spec |= {
            "exponentformat": "e",
            "minexponent": 8,
            "separatethousands": True,
            "hoverformat": ",.4~r",
        }
    if log:
        spec |= {"type": "log"}
    elif zero:
        spec |= {"rangemode": "tozero"}
    if limits is not None:
        spec["range"] = as_list(np.log10(limits) if log else limits)
    return spec


def chart(
    traces: Iterable[Trace],
    *,
    title: str,
    x: dict[str, Any],
    y: dict[str, Any],
    subtitle: str = "",
    caption: str = "",
    shapes: Iterable[Shape] = (),
    hover: Literal["x unified", "closest"] = "x unified",
    subject: str = "",
) -> Figure:
    """A figure of traces on two axes.

    `title` says what is shown, `subtitle` where and when, and `caption` gives the key parameters
    and the data's source. Zoom and hidden traces are kept from one figure to the next until
    `subject` or an axis changes.
    """
    axes = [(spec.get("title"), spec.get("type")) for spec in (x, y)]
    data, remarks = list(traces), dict[str, str]()
    if hover == "x unified" and y.get("type") != "log" and "range" not in y:
        y, remarks = _suited_axis(y, data)
    _colour_swatches(data)
    y = _with_wrapped_title(y, _LONGEST_Y_TITLE)
    layout = {
        "meta": {"title": title, "subtitle": subtitle, "caption": caption, "remarks": remarks},
        "xaxis": x,
        "yaxis": y,
        "shapes": list(shapes),
        "hovermode": hover,
        "hoverlabel": {"namelength": -1},
        "barmode": "overlay",
        "font": {"family": FONT, "size": 12, "color": INK},
        "showlegend": False,
        "margin": {"l": 72, "r": 16, "t": 10, "b": 46},
        "separators": "".join(separators(current_language())),
        "uirevision": f"{subject}{axes}",
    }
    seen: dict[str, int] = {}
    for trace in data:
        # Plotly matches a hidden trace to its successor by this.
        seen[trace["name"]] = count = seen.get(trace["name"], 0) + 1
        trace["uid"] = f"t{zlib.crc32(trace['name'].encode())}n{count}"
    return {"data": data, "layout": layout}


def _suited_axis(y: dict[str, Any], data: list[Trace]) -> tuple[dict[str, Any], dict[str, str]]:
    """The axis without the references that dwarf the rest, and what the legend adds to each."""
    if not any(trace.get("meta") == "reference" for trace in data):
        return y, {}
    tops = [(trace, max(filter(None, trace["y"]), default=0)) for trace in data]
    most = _DWARFING * max(
        (top for trace, top in tops if trace.get("meta") != "reference"), default=0
    )
    remark = _("off the scale: up to {value}")
    remarks = {
        trace["name"]: remark.format(value=format_number(top)) for trace, top in tops if top > most
    }
    if most <= 0 or not remarks:
        return y, {}
    # A round top stays the same over many positions of a slider.
    needed = 1.05 * max(top for __, top in tops if top <= most)
    rounded = _ROUND_TOPS * 10 ** np.floor(np.log10(needed))
    return y | {"range": [0, float(rounded[rounded >= needed][0])]}, remarks


def _colour_swatches(data: list[Trace]) -> None:
    """Gives each band's unseen edge the colour that it has on top of the bands around it.

    Legends show that colour. A band's own fill would look like the next wider band.
    """
    bands = [(low, high) for low, high in pairwise(data) if high.get("meta") == "upper"]
    for count, (low, high) in enumerate(bands):
        around = [outer[1] for outer in bands[:count] if _lies_within((low, high), outer)]
        colour = over_white(trace["fillcolor"] for trace in (*around, high))
        high["line"] = high["line"] | {"color": colour}


def _lies_within(inner: tuple[Trace, Trace], outer: tuple[Trace, Trace]) -> bool:
    if inner[0]["x"] != outer[0]["x"]:
        return False
    low, high, least, most = (np.array(trace["y"], float) for trace in (*inner, *outer))
    return bool(2 * ((low >= least) & (high <= most)).sum() > np.isfinite(low).sum())


def _with_wrapped_title(y: Any, letters: int) -> Any:
    """Plotly cuts off an axis title that is longer than the chart is high."""
    if "title" not in y:
        return y
    text = y["title"]["text"].replace("<br>", " ")
    lines = textwrap.wrap(text, letters, break_long_words=False)
    return y | {"title": y["title"] | {"text": "<br>".join(lines)}}


def as_low_chart(figure: Figure) -> Figure:
    """The figure for a card of half the usual height."""
    y = _with_wrapped_title(figure["layout"]["yaxis"], _LONGEST_Y_TITLE // 2 + 2)
    return figure | {"layout": figure["layout"] | {"yaxis": y}}


def with_subtitle(figure: Figure, subtitle: str) -> Figure:
    """Replaces where and when a figure is said to be, and returns that figure."""
    figure["layout"]["meta"]["subtitle"] = subtitle
    return figure


def with_caption(figure: Figure, *sentences: str) -> Figure:
    """Replaces the caption of a figure, and returns that figure."""
    figure["layout"]["meta"]["caption"] = " ".join(sentences)
    return figure


def drawing(
    traces: Iterable[Trace], *, title: str, subtitle: str = "", caption: str = "", subject: str = ""
) -> Figure:
    """A map or a diagram: no axes, and the same scale in both directions."""
    y = {"visible": False, "scaleanchor": "x"}
    figure = chart(
        traces,
        title=title,
        x={"visible": False},
        y=y,
        subtitle=subtitle,
        caption=caption,
        hover="closest",
        subject=subject,
    )
    figure["layout"]["margin"] = {"l": 4, "r": 4, "t": 4, "b": 4}
    return figure


def stack(upper: Figure, lower: Figure, *, upper_share: float = 0.3) -> Figure:
    """Two charts on one x axis, with the title, caption and shapes of `lower`."""
    layout = lower["layout"] | {
        "yaxis": lower["layout"]["yaxis"] | {"domain": [0, 0.94 - upper_share]},
        "yaxis2": upper["layout"]["yaxis"] | {"domain": [1 - upper_share, 1], "anchor": "x"},
        "hoversubplots": "axis",
    }
    moved = [trace | {"yaxis": "y2", "uid": f"{trace['uid']}u"} for trace in upper["data"]]
    return {"data": [*moved, *lower["data"]], "layout": layout}
