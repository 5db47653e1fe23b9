"""Well-known text (WKT) as a GeoJSON geometry, by RFC 7946."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from fmeca.errors import FmecaError

_Positions = NDArray[np.float64]
_MOST_COLLECTIONS = 100
"""GEOS reads collections by recursion, and too deep a nest ends the process."""
_CURVED = re.compile(r"CIRCULARSTRING|COMPOUNDCURVE|CURVEPOLYGON|MULTICURVE|MULTISURFACE", re.IGNORECASE)
# As a position's first or second number. GEOS takes a point of NaN for an empty one.
_NO_NUMBER = re.compile(r"[(,]\s*(?:[^\s,()]+\s+)?[-+]?(?:nan|inf)", re.IGNORECASE)
_EXAMPLE = (
    "Write it like POINT (15.15 50.73) or LINESTRING (15.15 50.73, 15.16 50.74), with the longitude first."
)


def _refusal(problem: str, remedy: str) -> FmecaError:
    return FmecaError(problem, remedy, code="bad-value")


def _parsed(text: str) -> BaseGeometry:
    if curve := _CURVED.search(text):
        problem = f"the geometry is a {curve[0].upper()}, and GeoJSON has no curves"
        remedy = (
            "Give it in straight segments, as a LINESTRING or POLYGON. In PostGIS, ST_CurveToLine does that."
        )
        raise _refusal(problem, remedy)
    if _NO_NUMBER.search(text):
        raise _refusal("the geometry has a coordinate that is no number", _EXAMPLE)
    readable = text.upper().count("COLLECTION") <= _MOST_COLLECTIONS and "\0" not in text
    shape = shapely.from_wkt(text, on_invalid="ignore") if readable else None
    if shape is None:
        raise _refusal("the geometry is no point, line or polygon in WKT", _EXAMPLE)
    if not (np.abs(shapely.get_coordinates(shape)) <= (180, 90)).all():
        raise _refusal("the geometry is not in degrees of longitude and latitude", _EXAMPLE)
    return shape


def _parts(shape: BaseGeometry) -> Iterator[BaseGeometry]:
    """Its single points, lines and polygons, but for the empty ones."""
    if hasattr(shape, "geoms"):
        for part in shape.geoms:
            yield from _parts(part)
    elif not shape.is_empty:
        yield shape


def _crosses(one: float, other: float) -> bool:
    """Whether the short way between two longitudes is over 180°. From -180 to 180 is all the way round."""
    return 180 < abs(one - other) < 360


def _cut_line(positions: _Positions) -> list[list[list[float]]]:
    """In pieces that do not cross the antimeridian (section 3.1.9)."""
    pieces = [[positions[0].tolist()]]
    for (x, y), (next_x, next_y) in pairwise(positions.tolist()):
        if _crosses(x, next_x):
            edge = 180.0 if x > 0 else -180.0
            latitude = y + (next_y - y) * (edge - x) / (next_x + 2 * edge - x)
            pieces[-1] += [[edge, latitude]] * (x != edge)
            pieces.append([[-edge, latitude]] * (next_x != -edge))
        pieces[-1].append([next_x, next_y])
    return [piece for piece in pieces if len(piece) > 1]


def _rings(polygon: BaseGeometry) -> list[_Positions]:
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygon) if not ring.is_empty]
    if any(len(ring) < 4 for ring in rings):
        remedy = "Give three corners or more, and then the first again."
        raise _refusal("the geometry has a polygon with fewer than three corners", remedy)
    return rings


def _cut_polygon(rings: list[_Positions]) -> list[list[_Positions]]:
    if not any(_crosses(*pair) for pair in pairwise(rings[0][:, 0])):
        return [rings]
    # With longitudes from 0 to 360 it is in one piece, unless it goes round a pole or half the globe.
    shell, *holes = (np.column_stack([ring[:, 0] % 360, ring[:, 1]]) for ring in rings)
    whole = shapely.Polygon(shell, holes)
    if any(_crosses(*pair) for pair in pairwise(shell[:, 0])) or not whole.is_valid:
        problem = "the geometry has a polygon that crosses longitude 180°, and cannot be cut there"
        raise _refusal(problem, "Give it as a MULTIPOLYGON, with no edge that spans over 180° of longitude.")
    east, west = whole & shapely.box(0, -90, 180, 90), whole & shapely.box(180, -90, 360, 90)
    pieces = (*_parts(east), *_parts(translate(west, -360)))
    return [_rings(piece) for piece in pieces if piece.geom_type == "Polygon"]


def _wound(rings: list[_Positions]) -> list[Any]:
    """The outer ring counterclockwise, and the holes clockwise (section 3.1.6)."""
    right = (shapely.LinearRing(ring).is_ccw == (at == 0) for at, ring in enumerate(rings))
    return [(ring if kept else ring[::-1]).tolist() for ring, kept in zip(rings, right, strict=True)]


def _simple(part: BaseGeometry) -> list[tuple[str, Any]]:
    """The type and the coordinates of each of its pieces. A LINEARRING is a closed line."""
    if part.geom_type == "Polygon":
        return [("Polygon", _wound(rings)) for rings in _cut_polygon(_rings(part))]
    positions = shapely.get_coordinates(part)
    if part.geom_type == "Point":
        return [("Point", positions[0].tolist())]
    return [("LineString", line) for line in _cut_line(positions)]


def as_geojson(text: str) -> dict[str, Any] | None:
    """None if it is empty. M has no place in GeoJSON, and Z only as a height over WGS 84, so both are left out."""
    with np.errstate(all="ignore"):
        shape = _parsed(text)
        pieces = [piece for part in _parts(shape) for piece in _simple(part)]
    if not pieces:
        return None
    # A collection is never nested, and is only for parts of several types (section 3.1.8).
    if len({kind for kind, _ in pieces}) > 1:
        geometries = [{"type": kind, "coordinates": coordinates} for kind, coordinates in pieces]
        return {"type": "GeometryCollection", "geometries": geometries}
    kind, coordinates = pieces[0]
    if len(pieces) == 1 and not shape.geom_type.startswith("Multi"):
        return {"type": kind, "coordinates": coordinates}
    return {"type": f"Multi{kind}", "coordinates": [coordinates for _, coordinates in pieces]}
