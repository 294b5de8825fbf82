# SPDX-License-Identifier: GPL-2.0-only
"""RPL in tdma-sim: its frames, its repairs and its cost."""
import ipaddress
import json
import subprocess
from collections import defaultdict

import pytest
from conftest import BUILD

FIELDS = ("dio.instance dio.version dio.rank dio.flag.mop dio.dtsn dio.dagid dao.instance dao.flag.k dao.sequence "
          "daoack.sequence daoack.status opt.type opt.config.interval_min opt.config.interval_double "
          "opt.config.redundancy opt.config.max_rank_inc opt.config.min_hop_rank_inc opt.config.ocp "
          "opt.config.def_lifetime opt.config.lifetime_unit opt.target.prefix_length opt.target.prefix "
          "opt.transit.pathseq opt.transit.pathlifetime opt.prefix.length opt.prefix").split()
ONE_WAY = "src,dst,pdr\nS,R,1\nR,S,1\nR,L,1\nL,R,1\nS,L,1\nL,S,0\n"
DIAMOND = "id,x,y\nS,0,0\nP,20,12\nQ,20,-12\nL,40,0\n"
GRID = "id,x,y\n" + "".join(f"n{i},{20 * (i % 5)},{20 * (i // 5)}\n" for i in range(25))
ROUTED = {"routing": "rpl", "traffic": "convergecast", "hardware": "typical", "radio": None}


def tshark(capture, *options):
    return subprocess.run(["tshark", "-r", capture, "-Y", "icmpv6.type == 155", *options], capture_output=True,
                          text=True, check=True).stdout


def identify(short, extended):
    return f"{int(extended.replace(':', ''), 16) ^ 2 << 56:016x}" if extended else f"000000fffe00{int(short, 16):04x}"


def compare_with_tshark(capture):
    """Both read each RPL message of the capture. Returns how many there are of each code."""
    names = ["wpan.src16", "wpan.src64", "wpan.dst16", "wpan.dst64", "icmpv6.checksum.status", "icmpv6.code",
             *(f"icmpv6.rpl.{name}" for name in FIELDS)]
    rows = [line.split("\t") for line in tshark(capture, "-Tfields", *(f"-e{name}" for name in names)).splitlines()]
    layers = [frame["_source"]["layers"] for frame in json.loads(tshark(capture, "-Tjsonraw", "-jframe"))]
    packets = [layer["wpan_raw"][0][2 * layer["6lowpan_raw"][1]:] for layer in layers]
    lines = "".join(identify(*row[0:2]) + identify(*row[2:4]) + packet + "\n" for row, packet in zip(rows, packets))
    ours = subprocess.run([BUILD / "c-core/tdma-print-rpl"], input=lines, capture_output=True, text=True, check=True)
    counts = defaultdict(int)
    for row, line in zip(rows, ours.stdout.splitlines(), strict=True):
        read = defaultdict(list)
        for name, value in (pair.split("=") for pair in line.split()):
            read[name].append(int(value, 16 if len(value) == 32 else 10))
        assert row[4] == "1"
        assert read == {name: [int(ipaddress.ip_address(one)) if ":" in one else int(one, 0) for one in text.split(",")]
                        for name, text in zip(["code", *FIELDS], row[5:]) if text}
        counts[read["code"][0]] += 1
    return counts


def test_the_parser_reads_contikis_messages_as_tshark_does(public_data):
    assert compare_with_tshark(public_data("foren6_rpl_collect.pcap.gz")) == {0: 608, 1: 6193, 2: 6344}


@pytest.mark.parametrize("scheduler", ["orchestra", "msf", "tsch-minimal", "csma", "two-phase", "central"])
def test_queries_are_answered_and_wireshark_reads_the_frames(sim, write, scheduler):
    run = sim("--pcap", **{**ROUTED, "traffic": "query", "hardware": "ideal" if scheduler == "central" else "typical"},
              positions=write("id,x,y\n" + "".join(f"n{i},{28 * i},0\n" for i in range(5))), scheduler=scheduler,
              interval=20, duration=60, warmup=0, payload=4)
    assert run.status == 0 and run["delivered"] > 0 and run["delivery_of_offered"] == 1, run.stdout + run.stderr
    assert run.tshark("frame.number", display="_ws.malformed || !(wpan.fcs_ok == 1)") == []
    assert {1, 2, 3} <= set(compare_with_tshark(run.out / "air.pcap"))


@pytest.mark.parametrize("objective, hop", [("mrhof", 128), ("of0", 256)])
def test_beacons_carry_the_rank_and_wait_for_one(sim, write, objective, hop):
    run = sim("--pcap", f"--ns3::TdmaRplRouter::Objective={objective}", routing="rpl", scheduler="orchestra",
              positions=write("id,x,y\na,0,0\nb,25,0\nc,50,0\n"), traffic="convergecast", interval=5, duration=300)

    def find(node, field):
        return run.tshark("frame.time_epoch", field, display=f"{field} && wpan.src16 == {node}")

    for node in 1, 2, 3:
        ranks, beacons = find(node, "icmpv6.rpl.dio.rank"), find(node, "wpan.tsch.join_metric")
        assert int(ranks[-1][1]) // hop == int(beacons[-1][1]) + 1 == node
        assert "255" not in {metric for _, metric in beacons}


def test_an_unknown_objective_is_refused(sim):
    sim("--ns3::TdmaRplRouter::Objective=best", routing="rpl").assert_refused("Objective")


@pytest.mark.parametrize("routing", ["rpl", "tree"])
@pytest.mark.parametrize("seed", [2, 3, 4])
def test_a_parent_that_cannot_hear_is_passed_over(sim, write, routing, seed):
    run = sim(links=write(ONE_WAY), scheduler="msf", routing=routing, traffic="convergecast", duration=600, RngRun=seed,
              radio=None)
    assert run["at_sink"] == run["offered"] == 240 and run["window_s"] < 610


@pytest.mark.parametrize("routing", ["rpl", "tree"])
@pytest.mark.parametrize("relay", "PQ")
def test_msf_replaces_a_dead_parent_and_its_queue_follows(sim, write, routing, relay):
    run = sim(positions=write(DIAMOND), range=26, scheduler="msf", routing=routing, traffic="convergecast", warmup=0,
              events=write(f"time_s,node,action\n100,{relay},off\n", "events.csv"), interval=2, duration=1500)
    assert run["offered"] - run["at_sink"] <= 10 and run["offered"] == 1550


@pytest.mark.parametrize("events", ["10,n1,off\n10,n6,off\n", "5,n0,off\n10,n0,on\n", "1,n0,off\n100,n0,on\n"])
@pytest.mark.parametrize("traffic", ["convergecast", "query"])
def test_all_deliver_again_within_two_minutes_on_csma(sim, write, events, traffic):
    last = int(events.splitlines()[-1].split(",")[0])
    runs = [sim(**{**ROUTED, "traffic": traffic}, positions=write(GRID), scheduler="csma", preset="tuned", interval=10,
                events=write("time_s,node,action\n" + events, "events.csv"), duration=last + seconds)
            for seconds in (120, 240)]
    assert runs[1]["unrouted"] == 0 and runs[1]["offered"] > runs[0]["offered"] + 250
    early, late = (run["offered"] - run["delivered"] for run in runs)
    # The sink goes on asking the relays that are gone.
    assert late - early == (12 * (events.count("off") - events.count("on")) if traffic == "query" else 0)


def test_a_calm_network_sends_few_routing_frames(sim, write):
    run = sim("--pcap", **ROUTED, positions=write(GRID), scheduler="csma", interval=60, duration=3600)
    frames = run.tshark("frame.number",
                        display="icmpv6.type == 155 && frame.time_epoch >= 1800 && frame.time_epoch < 3600")
    assert 0 < len(frames) / 25 / 30 <= 2


def test_orchestra_delivers_on_the_grenoble_trace(sim, public_data):
    run = sim("--replay", **ROUTED, links=public_data("grenoble_head.k7"), scheduler="orchestra", interval=30,
              duration=1800)
    assert run.status == run["unrouted"] == 0 and run["delivery_of_offered"] >= 0.995


def test_two_roots_share_the_nodes(sim, write):
    runs = [sim(**{**ROUTED, "traffic": "query"}, positions=write(GRID), scheduler="two-phase", sink=sinks, interval=10,
                duration=60) for sinks in ("n0", "n0,n24")]
    one, two = (sum(int(flow.get("timesForwarded")) for flow in run.flows("end-to-end")) for run in runs)
    assert runs[1]["delivery_of_offered"] == 1 and two < 0.7 * one


def test_a_comparison_gives_each_scheme_its_own_routing(sim):
    flags = {"compare": "cells,csma,orchestra,central", "preset": "default", "runs": 1, "nodes": 4, "side": 30,
             "traffic": "convergecast", "duration": 10, "intervals": 5}
    own, given = sim(**flags), sim(**flags, routing="tree")
    assert [row["routing"] for row in own.table("comparison.csv")] == ["tree", "rpl", "rpl", "ideal"]
    assert [line.split()[1] for line in own.stdout.splitlines()[1:6]] == ["routing", "tree", "rpl", "rpl", "ideal"]
    assert {row["routing"] for row in given.table("comparison.csv")} == {"tree"}
