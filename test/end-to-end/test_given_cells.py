# SPDX-License-Identifier: GPL-2.0-only
"""--scheduler=tsch-fixed: TSCH on the cells of a file."""
from collections import Counter
from decimal import Decimal

import pytest
from conftest import ROOT

HOPPING = [16, 17, 23, 18, 26, 15, 25, 22, 19, 11, 12, 13, 24, 14, 20, 21]
HEAD = "id,peer,slot,channel,frame\n"
LINE = {"positions": ROOT / "examples/line.csv", "scheduler": "tsch-fixed", "traffic": "convergecast"}


def test_data_goes_in_the_cells_of_the_file_and_in_no_others(sim):
    cells = ROOT / "examples/line-cells.csv"
    run = sim("--pcap", **LINE, schedule=cells, interval=0.32, duration=64)
    assert (run.status, run.stderr, run["offered"], run["at_sink"]) == (0, "", 600, 600)
    assert sorted((run.out / "cells.csv").read_text().split()) == sorted(cells.read_text().split())
    address = {node["id"]: node["address"] for node in run.table("nodes.csv")}
    given = {(address[cell["id"]], address[cell["peer"]], int(cell["slot"]), int(cell["channel"]))
             for cell in run.table("cells.csv")}
    used = Counter()
    for time, source, destination, channel in run.tshark("frame.time_epoch", "wpan.src16", "wpan.dst16",
                                                         "wpan-tap.ch_num", display="data.len == 40"):
        asn = int(Decimal(time) * 100)
        used[source, destination, asn % 31 + 1, (HOPPING.index(int(channel)) - asn) % 16] += 1
    assert set(used) == given and sum(used.values()) == 200 * (1 + 2 + 3)


def test_the_cells_of_a_run_can_be_given_to_tsch(small):
    flags = {"connected": "true", "traffic": "convergecast", "interval": 2, "acks": "true"}
    made = small(**flags, scheduler="cells")
    run = small(**flags, scheduler="tsch-fixed", schedule=made.out / "cells.csv", joined="true", duration=60)
    assert (run.status, run["conflicts"], run["delivery_of_offered"]) == (0, 0, 1)
    assert run.table("cells.csv") == made.table("cells.csv")


def test_the_routes_follow_the_cells_and_not_the_shortest_way(sim, write):
    run = sim("--pcap", **LINE, range=80, joined="true",
              schedule=write(HEAD + "b,c,5,0,31\nc,b,2,0,31\nb,a,3,0,31\na,sink,4,0,31"))
    hops = {tuple(hop) for hop in run.tshark("wpan.src16", "wpan.dst16", display="data.len == 40")}
    assert hops == {("0x0004", "0x0003"), ("0x0003", "0x0002"), ("0x0002", "0x0001")} and run["delivery"] == 1


@pytest.mark.parametrize("rows, conflicts", [
    ("c,b,2,0,31\nb,a,3,0,31\na,sink,2,1,31", 0), ("c,b,2,0,31\nb,a,3,0,31\na,sink,2,0,31", 1),
    ("c,b,2,0,8\nb,a,6,1,12\na,sink,3,0,8", 1), ("c,b,2,0,8\nb,a,5,1,12\na,sink,3,0,8", 0)])
def test_cells_that_meet_are_conflicts(sim, write, rows, conflicts):
    run = sim(**LINE, schedule=write(HEAD + rows), joined="true")
    assert run.status == run["conflicts"] == conflicts


def test_nodes_without_cells_and_cells_without_links_are_named(sim, write):
    run = sim(**LINE, schedule=write(HEAD + "a,sink,2,0,31\nsink,c,3,0,31"), joined="true", interval=20, duration=60)
    assert "2 nodes, such as 'b'" in run.stderr and "input.txt:3: " in run.stderr and run["delivery"] == 1


@pytest.mark.parametrize("rows, words", [
    ("a,nobody,2,0,31", [":2:", "nobody"]), ("a,a,2,0,31", [":2:", "own peer"]), ("a,sink,0,0,31", [":2:", "slot"]),
    ("a,sink,32,0,31", [":2:", "1 to 31"]), ("a,sink,2.5,0,31", [":2:", "whole"]), ("a,sink,2,4,31", [":2:", "4 Rf"]),
    ("a,sink,2,0,31\na,b,2,1,31", [":3:", "line 2"]), ("", ["expected rows"])])
def test_a_bad_file_of_cells_is_refused_with_its_line(sim, write, rows, words):
    sim("--rf-channels=4", **LINE, schedule=write(HEAD + rows)).assert_refused("input.txt", *words)


def test_it_needs_its_file_and_its_own_routes_and_can_be_compared(sim):
    cells = ROOT / "examples/line-cells.csv"
    sim(**LINE).assert_refused("--schedule=FILE")
    sim(**LINE, schedule=cells, routing="tree").assert_refused("--routing=ideal")
    run = sim(**LINE, schedule=cells, compare="tsch-fixed,orchestra", preset="default", runs=2, intervals="none")
    assert run.status == 0 and [float(row["cells"]) for row in run.table("comparison.csv")] == [6, 0]
