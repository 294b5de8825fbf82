# SPDX-License-Identifier: GPL-2.0-only
"""Collection on cells, and the tree that nodes build over the air."""
import cmath
import collections
import itertools
import math
import statistics

import pytest
from test_wireshark import FAULTS, read


@pytest.fixture
def collect(sim):
    job = {"nodes": 30, "side": 85, "connected": 1, "sink": "center", "hardware": "typical", "arrivals": "poisson",
           "acks": 1, "scheduler": "cells", "traffic": "convergecast", "radio": "logdistance", "duration": 15}
    return lambda *args, **flags: sim(*args, **{**job, **flags})


def parents(run):
    return {cell["id"]: cell["peer"] for cell in run.table("cells.csv")}


def loads(run):
    """The sources whose packets each node sends."""
    tree, count = parents(run), collections.Counter()
    for node in tree:
        while node in tree:
            count[node] += 1
            node = tree[node]
    return count


@pytest.mark.parametrize("traffic", ["convergecast", "query"])
@pytest.mark.parametrize("channels", [1, 3, 4, 16])
def test_every_node_has_cells_and_none_is_disturbed(collect, channels, traffic):
    run = collect(f"--rf-channels={channels}", radio="disk", traffic=traffic)
    down, near = run.table("cells-down.csv"), run.neighbors(30)
    cells = run.table("cells.csv") + down
    assert run.status == 0 and run["delivery_of_offered"] == 1
    assert len(loads(run)) == 29 and len(cells) - len(down) == run["cells"]
    assert {cell["peer"]: cell["id"] for cell in down} == (parents(run) if traffic == "query" else {})
    assert all(cell["peer"] in near[cell["id"]] and int(cell["channel"]) < channels for cell in cells)
    for a, b in itertools.permutations(cells, 2):
        if a["slot"] == b["slot"]:
            assert not {a["id"], a["peer"]} & {b["id"], b["peer"]}
            assert a["channel"] != b["channel"] or b["id"] not in near[a["peer"]]


@pytest.mark.parametrize("channel", ["fast", "stock"])
def test_it_carries_a_load_that_csma_loses(collect, channel):
    cells, csma = (collect(interval=0.12, channel=channel, duration=8, scheduler=name, routing="tree")
                   for name in ("cells", "csma"))
    assert cells["offered"] == csma["offered"]
    assert cells["delivery_of_offered"] > 0.99 and 0.3 < csma["delivery_of_offered"] < 0.9
    assert cells["power_mw"] < csma["power_mw"] / 3


def test_under_overload_the_sink_is_kept_busy_for_all_alike(collect):
    run = collect(interval=0.03, duration=40)
    counts = [int(flow.get("rxPackets")) for flow in run.flows("end-to-end")]
    assert run["throughput_per_s"] * run["slot_us"] > 0.75e6 and "Overload" in run.stdout
    assert len(counts) == 29 and min(counts) > statistics.mean(counts) / 2


def test_spare_cells_trade_power_for_delay(collect):
    lean, rich = (collect(interval=5, duration=40, spare=spare) for spare in (1, 24))
    assert rich["mean_delay_s"] < lean["mean_delay_s"] / 2 and lean["power_mw"] < rich["power_mw"]


def test_the_delay_goal_is_met_and_a_longer_one_saves_power(collect):
    goals = (0.025, 0.06, 1)
    runs = [collect(f"--delay-goal={goal}", interval=30, warmup=150, duration=400) for goal in goals]
    for goal, run in zip(goals, runs):
        assert run["delivery_of_offered"] == 1 and goal / 2 < run["mean_delay_s"] < 1.1 * goal
    assert 0.04 > runs[0]["duty_cycle"] > runs[1]["duty_cycle"] > 3 * runs[2]["duty_cycle"] > 0
    assert runs[2]["duty_cycle"] < 0.006


@pytest.mark.parametrize("goal", [0.06, 1])
def test_resting_clocks_stay_within_the_guard(collect, write, goal):
    """The hardest network for this is two large groups with a single link between them."""
    group = [(14, 0)] + [(42 + 14 * (i % 7), 14 * (i // 7) - 42) for i in range(49)]
    rows = "".join(f"w{i},{-x},{y}\ne{i},{x},{y}\n" for i, (x, y) in enumerate(group))
    halves = {"positions": write("id,x,y\n" + rows), "nodes": None, "side": None, "connected": None, "sink": "w25"}
    field = {"nodes": 100, "side": 150}
    for network, seed in (halves, 1), (halves, 2), (field, 7), (field, 13), (field, 14):
        run = collect(f"--delay-goal={goal}", **network, interval=60, duration=300, RngRun=seed)
        assert run["delivery_of_offered"] == 1 and run["max_skew_us"] < 84
        assert network is field or loads(run)["e0"] == 50


def test_queries_get_cells_by_their_demand(collect):
    """The protected slots would carry a fiftieth of this."""
    run = collect(traffic="query", interval=0.5, warmup=20, duration=20)
    assert run["delivery_of_offered"] == 1 and run["mean_delay_s"] < 0.4


def test_wifi_costs_hardly_a_packet_since_bad_channels_are_left_out(collect):
    run = collect("--pcap", wifi="1,6,11", interval=1, warmup=60, duration=60)
    told = [11 + int(channel) for row in read(run, "tdma.bad_channel", display="tdma.bad_channel")
            for channel in row[0].split(",")]
    assert run["delivery_of_offered"] > 0.999
    # Those between the Wi-Fi channels are a quarter of all, and seem bad only by chance.
    assert len(told) > 100 and sum(channel in (15, 20, 25, 26) for channel in told) < len(told) / 20


@pytest.mark.parametrize("flag, least, most", [([], 0.78, 0.85), (["--ns3::TdmaMac::FavoredChannels="], 0.2, 0.3)])
def test_most_control_messages_keep_out_of_the_way_of_wifi(collect, flag, least, most):
    run = collect("--pcap", *flag, duration=60)
    channels = [int(row[0]) for row in read(run, "wpan-tap.ch_num", display="tdma.type == 26")]
    assert len(set(channels)) == 16
    assert least < sum(channel in (15, 20, 25, 26) for channel in channels) / len(channels) < most


def test_favoured_channels_must_be_channels(collect):
    collect("--ns3::TdmaMac::FavoredChannels=15,27").assert_refused("FavoredChannels", "15,27")


def test_queries_are_answered_under_wifi(collect):
    for seed in range(1, 7):
        run = collect(wifi="1,6,11", traffic="query", interval=2, warmup=60, duration=60, RngRun=seed)
        assert run.status == 0 and run["delivery_of_offered"] > 0.995 and run["mean_delay_s"] < 1


def test_a_distant_nodes_ack_is_seldom_taken_on_a_line(collect, write):
    line = write("id,x,y\n" + "".join(f"n{i},{24 * i},0\n" for i in range(25)), "line.csv")
    for seed in (181008, 181017, 181039):
        run = collect("--pcap", positions=line, nodes=None, side=None, connected=None, sink="n0", traffic="query",
                      interval=2.5, duration=100, RngRun=seed)
        assert run["delivery_of_offered"] > 0.995
        # The trigger: senders that are three hops apart wait for their ACKs at one time, on one channel.
        frames = run.tshark("frame.time_epoch", "wpan-tap.ch_num", "wpan.src16", display="wpan.ack_request == 1")
        assert sum(a[1] == b[1] and float(b[0]) - float(a[0]) < 2e-4 and abs(int(a[2], 16) - int(b[2], 16)) == 3
                   for a, b in itertools.pairwise(frames)) > 100


def test_lossy_links_do_not_unsettle_the_tree(collect):
    run = collect(loss=0.2, interval=0.3, warmup=30, duration=60)
    assert run["delivery_of_offered"] > 0.999 and len(run.table("repairs.csv")) <= 2


@pytest.mark.parametrize("events", ["100,{leaf},on", "95,{sink},off\n100,{sink},on"], ids=["join", "reboot"])
def test_a_calm_network_takes_in_a_node_within_a_minute(collect, write, events):
    first = collect(duration=2)
    (sink,), leaf = {*parents(first).values()} - {*parents(first)}, loads(first).most_common()[-1][0]
    run = collect(events=write(events.format(leaf=leaf, sink=sink)), interval=5, duration=200)
    assert run.status == 0 and 0 < run["repair_s"] < 60


def test_a_crowd_returns_to_its_sink_after_a_reboot_and_keeps_its_time(collect, write):
    for seed in range(1, 7):
        room = {"side": 15, "sink": 1, "interval": 5, "RngRun": seed}
        run = collect(**room, events=write("60,1,off\n65,1,on"), duration=140)
        assert run.status == 0 and run["repair_s"] < 60 and run["max_skew_us"] < 84
        assert list(parents(run).values()).count("1") > 25


def ring(write, count):
    """The flags for a ring of nodes that are 24 m apart."""
    places = (cmath.rect(12 / math.sin(math.pi / count), math.tau * i / count) for i in range(count))
    rows = "".join(f"n{i},{place.real:.1f},{place.imag:.1f}\n" for i, place in enumerate(places))
    return {"positions": write("id,x,y\n" + rows, "ring.csv"), "nodes": None, "side": None, "connected": None,
            "sink": "n0"}


def test_clocks_hold_together_where_two_long_branches_meet(collect, write):
    for seed in (171031, 171102):
        run = collect(**ring(write, 40), interval=4, duration=60, RngRun=seed)
        assert min(loads(run)["n1"], loads(run)["n39"]) > 15
        assert run["delivery_of_offered"] == 1 and run["max_skew_us"] < 84


def test_a_rebooted_sink_that_needs_a_longer_frame_is_soon_back(collect, write):
    longer = 0
    for seed in range(170144, 170160):
        flags = {**ring(write, 16), "interval": 1.6, "RngRun": seed}
        before, after = collect(**flags), collect(**flags, events=write("10,n0,off\n15,n0,on"), duration=60)
        assert 0 < after["repair_s"] < 20
        longer += after["slots"] > before["slots"]
    assert longer > 0


def test_the_tree_is_mended_when_its_busiest_relay_fails(collect, write):
    (relay, sources), = loads(collect(duration=2)).most_common(1)
    run = collect(events=write(f"3,{relay},off"), duration=25)
    # The packets that the relay holds, or that are sent to it before its children give it up, are lost.
    assert sources > 2 and run.status == 0 and 0 < run["repair_s"] < 10 and run["delivery_of_offered"] > 0.97
    assert relay not in {*parents(run), *parents(run).values()}


def test_a_frame_that_is_too_short_is_an_error(collect):
    run = collect("--rf-channels=1", "--ns3::TdmaMac::CellFrame=12", duration=2)
    assert run.status == 1 and run["unrouted"] > 0 and "too large or too dense for its slotframe" in run.stderr


def test_neighbours_can_talk_beside_the_tree(collect):
    assert collect(traffic="neighbors", interval=5, radio="disk")["delivery_of_offered"] == 1


@pytest.mark.parametrize("flags", [{"scheduler": "two-phase", "routing": "tree"}, {"routing": "ideal"},
                                   {"scheduler": "csma", "routing": "tree"}])
def test_either_tree_goes_with_each_scheduler(collect, flags):
    run = collect(**flags, interval=3)
    assert run.status == 0 and run["delivery_of_offered"] > 0.98 and run["unrouted"] == 0


@pytest.mark.parametrize("channels", [2, 16])
def test_captures_name_the_channel_and_are_decoded(collect, channels):
    run = collect("--pcap", f"--rf-channels={channels}", traffic="query", duration=10)
    addresses = {node["id"]: node["address"] for node in run.table("nodes.csv")}
    used = {int(row[0]) for row in read(run, "wpan-tap.ch_num", display="wpan.dst16 != 0xffff")}
    # The channels of cells.csv are offsets that hop, so they cannot be matched frame by frame.
    assert used == set(range(11, 11 + channels))
    told = dict(read(run, "wpan.src16", "tdma.parent", display="tdma.type == 26"))
    assert all(told[addresses[node]] == addresses[parent] for node, parent in parents(run).items())
    assert read(run, "frame.number", display=FAULTS) == []


@pytest.mark.parametrize("scheduler", ["csma", "two-phase"])
def test_the_tree_alone_is_decoded_too(collect, scheduler):
    run = collect("--pcap", scheduler=scheduler, routing="tree", duration=2)
    assert len(dict(read(run, "wpan.src16", "tdma.parent", display="tdma.type == 20"))) == 30


@pytest.mark.parametrize("flag", ["--rf-channels=0", "--rf-channels=17", "--spare=0", "--delay-goal=0",
                                  "--delay-goals=0.1", "--routing=aodv"])
def test_bad_flags_are_refused(collect, flag):
    collect(flag).assert_refused(flag.split("=")[0])


def test_spare_cells_and_a_delay_goal_exclude_each_other(collect):
    collect("--delay-goal=0.1", spare=4).assert_refused("--delay-goal")


def test_a_comparison_has_an_entry_for_each_delay_goal(sim):
    run = sim("--delay-goals=0.025,1", compare="cells", runs=1, nodes=8, side=40, connected=1, traffic="convergecast",
              warmup=60, duration=60, intervals="none")
    rows = run.table("comparison.csv")
    assert [row["scheduler"] for row in rows] == ["cells", "cells-25ms", "cells-1000ms"]
    assert float(rows[1]["mean_delay_s"]) < float(rows[0]["mean_delay_s"]) < float(rows[2]["mean_delay_s"])


def test_one_node_in_a_high_slot_does_not_end_phase_two(sim):
    run = sim(nodes=100, side=150, connected=1, sink="center", hardware="typical", acks=1, scheduler="cells",
              radio="logdistance", RngRun=401)
    after_one_stage = [int(row["slots"]) for row in run.table("rounds.csv")][:4]
    assert min(after_one_stage) == max(after_one_stage) > 45 >= run["slots"]


def test_the_collectors_messages_do_not_count_as_frames_of_phase_one(collect):
    short, long = collect(duration=2), collect(duration=60)
    assert short["phase1_frames_per_node"] == long["phase1_frames_per_node"] > 0
    assert short["control_frames_per_node"] < long["control_frames_per_node"]
