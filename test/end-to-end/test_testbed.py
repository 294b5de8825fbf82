# SPDX-License-Identifier: GPL-2.0-only
"""Our TSCH against a testbed's, and the search for a rival's settings."""
import csv
import subprocess

import pytest
from conftest import ROOT


def run_tool(name, *args):
    return subprocess.run([ROOT / "utils" / name, *args], capture_output=True, text=True, timeout=120)


@pytest.mark.parametrize("row", ["collection dense orchestra-receiver-storing 19", "query sparse alice 43",
                                 "collection dense orchestra-receiver-storing 101"])
def test_the_rows_that_are_hardest_to_match_come_near_the_testbed(public_data, tmp_path, row):
    """They need capture, Contiki-NG's short backoffs, routes that stand an overload, and starved nodes that stay."""
    folder = public_data("testbed_results.csv").parent
    tool = run_tool("testbed", folder, "--only", *row.split(), "--runs=1", f"--out={tmp_path}")
    assert tool.returncode == 0, tool.stderr
    with open(tmp_path / "testbed.csv", newline="") as file:
        result, = csv.DictReader(file)
    assert float(result["our_delivery_percent"]) == pytest.approx(float(result["delivery_percent"]), abs=8)
    ratio = float(result["our_duty_cycle_percent"]) / float(result["duty_cycle_percent"])
    assert 0.75 < ratio < 1.25
    assert (tmp_path / "testbed.png").stat().st_size > 10000


@pytest.mark.parametrize("table, words", [
    (None, "testbed_results.csv"), ("traffic,network\n", "the column scheduler is missing"),
    ("traffic,network,scheduler,unicast_frame,delivery_percent,duty_cycle_percent\nquery,dense,alice,7,x\n", "lacks")])
def test_bad_results_of_a_testbed_are_refused(write, tmp_path, table, words):
    if table:
        write(table, "testbed_results.csv")
    tool = run_tool("testbed", tmp_path, f"--out={tmp_path / 'out'}")
    assert tool.returncode == 2 and words in tool.stderr


def test_given_addresses_decide_orchestras_cells(sim, write):
    """Two leaves whose addresses are 17 apart share one sender-based slot."""
    flags = {"links": write("sink,a\nsink,b\n"), "radio": None, "scheduler": "orchestra", "sink": "sink",
             "traffic": "convergecast", "interval": 0, "duration": 60, "ns3::TdmaMac::OrchestraSenderBased": "true"}
    apart, together = (sim("--joined", **flags, addresses=f"0x3061,2,{last}") for last in (3, 19))
    assert [node["address"] for node in together.table("nodes.csv")] == ["0x3061", "0x0002", "0x0013"]
    assert apart["throughput_per_s"] > 1.8 * 100 / 17 and together["throughput_per_s"] < 100 / 17
    assert sim(scenario=together.out / "scenario.xml", radio=None, traffic=None)["at_sink"] == together["at_sink"]


@pytest.mark.parametrize("addresses, words", [("1,2", "2 addresses, and the network 3"), ("1,0x1,2", "twice"),
                                              ("1,2,0x8001", "node 3 cannot"), ("1,2,0x", "0x3061"),
                                              ("1,2,65535", "reserved")])
def test_bad_addresses_are_refused(sim, addresses, words):
    sim(nodes=3, addresses=addresses).assert_refused(words)


def test_spread_strengths_let_one_of_several_frames_through(sim, write):
    star = write("".join(f"sink,{leaf}\n" for leaf in "abcdef"))
    flags = {"links": star, "radio": None, "scheduler": "orchestra", "sink": "sink", "traffic": "convergecast",
             "interval": 0, "duration": 60, "receiver": "capture", "ns3::TdmaMac::TschMaxBe": 1}
    assert sim("--joined", **flags)["throughput_per_s"] < 0.1 * 100 / 17
    lone_winners = 0
    for seed in range(1, 7):
        run = sim("--joined", "--strength-spread=60", **flags, RngRun=seed)
        second, first = sorted(int(flow.get("rxPackets")) for flow in run.flows("end-to-end"))[-2:]
        # The sink has 100 / 17 cells a second. If the two strongest leaves are about equal, their frames spoil each
        # other, and either gets through only while the other backs off.
        if second < first / 10:
            lone_winners += 1
            assert run["throughput_per_s"] > 0.8 * 100 / 17
        else:
            assert first + second > 0.9 * run["at_sink"]
    assert lone_winners >= 4
    sim("--strength-spread=3").assert_refused("needs --links")


def test_the_search_climbs_to_longer_frames_for_less_power(tmp_path):
    tool = run_tool("tune", "tsch-minimal", "--aim=power", "--runs=1", "--nodes=2", "--side=10", "--warmup=0",
                    "--duration=300", "--start=slot=ours MinimalFrame=29", f"--out={tmp_path}")
    assert tool.returncode == 0, tool.stderr
    assert "MinimalFrame=53" in tool.stdout and "delivers 100.0 %" in tool.stdout
