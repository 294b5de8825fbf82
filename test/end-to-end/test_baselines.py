# SPDX-License-Identifier: GPL-2.0-only
import subprocess
from types import SimpleNamespace

import pytest
from conftest import BUILD, ROOT
from tdma_tools.experiments import random_greedy

LINE = "id,x,y\na,0,0\nb,20,0\nc,40,0\n"
SATURATED = dict(traffic="neighbors", interval=0, duration=0.5)
STORED = ROOT / "test" / "end-to-end" / "stored" / "schedule-1.xml"


@pytest.mark.parametrize("loss", [0, 0.1])
@pytest.mark.parametrize("scheduler", ["drand", "dtss", "central"])
def test_each_baseline_gives_a_valid_schedule_that_carries_traffic(small, scheduler, loss):
    run = small(scheduler=scheduler, loss=loss, **SATURATED)
    run.assert_valid()
    assert run["delivery"] == pytest.approx(1 - loss, abs=loss / 3)
    assert (run["control_frames_per_node"] == 0) == (scheduler == "central")


def test_a_reducer_follows_any_scheduler(small):
    long = small(scheduler="dtss", slots=60)
    for flags in dict(scheduler="dtss", slots=60), dict(scheduler="fixed", schedule=long.out / "schedule.xml"):
        run = small(reducer="claim", **flags)
        run.assert_valid()
        assert int(run.table("rounds.csv")[0]["slots"]) == long["slots"] > 2 * run["slots"]


@pytest.mark.parametrize("name, chromatic", [("myciel4", 5), ("queen5_5", 5), ("miles250", 8)])
def test_central_colouring_reaches_the_known_chromatic_numbers(public_data, name, chromatic):
    graph = public_data(f"dimacs_{name}.col").read_bytes()
    output = subprocess.run(BUILD / "test" / "tdma-color-dimacs", input=graph, capture_output=True, check=True)
    dsatur, smallest_last, central, conflicts = map(int, output.stdout.split())
    assert min(dsatur, smallest_last) == central == chromatic and conflicts == 0


@pytest.mark.parametrize("flags", [dict(), dict(mode="unicast"), dict(frames="local")])
def test_a_written_schedule_runs_again_unchanged(sim, flags):
    first = sim(nodes=60, **flags)
    again = sim(nodes=60, scheduler="fixed", schedule=first.out / "schedule.xml", **SATURATED)
    assert again.status == 0 and again["delivery"] == 1 and again["ready_s"] == 0
    assert again.table("nodes.csv") == first.table("nodes.csv")


def test_a_stored_schedule_of_format_1_opens_whole(sim, write):
    run = sim(positions=write(LINE), scheduler="fixed", schedule=STORED)
    assert [(n["slot"], n["frame"], n["receivers"]) for n in run.table("nodes.csv")] == [
        ("2", "3", ""), ("3", "3", "a"), ("1", "3", "b")]


def test_the_older_modules_slot_table(sim, public_data):
    run = sim(nodes=4, side=10, scheduler="fixed", schedule=public_data("simple_wireless_tdmaSlots.txt"))
    run.assert_valid()
    assert [node["slot"] for node in run.table("nodes.csv")] == ["4", "3", "2", "1"]


def test_conflicts_and_gaps_in_a_table_are_named(sim, write):
    def run(table):
        return sim(positions=write(LINE), scheduler="fixed", schedule=write(table, "slots.txt"), **SATURATED)

    assert run('"a:1","0","1","0"\r\nb:0,1,0,0\nc:0;0;0;1\n,,,\n').status == 0
    clash = run("a:1,0,1,0\nb:0,1,0,0\nc:0,0,1,0\n")
    assert clash.status == 1 and "a with c" in clash.stderr and clash["delivery"] < 1
    gap = run("a:1,0\nb:0,1\n")
    assert gap.status == 1 and "unscheduled (c)" in gap.stderr


@pytest.mark.parametrize("content, words", [
    ("a:1,0\nb:0,2\n", ["slots:2:", "as in"]),
    ("a:1,0\nb:0,1,0\n", ["slots:2:", "3 slots"]),
    ("a:1,1,0,0\n", ["slots:1:", "evenly"]),
    ("a:1,0\nz:0,1\n", ["slots:2:", "no node 'z'"]),
    ("a:1,0\na:0,1\n", ["slots:2:", "duplicate"]),
    ("", ["no nodes"]),
    ("<schedule version='1'>\n<node id='a'", ["slots:2:", "bad XML"]),
    ("<schedule version='2'/>", ["slots:1:", "version 2"]),
    ("<flows/>", ["<schedule>"]),
    ("<schedule version='1'>\n<node id='a' slot='x' frame='3'/></schedule>", ["slots:2:", "'x'"]),
    ("<schedule version='1'>\n<node id='a' slot='4' frame='3'/></schedule>", ["slots:2:", "beyond"]),
    ("<!DOCTYPE schedule [<!ENTITY e 'a'>]><schedule version='1'/>", ["DOCTYPE"]),
    ("<schedule version='1'><node id='a' slot='1' frame='3'><receiver id='c'/></node></schedule>", ["no link"]),
])
def test_a_bad_schedule_is_refused_with_its_line(sim, write, content, words):
    sim(positions=write(LINE), scheduler="fixed", schedule=write(content, "slots")).assert_refused(*words)


def test_csma_gets_the_same_traffic_and_files(small):
    flags = dict(traffic="convergecast", interval=2, duration=10, loss=0.2)
    ours, stock = (small("--pcap", "--acks", scheduler=name, **flags) for name in ("two-phase", "csma"))
    assert stock.status == 0 and stock["slots"] == 0
    assert sorted(path.name for path in stock.out.iterdir()) == sorted(path.name for path in ours.out.iterdir())
    assert stock.tshark("frame.number", display="_ws.malformed || !(wpan.fcs_ok == 1)") == []
    assert stock["sent"] == ours["sent"] and stock["delivery"] > 0.9
    assert stock["mean_delay_s"] < ours["mean_delay_s"]
    for flow in stock.flows("end-to-end"):  # although lost ACKs make the stock MAC pass on duplicates
        assert int(flow.get("rxPackets")) + int(flow.get("lostPackets")) == int(flow.get("txPackets")) == 5


def test_saturated_csma_counts_what_is_on_the_air_and_names_its_drops(small):
    run = small("--pcap", scheduler="csma", **SATURATED)
    receivers = {node["address"]: len(node["receivers"].split()) for node in run.table("nodes.csv")}
    assert sum(receivers[source] for source, in run.tshark("wpan.src16")) == run["sent"] < run["offered"]
    assert "CHANNEL_BUSY" in run.stdout and "LOST_ON_AIR" in run.stdout


def test_drand_is_as_short_as_a_greedy_colouring_in_random_order(sim):
    """Both colourings are random, and one pair can differ by several slots. So this takes the mean of 30."""
    excess = []
    for run in range(1, 31):
        result = sim(nodes=150, side=175, scheduler="drand", collisions="destructive", RngRun=run)
        excess.append(result["slots"] - random_greedy(SimpleNamespace(run=run, table=result.table)))
    assert abs(sum(excess) / len(excess)) < 0.6
