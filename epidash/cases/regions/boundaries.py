"""Reading district boundaries from GeoJSON."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import orjson
from pydantic import TypeAdapter

from epidash.cases.notes import Note, Record, listing, note
from epidash.cases.regions.names import DistrictIndex
from epidash.cases.regions.region import Polygon
from epidash.errors import input_error
from epidash.i18n import format_fixed

MAX_POINTS = 500_000
_MAX_BYTES = 100 * MAX_POINTS
_GRID = 600  # steps across a map, which is about as many as it has pixels
_NO_AREAS = ("", "Point", "MultiPoint", "LineString", "MultiLineString")
_POLYGONS = TypeAdapter(list[Polygon])


@dataclass(frozen=True)
class Feature:
    properties: dict[str, str]
    """With the feature's own id under `id`."""
    polygons: list[Polygon]
    is_whole: bool
    """Whether all its geometries are areas."""


class Outlines(Record):
    """The boundaries of a case file's regions, by their names."""

    shapes: dict[str, list[Polygon]]
    credit: str = ""
    remarks: tuple[Note, ...] = ()


def read_outlines(path: str | Path, codes: Mapping[str, str]) -> Outlines:
    """Reads the boundaries of some regions, no finer than a map shows them.

    `codes` has each region's name, with its code or else its name again. Either finds its area.
    """
    features, credit, remarks = read_features(path)
    names = list(codes)
    index = DistrictIndex(list(codes.values()), names)
    shapes: dict[str, list[Polygon]] = {}
    for feature, label in zip(features, label_features(features, index), strict=True):
        if (position := index.find(label)) is not None:
            shapes.setdefault(names[position], []).extend(feature.polygons)
    if not shapes:
        raise input_error(
            "No area in the boundaries has the name or code of a region, such as {names}. "
            "Spell them alike in both files.",
            names=listing(names, most=3),
        )
    points = np.concatenate([polygon[0] for shape in shapes.values() for polygon in shape])
    step = float(np.ptp(points, axis=0).max()) / _GRID or 1.0
    shapes = {name: _coarse(own, step) for name, own in shapes.items()}
    return Outlines(shapes=shapes, credit=credit, remarks=remarks)


def _coarse(shape: list[Polygon], step: float) -> list[Polygon]:
    """Moves the points to a grid, on which neighbours still meet, and drops what vanishes there."""
    decimals = 1 - int(np.floor(np.log10(step)))

    def snapped(ring: Any) -> list[Any]:
        cells = np.round(np.array(ring) / step)
        cells = cells[np.r_[True, np.diff(cells, axis=0).any(axis=1)]]
        return list((cells * step).round(decimals).tolist())

    polygons = [[snapped(ring) for ring in polygon] for polygon in shape]
    kept = [[ring for ring in own if len(ring) > 3] for own in polygons if len(own[0]) > 3]
    return kept or shape[:1]


def read_features(path: str | Path) -> tuple[list[Feature], str, tuple[Note, ...]]:
    """The areas in a file, the credit that it asks for, and a note on what is no area."""
    try:
        too_large = Path(path).stat().st_size > _MAX_BYTES
        content = b"" if too_large else Path(path).read_bytes().removeprefix(b"\xef\xbb\xbf")
        collection = {"features": []} if too_large else orjson.loads(content)
        features = [
            _feature(item)
            for entry in collection["features"]
            for item in _members(entry, "features")
        ]
        credit = collection.get("attribution")
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise input_error(
            "The boundaries cannot be read. Use a GeoJSON file (a FeatureCollection in UTF-8) "
            "with a Polygon or MultiPolygon for each district."
        ) from None
    points = sum(len(ring) for item in features for polygon in item.polygons for ring in polygon)
    if too_large or points > MAX_POINTS:
        raise input_error(
            "The boundaries are too detailed. Simplify them to {most} points or fewer.",
            most=format_fixed(MAX_POINTS),
        )
    if not points:
        raise input_error("The boundaries file holds no areas. Choose another, or leave it out.")
    areas = [feature for feature in features if feature.polygons]
    return areas, credit if isinstance(credit, str) else "", _left_out(features)


def label_features(features: list[Feature], index: DistrictIndex) -> list[str]:
    """Each feature's value of the property that names the most districts."""
    values = defaultdict(list)
    for feature in features:
        for field, value in feature.properties.items():
            values[field].append(value)
    best = max(values, key=lambda field: index.count(values[field]), default="")
    return [feature.properties.get(best, "") for feature in features]


def _members(item: Any, key: str) -> Iterator[dict[str, Any]]:
    """The item itself, or all that it collects under `key` at any depth. Null is an empty item."""
    if item and key in item:
        for member in item[key] or [None]:
            yield from _members(member, key)
    else:
        yield item or {}


def _feature(item: dict[str, Any]) -> Feature:
    polygons, is_whole = [], True
    for geometry in _members(item.get("geometry"), "geometries"):
        points = geometry.get("coordinates") or []
        kind = geometry.get("type", "")
        own = [] if kind in _NO_AREAS else {"Polygon": [points], "MultiPolygon": points}[kind]
        # Simplifying can leave rings that enclose nothing.
        areas = [rings for rings in own if rings and len(rings[0]) > 2]
        polygons += [[[p[:2] for p in ring] for ring in rings if len(ring) > 2] for rings in areas]
        is_whole &= bool(areas)
    found = {"id": item.get("id"), **(item.get("properties") or {})}
    properties = {
        k: str(value) for k, value in found.items() if isinstance(value, str | int | float)
    }
    return Feature(properties, _POLYGONS.validate_python(polygons), is_whole)


def _left_out(features: list[Feature]) -> tuple[Note, ...]:
    def name(feature: Feature, place: int) -> str:
        named = (v for k, v in feature.properties.items() if re.search("(?i)name|^gen$", k) and v)
        return next(named, feature.properties.get("id", f"#{place}"))

    names = [name(own, place) for place, own in enumerate(features, 1) if not own.is_whole]
    if not names:
        return ()
    return (
        note(
            "Points, lines and empty entries in the boundaries were left out: {names}.",
            names=listing(names),
        ),
    )
