"""The map of incidence: a figure of one day for reports, and data that the page animates."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from epidash.analysis.districts import ByDistrict
from epidash.cases.regions import Region
from epidash.figures.captions import name_run
from epidash.figures.chart import Figure, Trace, drawing, labels, line, polygon
from epidash.figures.colours import INK, translucent
from epidash.figures.districts import describe_run, incidence_label, largest
from epidash.figures.map_layout import SIZE, MapLayout, area, lay_out, strongest_flows
from epidash.figures.typeface import FONT
from epidash.i18n import N_, _, format_number

CLASS_COLOURS = (
    *("#f8f5e4", "#fde3a0", "#fdc46c", "#f99a50", "#ea6a42"),
    *("#c93c46", "#9c2257", "#6d1661", "#3a1048"),
)
TITLE = N_("Simulated incidence, {day}")
BASELINE_TITLE = N_("Without the measures, {day}")
_FLOW_COLOUR, _OUTLINE = "#1f6fd0", "#7d8793"
_ALL_NAMED_UP_TO, _NAMED = 16, 6
_WIDEST_FLOW = 4.0
FIRST_DARK_COLOUR = 5


@dataclass(frozen=True)
class ColourScale:
    """Classes of incidence, fixed over all days of a run and of the run without its measures."""

    edges: tuple[float, ...]
    """The lowest incidence of each class but the first."""

    @classmethod
    def suiting(cls, *runs: ByDistrict | None) -> Self:
        return cls.spanning(np.concatenate([run.incidence.ravel() for run in runs if run]))

    @classmethod
    def spanning(cls, values: np.ndarray) -> Self:
        """Round edges at even steps of the square root, so that an outbreak's start shows too."""
        lowest = max(values.min(), 0)
        low, high = np.sqrt([lowest, max(values.max(), lowest + 2)])
        exact = np.linspace(low, high, len(CLASS_COLOURS) + 1)[:-1] ** 2
        edges = set()
        for edge, step in zip(exact[1:], np.maximum(np.diff(exact), 0.1), strict=True):
            units = np.array([1, 2, 5]) * 10 ** np.floor(np.log10(step))
            unit = units[units <= step * (1 + 1e-9)][-1]
            edges.add(round(float(max(round(edge / unit), 1) * unit), 1))
        return cls(tuple(sorted(edges)))

    def shades(self, incidence: np.ndarray) -> np.ndarray:
        """The position in `CLASS_COLOURS` of each incidence, as it is rounded for the map."""
        return self._shades[np.searchsorted(self.edges, incidence.round(1), side="right")]

    @property
    def _shades(self) -> np.ndarray:
        return np.linspace(0, len(CLASS_COLOURS) - 1, len(self.edges) + 1).round().astype(int)

    def classes(self) -> list[tuple[str, str, bool]]:
        """Each class's colour and label, and whether it is so dark that text on it is white."""
        edges = [format_number(edge, 6) for edge in self.edges]
        texts = [f"< {edges[0]}", *(f"≥ {edge}" for edge in edges)]
        return [
            (CLASS_COLOURS[shade], text, shade >= FIRST_DARK_COLOUR)
            for shade, text in zip(self._shades.tolist(), texts, strict=True)
        ]


def telling_day(run: ByDistrict, scale: ColourScale) -> int:
    """The day that a map shows first: the peak, or where a seeded outbreak is seen to spread.

    That is the day up to the peak with the most colours, and among those with the most contrast.
    """
    if not run.districts.outbreak:
        return run.peak_day
    shades = scale.shades(run.incidence[: run.peak_day + 1])
    colours = np.count_nonzero(np.diff(np.sort(shades)), axis=1)
    return int(np.lexsort((shades.std(axis=1), colours))[-1])


def map_geometry(region: Region) -> dict[str, Any]:
    """What stays the same from run to run; `paths` are SVG's, with y growing downwards."""
    layout = lay_out(region)
    height = round(layout.extent[1])
    paths = [
        "".join(
            "M" + " ".join(map(str, (ring * (1, -1) + (0, height)).ravel())) + "Z"
            for part in shape
            for ring in part
        )
        for shape in layout.shapes
    ]
    return {
        "keys": region.keys,
        "names": region.names,
        "named": _named(region),
        "paths": paths,
        "centres": (layout.centres * (1, -1) + (0, height)).tolist(),
        "extent": layout.extent.tolist(),
        "colours": {"flow": _FLOW_COLOUR, "outline": _OUTLINE},
        "font": {"family": FONT, "color": INK},
    }


def map_frames(run: ByDistrict, baseline: ByDistrict | None) -> dict[str, Any]:
    """What the page animates: the run, and after it any run without its measures."""
    scale, start = ColourScale.suiting(run, baseline), run.setup.start_date
    days = range(run.setup.days + 1)
    runs = [
        {
            "incidence": np.ascontiguousarray(item.incidence.round(1)),
            "levels": [float(item.level_on(day)) for day in days],
            "closed": [item.districts.closed_on(day) for day in days],
            "caption": _caption(item),
        }
        for item in (run, baseline)
        if item
    ]
    return {
        "runs": runs,
        "edges": scale.edges,
        "classes": scale.classes(),
        "flows": strongest_flows(run.region.commuting),
        "startDate": start and start.isoformat(),
        "firstShown": telling_day(run, scale),
        "subtitle": _subtitle(run),
    }


def district_map(run: ByDistrict, scale: ColourScale, day: int, title: str) -> Figure:
    region, incidence = run.region, run.incidence[day].round(1)
    layout, shades = lay_out(region), scale.shades(incidence)
    traces = [filled(ring, CLASS_COLOURS[shades[index]]) for ring, index in outer_rings(layout)]
    traces += _flow_lines(run, day, layout)
    for index in _named(region):
        text = f"{region.names[index]}\n{format_number(incidence[index])}"
        x, y = layout.centres[index]
        on_dark = (
            shades[index] >= FIRST_DARK_COLOUR
            and len(region.keys) <= _ALL_NAMED_UP_TO
            and region.boundaries
        )
        traces.append(labels([x], [y], [text], colour="#ffffff" if on_dark else INK, size=10))
    traces += map_legend(layout, scale, _("per 100,000"))
    figure = drawing(traces, title=title, subtitle=_subtitle(run), caption=_caption(run))
    rows = zip(region.names, incidence.tolist(), strict=True)
    figure["layout"]["meta"]["rows"] = [[_("District"), incidence_label()], *map(list, rows)]
    return figure


def outer_rings(layout: MapLayout) -> list[tuple[np.ndarray, int]]:
    """Each with its area's position. The smaller come last, and so fill the holes of others."""
    rings = [(part[0], index) for index, shape in enumerate(layout.shapes) for part in shape]
    return sorted(rings, key=lambda item: -area(item[0]))


def _named(region: Region) -> list[int]:
    size = len(region.keys)
    return largest(region.commuting.population, size if size <= _ALL_NAMED_UP_TO else _NAMED)


def _subtitle(run: ByDistrict) -> str:
    """Without the run's dates, since the title has the day."""
    return name_run(replace(run.setup, start_date=None))


def _caption(run: ByDistrict) -> str:
    boundaries = run.region.boundaries
    credit = (
        _(boundaries.credit) if boundaries else _("No boundaries: the positions are schematic.")
    )
    key = _("Colours: 7-day incidence. Lines: the largest commuter flows.")
    return f"{describe_run(run)} {key} {credit}".strip()


def filled(ring: np.ndarray, colour: str, name: str = "") -> Trace:
    x, y = np.vstack([ring, ring[:1]]).T
    return polygon(x, y, name, colour, outline=_OUTLINE, width=0.4)


def _flow_lines(run: ByDistrict, day: int, layout: MapLayout) -> list[Trace]:
    flows = strongest_flows(run.region.commuting)
    closed = set(run.districts.closed_on(day))
    by_width: dict[float, list[Any]] = {}
    for home, work, people in flows if run.level_on(day) > 0 else ():
        if not closed & {home, work}:
            width = _WIDEST_FLOW * 2 ** max(round(np.log2(people / flows[0][2])), -5)
            by_width.setdefault(width, []).extend([*layout.centres[[home, work]], (np.nan, np.nan)])
    colour = translucent(_FLOW_COLOUR, 0.5)
    return [
        line(np.array(ends)[:, 0], np.array(ends)[:, 1], "", colour, width=width)
        for width, ends in by_width.items()
    ]


def map_legend(layout: MapLayout, scale: ColourScale, unit: str) -> list[Trace]:
    step = SIZE / (len(CLASS_COLOURS) + 6)
    colours, ranges, __ = zip(*scale.classes(), strict=True)
    left, bottoms = layout.extent[0] + 2 * step, step * np.arange(len(colours))
    square = step * np.array([(0, 0), (0.6, 0), (0.6, 1), (0, 1)])
    swatches = [
        filled(square + np.array([left, bottom]), colour)
        for bottom, colour in zip(bottoms, colours, strict=True)
    ]
    texts = [*ranges, unit]
    heights = np.append(bottoms, bottoms[-1] + step) + step / 2
    return [*swatches, labels([left + 2 * step] * len(texts), heights, texts, size=10)]
