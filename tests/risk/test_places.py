"""WKT becomes GeoJSON as RFC 7946 has it, or is refused at its cell."""

import json
from itertools import pairwise

import pytest

import fmeca
from fmeca.report.charts import canvas
from fmeca.results import Map, Shape

SQUARE, HOLE = [[0, 0], [4, 0], [4, 4], [0, 4], [0, 0]], [[1, 1], [1, 2], [2, 2], [1, 1]]
POINT = {"type": "Point", "coordinates": [15, 50]}
LINE = {"type": "LineString", "coordinates": [[15, 50], [16, 51]]}
WRITTEN = {
    "POINT Z (15 50 300)": POINT,
    "POINT M (15 50 7)": POINT,
    "point zm (15 50 300 nan)": POINT,
    "LINESTRING M (15 50 0, 16 51 9)": LINE,
    "LINEARRING (0 0, 4 0, 4 4, 0 4, 0 0)": {"type": "LineString", "coordinates": SQUARE},
    "POLYGON ((0 0, 0 4, 4 4, 4 0, 0 0), (1 1, 2 2, 1 2, 1 1))": {
        "type": "Polygon",
        "coordinates": [SQUARE, HOLE],
    },
    "POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0), EMPTY)": {"type": "Polygon", "coordinates": [SQUARE]},
    "MULTIPOLYGON (EMPTY, ((0 0, 0 4, 4 4, 4 0, 0 0)))": {"type": "MultiPolygon", "coordinates": [[SQUARE]]},
    "MULTIPOINT (EMPTY, (15 50))": {"type": "MultiPoint", "coordinates": [[15, 50]]},
    "MULTILINESTRING (EMPTY, (15 50, 16 51))": {
        "type": "MultiLineString",
        "coordinates": [LINE["coordinates"]],
    },
    "GEOMETRYCOLLECTION (POINT (15 50), POINT (1 2))": {
        "type": "MultiPoint",
        "coordinates": [[15, 50], [1, 2]],
    },
    "GEOMETRYCOLLECTION (POINT (15 50), GEOMETRYCOLLECTION (POINT EMPTY, LINESTRING (15 50, 16 51)))": {
        "type": "GeometryCollection",
        "geometries": [POINT, LINE],
    },
    # The example of section 3.1.9, on a slope.
    "LINESTRING (170 40, -170 50)": {
        "type": "MultiLineString",
        "coordinates": [[[170, 40], [180, 45]], [[-180, 45], [-170, 50]]],
    },
    "LINESTRING (180 40, -170 50)": {"type": "LineString", "coordinates": [[-180, 40], [-170, 50]]},
    "LINESTRING (-180 0, 180 0)": {"type": "LineString", "coordinates": [[-180, 0], [180, 0]]},
    "POINT EMPTY": None,
    "GEOMETRYCOLLECTION EMPTY": None,
    "MULTIPOINT (EMPTY)": None,
}


def summary_of(study_folder, texts):
    items = ["id,geometry", *(f'i{n},"{text}"' for n, text in enumerate(texts))]
    return fmeca.summary(study_folder(worksheet=["item,mode,S,O,D", "i0,Floods,7,4,3"], items=items))


def written(summary):
    features = json.loads(summary.files()[".geojson"](), parse_constant=pytest.fail)["features"]
    return {feature["id"]: feature["geometry"] for feature in features}


def test_each_kind_of_geometry_is_written_and_drawn(study_folder):
    summary = summary_of(study_folder, WRITTEN)
    wanted = {f"i{n}": geometry for n, geometry in enumerate(WRITTEN.values()) if geometry}
    assert written(summary) == wanted
    (chart,) = (chart for chart in summary.charts() if isinstance(chart, Map))
    assert {shape.label for shape in chart.shapes} == set(wanted)
    assert len(canvas.draw(chart).axes[0].lines) > len(wanted)


def test_a_polygon_is_cut_at_the_antimeridian(study_folder):
    found = written(summary_of(study_folder, ["POLYGON ((170 40, 170 50, -170 50, -170 40, 170 40))"]))["i0"]
    assert found["type"] == "MultiPolygon"
    for (ring,), (west, east) in zip(found["coordinates"], [(170, 180), (-180, -170)], strict=True):
        assert set(map(tuple, ring)) == {(west, 40), (east, 40), (east, 50), (west, 50)}
        # The shoelace formula gives twice the area, positive if the ring is counterclockwise.
        assert sum(a[0] * b[1] - b[0] * a[1] for a, b in pairwise(ring)) == 200


def test_a_map_of_both_sides_of_the_antimeridian_is_in_one_piece():
    shapes = [Shape("West", [[(179.9, -17)]]), Shape("East", [[(-179.9, -17)]])]
    axes = canvas.draw(Map(title="Islands", shapes=shapes)).axes[0]
    assert 179 < axes.get_xlim()[0] < axes.get_xlim()[1] < 181
    assert axes.xaxis.get_major_formatter()(180.1, 0) == "−179.9"


def test_a_map_is_as_large_as_its_places_need():
    def size(*points):
        chart = Map(title="T", shapes=[Shape("", [[point]]) for point in points])
        return tuple(canvas.draw(chart).get_size_inches() * 72)

    scattered = [(x, y) for x in range(4) for y in range(4)]
    huddled = [(x / 1000, y / 1000) for x, y in scattered]
    assert size(*scattered) == pytest.approx((780, 400))
    assert size(*huddled, (3, 3)) == pytest.approx((390, 351))
    assert size((0, 0), (3, 0.1)) == pytest.approx((390, 200))


def test_one_spot_makes_no_map(study_folder):
    summary = summary_of(study_folder, ["POINT (15 50)", "POINT (15 50)"])
    assert not any(isinstance(chart, Map) for chart in summary.charts())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("CIRCULARSTRING (0 0, 1 1, 2 0)", "is a CIRCULARSTRING, and GeoJSON has no curves"),
        ("GEOMETRYCOLLECTION (CurvePolygon ((0 0, 1 1, 2 0, 0 0)))", "is a CURVEPOLYGON"),
        ("MULTISURFACE EMPTY", "no curves"),
        ("LINESTRING (15 50, nan nan, 16 51)", "no number"),
        ("POINT (15 NaN)", "no number"),
        ("POINT (-inf 50)", "no number"),
        ("POINT (1e999 50)", "not in degrees"),
        ("POLYGON ((0 0, 4 0, 4 4, 0 0), (1 1, 1 91, 2 2, 1 1))", "not in degrees"),
        ("POLYGON ((0 0, 1 1, 0 0))", "polygon"),
        ("POLYGON ((0 0, 1 0, 1 1, 0 1))", "no point, line or polygon"),
        ("POLYGON ((0 80, 120 80, -120 80, 0 80))", "cannot be cut"),
        ("LINESTRING (15 50)", "no point, line or polygon"),
        ("TRIANGLE ((0 0, 1 0, 1 1, 0 0))", "no point, line or polygon"),
        pytest.param("GEOMETRYCOLLECTION (" * 1000 + "POINT (1 2)" + ")" * 1000, "no point", id="deep"),
    ],
)
def test_what_geojson_cannot_hold_is_refused_at_its_cell(study_folder, text, words):
    with pytest.raises(fmeca.FmecaError, match=f"items.csv, cell B2: .*{words}"):
        written(summary_of(study_folder, [text]))
