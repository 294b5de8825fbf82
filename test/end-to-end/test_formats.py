# SPDX-License-Identifier: GPL-2.0-only
"""Positions and links as other programs write them."""
import json

import pytest

PLACES = [("a", "1.5", "2", "0"), ("é", "10", "0", "3")]
ENTRIES = [{"network_address": "a", "mac": "05", "x": "1.5", "y": 2}, {"id": "é", "X": 10, "Y": "0", "Z": "3"}]
POSITION = "<interface_config>org.contikios.cooja.interfaces.Position{}</interface_config>"
MOTE = "<mote>" + POSITION + "<interface_config>x.MspMoteID<id>{}</id></interface_config></mote>"
OLD = MOTE.format("<x>1.5</x><y>2</y><z>0</z>", "a") + MOTE.format("<x>10</x><y>0</y><z>3</z>", "é")
NEW = MOTE.format('<pos x="1.5" y="2"/>', "a") + MOTE.format('<pos x="10" y="0" z="3"/>', "é")
BOMB = '<?xml version="1.0"?>\n<!DOCTYPE a [<!ENTITY e SYSTEM "/etc/hostname">]>\n<simconf>&e;</simconf>'


def places(run):
    assert run.status == 0, run.stderr
    return [(n["id"], n["x"], n["y"], n["z"]) for n in run.table("nodes.csv")]


def receivers(run):
    assert run.status == 0, run.stderr
    return {n["id"]: n["receivers"] for n in run.table("nodes.csv")}


@pytest.mark.parametrize("content", [
    json.dumps(ENTRIES),
    json.dumps({"count": 2, "links": [], "items": ENTRIES}, indent=2, ensure_ascii=False).encode("utf-16"),
    f"<simconf><simulation>{OLD}</simulation><plugin><mote>0</mote></plugin></simconf>",
    f'\n<?xml version="1.0"?><simconf><simulation><motetype>{NEW}</motetype></simulation></simconf>'.encode("latin-1"),
    f'<?xml version="1.0" encoding="GBK"?><simconf><!-- 节点位置 --><simulation>{OLD}</simulation></simconf>'.encode("gbk"),
])
def test_json_and_cooja_give_the_same_places(sim, write, content):
    assert places(sim(positions=write(content))) == PLACES


def test_an_entry_without_coordinates_is_skipped_with_a_warning(sim, write):
    run = sim(positions=write(json.dumps({"items": [{"id": "m3-1", "x": " ", "y": None}, *ENTRIES]}, indent=1)))
    assert places(run) == PLACES and "input.txt:3: 'm3-1' has no coordinates" in run.stderr


def test_ids_are_no_formulas_in_a_spreadsheet(sim, write):
    first = sim(positions=write("id,x,y\n=1+1,0,0\n-3,1,0\n@a,2,0"))
    assert receivers(first) == {"'=1+1": "-3 '@a", "-3": "'=1+1 '@a", "'@a": "'=1+1 -3"}
    assert 'id="=1+1"' in (first.out / "schedule.xml").read_text()
    assert sim(positions=first.out / "nodes.csv").table("nodes.csv") == first.table("nodes.csv")


GRAPHML = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="d0" for="edge" attr.name="pdr"><default>1</default></key><graph edgedefault="{}">
<node id="1"/><node id="2"/><node id="10"/>{}</graph></graphml>"""
EDGES = '<edge source="1" target="2"/><edge source="10" target="2"><data key="d0">0.9</data></edge>'
K7 = '{"node_count": 3}\ndatetime,src,dst,channel,mean_rssi,pdr\n' + "".join(
    f"2018-01-11 16:32,{a},{b},{channel},-70.5,{pdr}\n"
    for a, b in ("12", "21", ("2", "10"), ("10", "2")) for channel, pdr in ((11, 1.0), (26, 0.4)))


@pytest.mark.parametrize("content", [
    "1 2\n2 10\n", "10, 2\n2, 1\n1, 2", "# a path\n1 2 {}\n2 10 {}\n", "Hall\nPDR;To;From\n0,9;1;2\n95 %;2;10\n",
    "1 2 1\n2 1 0.8\n2 10 1\n10 2 1\n1 10 1\n10 1 0.1\n".encode("utf-16"), K7, GRAPHML.format("undirected", EDGES),
])
def test_every_form_of_links_gives_the_same_path(sim, write, content):
    run = sim(links=write(content))
    assert receivers(run) == {"1": "2", "2": "1 10", "10": "2"} and run["slots"] == 3


def test_dimacs_keeps_nodes_without_edges(sim, write):
    assert receivers(sim(links=write("c two\np edge 3 2\ne 1 2\ne 2 1\n"))) == {"1": "2", "2": "1", "3": ""}


def test_one_way_and_weak_links_carry_no_data(sim, write):
    assert set(receivers(sim(links=write(GRAPHML.format("directed", EDGES)))).values()) == {""}
    assert set(receivers(sim("--links-channel=26", links=write(K7))).values()) == {""}
    assert receivers(sim("--links-channel=26", links=write(K7), usable=0.4))["2"] == "1 10"


@pytest.mark.parametrize("payload", [10, 100])
def test_each_direction_keeps_its_own_quality(sim, write, payload):
    run = sim(links=write("a b 0.9\nb a 0.6"), traffic="neighbors", interval=0, duration=40, payload=payload)
    ratios = [int(flow.get("rxPackets")) / int(flow.get("txPackets")) for flow in run.flows("one-hop")]
    assert ratios == pytest.approx([0.9, 0.6], abs=0.025)


@pytest.mark.parametrize("flag, content, words", [
    ("positions", '[\n{"x": 1, "y": 2},\n{"x": "east", "y": 2}]', [":3:", "'east'"]),
    ("positions", '[\n{"x": 1, "y": 2}\n{}]', [":3:", "bad JSON"]),
    ("positions", json.dumps({"a": ENTRIES, "b": ENTRIES}), ["'a' and 'b'"]),
    ("positions", "[" * 100000, ["64 levels"]),
    ("positions", "<simconf>" + "<a>" * 100000, ["256 levels"]),
    ("positions", BOMB, [":2:", "DOCTYPE"]),
    ("positions", "<simconf><simulation>\n<mote/></simulation></simconf>", [":2:", "no Position"]),
    ("positions", "".join(f"n{i},0,0\n" for i in range(57342)), [":57342:", "57341 nodes"]),
    ("links", "1 2 0.5\n2 3 80", [":2:", "'80'", "%"]),
    ("links", "1 2 0.5\n1 2 0.6", [":2:", "line 1"]),
    ("links", "1 2 0.5\n2 3", [":2:", "pdr is missing"]),
    ("links", "left right\n1 2\n2 3", [":1:", "header"]),
    ("links", "p edge 2 1\ne 1 3", [":2:", "no node '3'"]),
    ("links", "p edge 9 20\ne 1 3", [":1:", "cut short"]),
    ("links", "p edge 99999999999 1\n", [":1:", "57341 nodes"]),
    ("links", GRAPHML.format("directed", '\n<edge source="1" target="7"/>'), [":4:", "no node '7'"]),
], ids=lambda value: str(value)[:20])
def test_a_bad_file_is_refused_with_its_line(sim, write, flag, content, words):
    sim(**{flag: write(content)}).assert_refused("input.txt", *words)


@pytest.mark.parametrize("name, flag, nodes, flags", [
    ("iotlab_lille.json", "positions", 232, {"range": 1.5}),
    ("cooja_rpl_req_resp.csc", "positions", 8, {"range": 50}),
    ("ns2_default.ns_movements", "positions", 2, {}),
    ("ns2_default.ns_movements", "mobility", 2, {}),
    ("dimacs_myciel4.col", "links", 23, {}),
    ("dimacs_queen5_5.col", "links", 25, {}),
    ("dimacs_miles250.col", "links", 128, {}),
    ("grenoble_head.k7", "links", 50, {}),
])
def test_public_files_are_scheduled(sim, public_data, name, flag, nodes, flags):
    run = sim(**{flag: public_data(name)}, **flags)
    assert run.status == 0 and run["nodes"] == nodes
    table = {node["id"]: node for node in run.table("nodes.csv")}
    for node in table.values():
        slots = [table[near]["slot"] for near in node["receivers"].split()] + [node["slot"]]
        assert len(set(slots)) == len(slots) and "0" not in slots
