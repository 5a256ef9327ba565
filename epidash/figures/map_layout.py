"""Where a region's districts and flows lie on the page. Without boundaries, districts are dots."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from epidash.cases.regions.region import Commuting, Polygon, Region

SIZE = 2000
"""Of the longer side. Whole numbers at this size are finer than a screen and short to send."""
_MOST_FLOWS = 60
_FLOWS_PER_DISTRICT = 3
_DOTS_PER_ROW = 25
_CIRCLE = np.exp(1j * np.linspace(0, 2 * np.pi, 24, endpoint=False))

Shape = list[list[np.ndarray]]
"""Polygons, each an outer ring and its holes; a ring has a row for each point."""


@dataclass(frozen=True, eq=False)
class MapLayout:
    """North is up, and y grows upwards from 0."""

    shapes: list[Shape]
    centres: np.ndarray
    extent: np.ndarray


def lay_out(region: Region) -> MapLayout:
    if region.boundaries and any(region.boundaries.shapes):
        return lay_out_boundaries(region.boundaries.shapes)
    population = region.commuting.population
    places = _network(region.commuting)
    spacing = np.ptp(places, axis=0).max() / np.sqrt(len(places))
    radii = spacing * (0.15 + 0.15 * np.sqrt(population / population.max()))
    return _fitted(list(map(_dot, places, radii)))


def lay_out_boundaries(boundaries: list[list[Polygon]]) -> MapLayout:
    """An area without a boundary becomes a dot below the others."""
    return _fitted(_with_dots_below(_projected(boundaries)))


def _fitted(shapes: list[Shape]) -> MapLayout:
    points = _points(shapes)
    corner, span = points.min(axis=0), np.ptp(points, axis=0)
    scale = SIZE / (span.max() or 1)
    shapes = [
        [[_thinned((ring - corner) * scale) for ring in polygon] for polygon in shape]
        for shape in shapes
    ]
    return MapLayout(shapes, np.array([_inner_point(shape) for shape in shapes]), span * scale)


def strongest_flows(commuting: Commuting) -> list[tuple[int, int, float]]:
    """Pairs of districts, with the commuters in both directions together; the largest first."""
    pairs = sparse.triu(commuting.flows + commuting.flows.T).tocoo()
    most = max(_MOST_FLOWS, len(commuting.population) * _FLOWS_PER_DISTRICT // 2)
    order = [index for index in np.argsort(-pairs.data, kind="stable")[:most] if pairs.data[index]]
    return [(int(pairs.row[i]), int(pairs.col[i]), float(pairs.data[i])) for i in order]


def area(ring: np.ndarray) -> float:
    x, y = ring.T.astype(float)
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


def _points(shapes: list[Shape]) -> np.ndarray:
    return np.concatenate([ring for shape in shapes for polygon in shape for ring in polygon])


def _projected(boundaries: list[list[Polygon]]) -> list[Shape]:
    shapes = [[[np.array(ring) for ring in polygon] for polygon in shape] for shape in boundaries]
    points = _points(shapes)
    # Larger coordinates are metres already.
    in_degrees = (abs(points).max(axis=0) <= (360, 90)).all()
    stretch = (np.cos(np.radians(points[:, 1].mean())) if in_degrees else 1, 1)
    return [[[ring * stretch for ring in polygon] for polygon in shape] for shape in shapes]


def _with_dots_below(shapes: list[Shape]) -> list[Shape]:
    points = _points(shapes)
    corner, gap = points.min(axis=0), np.ptp(points, axis=0).max() / _DOTS_PER_ROW
    missing = [index for index, shape in enumerate(shapes) if not shape]
    spacing = max(1, min(_DOTS_PER_ROW // (len(missing) or 1), 6))
    for place, index in enumerate(missing):
        row, column = divmod(place * spacing, _DOTS_PER_ROW)
        shapes[index] = _dot(corner + gap * np.array([column + spacing / 2, -row - 1]), 0.45 * gap)
    return shapes


def _dot(centre: np.ndarray, radius: float) -> Shape:
    return [[centre + radius * np.column_stack([_CIRCLE.real, _CIRCLE.imag])]]


def _network(commuting: Commuting, rounds: int = 120) -> np.ndarray:
    """Fruchterman and Reingold's layout: all districts repel, and flows pull theirs together."""
    size = len(commuting.population)
    pull = (commuting.flows + commuting.flows.T).toarray()
    pull /= pull.sum(axis=1).mean() or 1
    # A sunflower spiral starts the districts evenly apart, and the same way every time.
    places = np.sqrt((np.arange(size) + 0.5) / size) * np.exp(2.399963j * np.arange(size)) / 2
    spacing = 1 / np.sqrt(size)
    for longest_move in np.linspace(0.1, 0.001, rounds):
        apart = places[:, None] - places
        distance = np.maximum(abs(apart), spacing / 100)
        push = (spacing / distance) ** 3 - pull * distance / spacing
        # The pull to the middle keeps districts without commuters on the page.
        force = (apart * push).sum(axis=1) - places
        places += force * np.minimum(0.2, longest_move / np.maximum(abs(force), 1e-12))
    return np.column_stack([places.real, places.imag])


def _thinned(ring: np.ndarray) -> np.ndarray:
    rounded = ring.round().astype(int)
    return rounded[np.r_[True, np.diff(rounded, axis=0).any(axis=1)]]


def _inner_point(shape: Shape) -> tuple[float, float]:
    """The middle of the widest cut across the main part: a centroid may lie in a hole or a bay."""
    polygon = max(shape, key=lambda polygon: area(polygon[0]))
    starts = np.concatenate(polygon)
    ends = np.concatenate([np.roll(ring, -1, axis=0) for ring in polygon])
    y = (starts[:, 1].min() + starts[:, 1].max()) // 2 + 0.5
    crossing = (starts[:, 1] < y) != (ends[:, 1] < y)
    if not crossing.any():
        return float(starts[:, 0].mean()), y
    (x0, y0), (x1, y1) = starts[crossing].T, ends[crossing].T
    cuts = np.sort(x0 + (y - y0) * (x1 - x0) / (y1 - y0)).reshape(-1, 2)
    return float(cuts[np.argmax(np.diff(cuts))].mean()), y
