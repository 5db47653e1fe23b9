"""Where items are: their coordinates as GeoJSON geometries."""

from typing import Any

import polars as pl

from fmeca.errors import FmecaError
from fmeca.study.tables import NamedTable

Geometry = dict[str, Any]


def _from_wkt(items: NamedTable, at: int, text: str) -> Geometry | None:
    from fmeca.risk.summary.wkt import as_geojson  # Shapely is slow to load, and few studies need it.

    try:
        return as_geojson(text)
    except FmecaError as error:
        raise items.error(at, "geometry", error.problem, error.remedy) from None


def geometries(items: NamedTable) -> dict[str, Geometry]:
    """By the item's id, for those that have a place."""
    items.require("latitude", "longitude", "geometry")
    fields = ("id", "latitude", "longitude", "geometry")
    placed = items.frame.with_row_index().filter(pl.any_horizontal(pl.col(fields[1:]).is_not_null()))
    found = {}
    for at, key, latitude, longitude, text in placed.select("index", *fields).iter_rows():
        if text and (geometry := _from_wkt(items, at, text)):
            found[key] = geometry
        elif latitude is None and longitude is None:
            continue  # Its geometry is EMPTY, as a GIS writes for what has no place.
        elif latitude is None or longitude is None:
            missing = "latitude" if latitude is None else "longitude"
            problem = f"the item {key} has no {missing}"
            raise items.error(at, missing, problem, "Give both coordinates, or neither.")
        else:
            found[key] = {"type": "Point", "coordinates": [longitude, latitude]}
    return found


def paths(geometry: Geometry) -> list[list[tuple[float, float]]]:
    """A geometry as runs of longitude and latitude. A point is a run of one."""

    def runs(part: Any, points: bool) -> list[list[tuple[float, float]]]:
        if isinstance(part[0], float | int):
            return [[(part[0], part[1])]]
        if isinstance(part[0][0], float | int) and not points:
            return [[(x, y) for x, y in part]]
        return [run for inner in part for run in runs(inner, points)]

    if geometry["type"] == "GeometryCollection":
        return [run for part in geometry["geometries"] for run in paths(part)]
    return runs(geometry["coordinates"], geometry["type"] == "MultiPoint")
