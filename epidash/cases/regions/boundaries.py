"""Reading district boundaries from GeoJSON."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import orjson
from pydantic import TypeAdapter

from epidash.cases.notes import Record, listing
from epidash.cases.regions.names import DistrictIndex
from epidash.cases.regions.region import Polygon
from epidash.errors import input_error
from epidash.i18n import format_fixed

MAX_POINTS = 500_000
_MAX_BYTES = 100 * MAX_POINTS
_GRID = 600  # steps across a map, which is about as many as it has pixels
_POLYGONS = TypeAdapter(list[Polygon])


@dataclass(frozen=True)
class Feature:
    properties: dict[str, str]
    """With the feature's own id under `id`."""
    polygons: list[Polygon]


class Outlines(Record):
    """The boundaries of a case file's regions, by their names."""

    shapes: dict[str, list[Polygon]]
    credit: str = ""


def read_outlines(path: str | Path, codes: Mapping[str, str]) -> Outlines:
    """Reads the boundaries of some regions, no finer than a map shows them.

    `codes` has each region's name, with its code or else its name again. Either finds its area.
    """
    features, credit = read_features(path)
    names = list(codes)
    index = DistrictIndex(list(codes.values()), names)
    shapes: dict[str, list[Polygon]] = {}
    for feature, label in zip(features, label_features(features, index), strict=True):
        if feature.polygons and (position := index.find(label)) is not None:
            shapes.setdefault(names[position], []).extend(feature.polygons)
    if not shapes:
        raise input_error(
            "No area in the boundaries has the name or code of a region, such as {names}. "
            "Spell them alike in both files.",
            names=listing(names, most=3),
        )
    points = np.concatenate([polygon[0] for shape in shapes.values() for polygon in shape])
    step = float(np.ptp(points, axis=0).max()) / _GRID or 1.0
    return Outlines(shapes={n: _coarse(own, step) for n, own in shapes.items()}, credit=credit)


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


def read_features(path: str | Path) -> tuple[list[Feature], str]:
    """The areas in a file, and the credit that it asks for."""
    try:
        too_large = Path(path).stat().st_size > _MAX_BYTES
        content = b"" if too_large else Path(path).read_bytes().removeprefix(b"\xef\xbb\xbf")
        collection = {"features": []} if too_large else orjson.loads(content)
        features = [_feature(item) for item in collection["features"]]
        credit = collection.get("attribution")
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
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
    return features, credit if isinstance(credit, str) else ""


def label_features(features: list[Feature], index: DistrictIndex) -> list[str]:
    """Each feature's value of the property that names the most districts."""
    fields = dict.fromkeys(field for feature in features for field in feature.properties)
    candidates = [[feature.properties.get(field, "") for feature in features] for field in fields]
    return max(candidates, key=index.count, default=[""] * len(features))


def _feature(item: dict[str, Any]) -> Feature:
    geometry = item["geometry"]
    polygons = {"Polygon": [geometry["coordinates"]], "MultiPolygon": geometry["coordinates"]}
    flat = [
        [[point[:2] for point in ring] for ring in polygon]
        for polygon in polygons[geometry["type"]]
    ]
    found = {"id": item.get("id"), **(item.get("properties") or {})}
    properties = {
        k: str(value) for k, value in found.items() if isinstance(value, str | int | float)
    }
    return Feature(properties, _POLYGONS.validate_python(flat))
