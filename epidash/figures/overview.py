"""All regions in one figure: a heat map by weeks, and a map of one week."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from epidash.cases.regions.boundaries import Outlines
from epidash.figures.chart import Figure, as_text, axis, chart, drawing, heatmap, labels
from epidash.figures.colours import INK
from epidash.figures.district_map import (
    CLASS_COLOURS,
    FIRST_DARK_COLOUR,
    ColourScale,
    filled,
    map_legend,
    outer_rings,
)
from epidash.figures.map_layout import lay_out_boundaries
from epidash.i18n import _, format_number

_UNKNOWN = "#c4cad2"
_ROW_PIXELS, _FRAME_PIXELS, _MAP_PIXELS = 17, 70, 560
_LONGEST_NAME = 36
_MOST_NAMED = 16


def regions_by_weeks(values: pd.DataFrame, what: str, subtitle: str, caption: str) -> Figure:
    """`values` has a row per week under its last day, and a column per region, from the top."""
    names = [_shortened(str(name)) for name in values.columns]
    names = names if len(set(names)) == len(names) else list(map(str, values.columns))
    cells = heatmap(values.index, names, values.to_numpy().T.round(4), what, CLASS_COLOURS)
    height = _FRAME_PIXELS + max(_ROW_PIXELS * len(names), min(40 * len(names), 240))
    cells["colorbar"] |= {"lenmode": "pixels", "len": min(height - 50, 280), "thickness": 14}
    cells["colorbar"] |= {"y": 1, "yanchor": "top"}
    cells |= {"xgap": 1, "ygap": 1, "hoverongaps": False}
    cells["hovertemplate"] = "%{y}<br>%{x}: %{z}<extra></extra>"
    weeks = axis(_("Week to"), dates=isinstance(values.index, pd.DatetimeIndex))
    rows = axis(names=True) | {"autorange": "reversed", "dtick": 1}
    figure = chart(
        [cells],
        title=_("{what}, week by week").format(what=what),
        subtitle=subtitle,
        caption=caption,
        x=weeks | {"side": "top", "showgrid": False},
        y=rows | {"tickfont": {"size": 11}},
        hover="closest",
        subject=subtitle,
    )
    figure["layout"]["margin"] |= {"b": 8}
    figure["layout"]["meta"]["height"] = height
    return figure


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def region_map(
    outlines: Outlines, values: Mapping[str, float], what: str, subtitle: str, caption: str
) -> Figure:
    """Colours the regions that have both an outline and an entry in `values`. NaN is grey."""
    names = [name for name in values if outlines.shapes.get(name)]
    layout = lay_out_boundaries([outlines.shapes[name] for name in names])
    numbers = np.array([values[name] for name in names])
    known = np.isfinite(numbers)
    scale = ColourScale.spanning(numbers[known] if known.any() else np.zeros(1))
    shades = np.where(known, scale.shades(np.nan_to_num(numbers)), -1)
    colours = [*CLASS_COLOURS, _UNKNOWN]
    texts = [format_number(round(n, 1), 6) if np.isfinite(n) else "–" for n in numbers.tolist()]
    traces = []
    for ring, index in outer_rings(layout):
        hover = {"hoverinfo": "text", "text": as_text(f"{names[index]}: {texts[index]}")}
        traces.append(filled(ring, colours[shades[index]]) | hover | {"hoveron": "fills"})
    for index, (x, y) in enumerate(layout.centres if len(names) <= _MOST_NAMED else ()):
        colour = "#ffffff" if shades[index] >= FIRST_DARK_COLOUR else INK
        traces.append(labels([x], [y], [f"{names[index]}\n{texts[index]}"], colour=colour, size=10))
    figure = drawing(
        [*traces, *map_legend(layout, scale, "")], title=what, subtitle=subtitle, caption=caption
    )
    rows = [[n, own if np.isfinite(own) else None] for n, own in values.items()]
    figure["layout"]["meta"] |= {"height": _MAP_PIXELS, "rows": [[_("Region"), what], *rows]}
    return figure
