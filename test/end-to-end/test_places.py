# SPDX-License-Identifier: GPL-2.0-only
"""Which columns are coordinates, and places from maps, traces and TSCH-Sim."""
import gzip
import io
import json
import math
import unicodedata
import zipfile

import pytest
from test_formats import receivers

NORTH = 0.00018  # degrees in 20 m
COMPOSED, DECOMPOSED = "café", unicodedata.normalize("NFD", "café")


def places(run):
    assert run.status == 0, run.stderr
    return {n["id"]: pytest.approx([float(n[axis]) for axis in "xyz"], abs=0.05) for n in run.table("nodes.csv")}


@pytest.mark.parametrize("header, used", [
    ("x,y,accel_z", "x from 'x', y from 'y', no z"),
    ("X (m),Y (m),Gyroscope Z", "x from 'X (m)', y from 'Y (m)', no z"),
    ("pos_x,pos_y,tag_z", "x from 'pos_x', y from 'pos_y', no z"),
    ("x,y,acc_x", "x from 'x', y from 'y', no z"),
    ("x,y,robot_x", "x from 'x', y from 'y', no z"),
    ("robot_x,robot_y,arm_z", "x from 'robot_x', y from 'robot_y', no z"),
    ("robot_x,robot_y,robot_z", "x from 'robot_x', y from 'robot_y', z from 'robot_z'"),
    ("utm_x,utm_y,z", "x from 'utm_x', y from 'utm_y', z from 'z'"),
    ("xpos,ypos,posz", "x from 'xpos', y from 'ypos', z from 'posz'"),
])
def test_a_column_is_a_coordinate_only_if_its_name_says_so(sim, write, header, used):
    run = sim(positions=write(f"id,{header}\na,1,2,3\nb,21,2,3\n"))
    assert f"Columns   id from 'id', {used}\n" in run.stdout
    assert [1, 2, 0 if "no z" in used else 3] == places(run)["a"]


def test_degrees_beside_other_columns(sim, write):
    run = sim(positions=write(f"id,lat,lon,tag_alt,accel_x,accel_y\na,48,11,,1,2\nb,{48 + NORTH},11,Z9,3,4\n"))
    assert places(run) == {"a": [0, -10, 0], "b": [0, 10, 0]} and "latitude from 'lat', no z" in run.stdout


def test_columns_without_a_header_are_told_too(sim, write):
    assert "id from the row's number, x from column 1, y from column 2" in sim(positions=write("0 0\n9 0\n")).stdout


def feature(name, kind, coordinates):
    return {"type": "Feature", "properties": {"name": name}, "geometry": {"type": kind, "coordinates": coordinates}}


def geojson(*features, **more):
    return json.dumps({"type": "FeatureCollection", **more, "features": features}, indent=1)


def kml(*points, mode=""):
    marks = "".join(f"<Placemark><name>{name}</name><Point>{mode}<coordinates>\n{point}\n</coordinates></Point>"
                    "</Placemark>" for name, point in zip("ab", points))
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder>{marks}</Folder></Document></kml>'


@pytest.mark.parametrize("content, heights, warning", [
    (geojson(feature("a", "Point", [11, 48]), feature("b", "Point", [11, 48 + NORTH])), (0, 0), ""),
    (geojson(feature("a", "Point", [11, 48, 500]), feature("b", "Point", [11, 48 + NORTH, 503])), (500, 503), ""),
    (geojson(feature("a", "Point", [11, 48, 500]), feature("b", "Point", [11, 48 + NORTH])), (0, 0), "only some"),
    (geojson(feature("a", "Point", [11, 48]), feature("fence", "LineString", [[11, 48], [12, 48]]),
             feature("b", "MultiPoint", [[11, 48 + NORTH]])), (0, 0), "no points are left out"),
    (kml("11,48,500", f"11,{48 + NORTH},0"), (0, 0), ""),
    (kml("11,48,500", f"11, {48 + NORTH}, 503", mode="<altitudeMode>absolute</altitudeMode>"), (500, 503), ""),
], ids=range(6))
def test_points_on_a_map(sim, write, content, heights, warning):
    run = sim(positions=write(content))
    assert places(run) == {"a": [0, -10, heights[0]], "b": [0, 10, heights[1]]}
    assert warning in run.stderr and bool(warning) == bool(run.stderr)


def fcd(*steps):
    return "<fcd-export>\n" + "".join(
        f'<timestep time="{time}">' + "".join(f'<vehicle id="{name}" x="{x}" y="0" speed="1"/>' for name, x in step)
        + "</timestep>\n" for time, step in steps) + "</fcd-export>"


@pytest.mark.parametrize("content, ids, z", [
    ("0 0 0\n0.0 100 0 4 100 0 24 20 0\n", "01", 0),
    (gzip.compress(b"#3D\n0 0 0 2\n0 100 0 2 4 100 0 2 2.4E1 20 0 2\n"), "01", 2),
    (fcd((28799, []), *((28800 + t, [("a", 0), ("b", x)]) for t, x in [(0, 100), (4, 100), (24, 20)])), "ab", 0),
], ids=range(3))
def test_nodes_move_straight_from_waypoint_to_waypoint(sim, write, content, ids, z):
    trace = write(content)
    assert places(sim(positions=trace)) == {ids[0]: [0, 0, z], ids[1]: [100, 0, z]}
    for seconds, x in [(3, 100), (14, 60), (40, 20)]:
        run = sim(mobility=trace, duration=seconds, scheduler="csma")
        assert float(run.table("nodes.csv")[1]["x"]) == pytest.approx(x, abs=0.5) and run.stderr == ""


def test_a_vehicle_that_comes_late_is_told_of(sim, write):
    run = sim(mobility=write(fcd((0, [("a", 0)]), (1, [("a", 5), ("b", 20)]))), scheduler="csma")
    assert run["nodes"] == 2 and "1 of 2 nodes are missing for part of the trace" in run.stderr


def tsch_sim(count, model="LogisticLoss", **more):
    connections = [{"NODE_TYPE": "m", "LINK_MODEL": model}]
    return json.dumps({"NODE_TYPES": [{"NAME": "m", "COUNT": count, "CONNECTIONS": connections}], **more})


@pytest.mark.parametrize("layout, expected", [
    ("Line", {"1": "2", "2": "1 3", "3": "2 4", "4": "3"}),
    ("Grid", {"1": "2 3", "2": "1 4", "3": "1 4", "4": "2 3"}),
    ("Star", {"1": "2 3 4", "2": "1", "3": "1", "4": "1"}),
])
def test_tsch_sims_layouts(sim, write, layout, expected):
    run = sim(positions=write(tsch_sim(4, POSITIONING_LAYOUT=layout)))
    first, second = ([float(node[axis]) for axis in "xy"] for node in run.table("nodes.csv")[:2])
    # Its model delivers 90 % there, with a logistic curve around -96 dBm, and -100 dBm at 200 m.
    assert math.dist(first, second) == pytest.approx(200 * 10 ** (-(4 + math.log(9)) / 30), abs=0.01)
    assert receivers(run) == expected


@pytest.mark.parametrize("model, more, words, neighbors", [
    ("UDGM", {}, "range of 50 m", "2"),
    ("UDGM", {"UDGM_TRANSMIT_RANGE_M": 95}, "range of 95 m", "2 3"),
    ("LogisticLoss", {"LOGLOSS_TRANSMIT_RANGE_M": 150}, "range of 110.3", "2 3"),
    ("PisterHack", {}, "choose --range", ""),
    ("UDGM", {"NODE_TYPES": [{"NAME": "m", "COUNT": 3, "TX_POWER_DBM": 5}]}, "choose --range", ""),
])
def test_tsch_sims_range(sim, write, model, more, words, neighbors):
    spots = [{"ID": i + 1, "X": 45 * i, "Y": 0} for i in range(3)]
    run = sim(positions=write(tsch_sim(3, model, POSITIONS=spots, **more)))
    assert words in run.stderr and receivers(run)["1"] == neighbors


def test_tsch_sims_connections_within_node_types(sim, write):
    types = [{"NAME": name, "COUNT": count, "CONNECTIONS": [{"NODE_TYPE": other, "LINK_QUALITY": 0.8}]}
             for name, count, other in [("hub", 1, "tip"), ("tip", 3, "hub")]]
    run = sim(links=write(json.dumps({"NODE_TYPES": types})))
    assert receivers(run) == {"1": "2 3 4", "2": "1", "3": "1", "4": "1"}
    sim(links=write(json.dumps({"NODE_TYPES": types[:1]}))).assert_refused("no node type 'tip'")


def archive(name):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr(name, "<a/>")
    return packed.getvalue()


@pytest.mark.parametrize("flag, content, words", [
    ("positions", "id,accel_x,accel_y\na,1,2\n", [":1:", "no columns named x and y"]),
    ("positions", "id,tx_x,tx_y,rx_x,rx_y\na,1,2,3,4\n", [":1:", "could be x"]),
    ("positions", archive("xl/workbook.xml"), ["workbook: save it as CSV"]),
    ("links", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0", ["workbook: save it as CSV"]),
    ("positions", "<Workbook/>", ["save it as CSV"]),
    ("positions", archive("doc.kml"), ["save it as KML"]),
    ("positions", "<gpx/>", ["<gpx>", "KML, Cooja's .csc and SUMO's FCD"]),
    ("positions", "<graphml/>", ["--links"]),
    ("positions", geojson(feature("a", "Point", [11, 148])), ["latitude"]),
    ("positions", geojson(feature("a", "Point", [11])), ["a longitude and a latitude"]),
    ("positions", geojson(feature("a", "Polygon", [])), ["no positions"]),
    ("positions", geojson(feature("a", "Point", [5, 5]), crs={"properties": {"name": "EPSG:32632"}}), ["WGS 84"]),
    ("positions", tsch_sim(9, POSITIONING_LAYOUT="Mesh"), ["at random", "--nodes=9"]),
    ("positions", tsch_sim(9, "Fixed"), ["--links"]),
    ("positions", tsch_sim(10 ** 9), ["57341 nodes"]),
    ("positions", tsch_sim(2, POSITIONING_LINK_QUALITY=7), ["no usable distance"]),
    ("positions", tsch_sim(2, POSITIONS=[{"ID": 3, "X": 1, "Y": 1}]), ["no node '3'"]),
    ("mobility", "0 0 0\n0 1 1 5 2\n", [":2:", "cut short"]),
    ("mobility", "0 0 0 9 1 1 8 2 2\n", [":1:", "goes back to 8"]),
    ("mobility", "0 0 0 " * 1_000_001, ["1,000,000 waypoints"]),
    ("mobility", "0 0 0\n" * 57342, [":57342:", "57341 nodes"]),
    ("mobility", "<routes/>", ["<routes>", "--fcd-output"]),
    ("mobility", fcd((0, [("a", 11.001), ("b", 11.002)])), ["--fcd-output.geo"]),
], ids=lambda value: str(value)[:24])
def test_a_file_that_gives_no_places_is_refused_with_advice(sim, write, flag, content, words):
    run = sim(**{flag: write(content)})
    run.assert_refused(*words)
    assert "simconf" not in run.stderr


def test_ids_that_differ_only_in_how_an_accent_is_written(sim, write):
    assert "may be one" in sim(links=write(f"a {COMPOSED}\n{DECOMPOSED} b\n")).stderr
    assert "may be one" in sim(positions=write(f"{COMPOSED} 0 0\n{DECOMPOSED} 9 0\n")).stderr
    field = write("id,x,y\ncafé,0,0\ncafè,9,0\ncafe,5,5\n", "field.csv")
    assert sim(positions=field).stderr == ""
    sim(positions=field, sink=DECOMPOSED).assert_refused(f"there is '{COMPOSED}'")
    sim(positions=field, events=write(f"1,{DECOMPOSED},off")).assert_refused(f"there is '{COMPOSED}'")


def test_a_schedule_made_on_typical_hardware_runs_on_ideal(small):
    first = small(hardware="typical", radio="logdistance")
    again = small(scheduler="fixed", schedule=first.out / "schedule.xml", radio="logdistance", traffic="neighbors")
    assert "no link in this network are left out" in again.stderr
    assert again["slots"] == first["slots"] and again["delivery"] > 0.99
