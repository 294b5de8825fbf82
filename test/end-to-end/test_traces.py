# SPDX-License-Identifier: GPL-2.0-only
"""Measured links: K7 and RealSim traces, their channels, and the fast channel under them."""
from pathlib import Path

import pytest

INPUTS = Path(__file__).parent / "inputs"
BROADCASTS = {"scheduler": "central", "traffic": "neighbors", "interval": 0.02, "duration": 40}


def k7(rows, header=""):
    """A trace from rows of minute, src, dst, channel and pdr, and perhaps a signal strength."""
    return "\n".join([f'{{{header}"location": "yard"}}', "datetime,src,dst,channel,pdr,mean_rssi"] + [
        f"2020-01-01 00:{minute:02}:00," + ",".join(map(str, rest)) for minute, *rest in rows]) + "\n"


def both(minute, a, b, channel, pdr):
    return [(minute, a, b, channel, pdr), (minute, b, a, channel, pdr)]


def test_links_that_are_listed_one_way_get_a_warning_and_a_flag(sim):
    flags = {"links": INPUTS / "upward-only.k7", "scheduler": "central"}
    plain, mirrored = sim(**flags), sim("--both-ways", **flags)
    assert "--both-ways" in plain.stderr and " 0 links" in plain.stdout
    assert mirrored.stderr == "" and " 3 links, 1 component" in mirrored.stdout
    assert sim("--both-ways", "--replay", "--acks", traffic="convergecast", **flags)["delivery_of_offered"] == 1


def test_a_direction_that_was_measured_as_dead_is_not_mirrored(sim, write):
    assert " 0 links" in sim("--both-ways", links=write("src,dst,pdr\na,b,1\nb,a,0\n"), scheduler="central").stdout


def test_a_row_without_a_pair_is_left_out(sim):
    run = sim(links=INPUTS / "row-for-all.k7", scheduler="central")
    assert "2 nodes, 1 links" in run.stdout and "without src or dst" in run.stderr


@pytest.mark.parametrize("payload", [10, 89])
def test_a_ratio_holds_for_frames_of_the_traces_length(sim, write, payload):
    run = sim(links=write(k7(both(0, 1, 2, 11, 0.6), '"tx_length": 100, ')), payload=payload, **BROADCASTS)
    # A frame has 11 bytes beside its payload, and the PHY adds 6.
    assert run["delivery"] == pytest.approx(0.6 ** ((payload + 17) / 106), abs=0.025)


def test_a_link_without_a_row_in_its_senders_round_is_down(sim, write):
    star = [row for node in (2, 3, 4) for row in both(0, 1, node, 11, 1)]
    flags = {"scheduler": "csma", "traffic": "convergecast", "interval": 1, "duration": 120}
    swept = sim("--replay", links=write(k7(star + both(1, 1, 2, 11, 1) + both(1, 1, 3, 11, 1))), **flags)
    assert "taken as 0: 1 times" in swept.stderr and swept["cut_off"] == 1
    assert swept["worst_source_delivery"] == pytest.approx(0.5, abs=0.02)
    listed = sim("--replay", links=write(k7(star + [(1, 1, 2, 11, 0.99)])), **flags)
    assert listed.stderr == "" and listed["cut_off"] == 0


def test_a_row_that_is_stamped_late_belongs_to_its_round(sim, write):
    rows = k7([row for minute in (0, 5) for node in (2, 3, 4, 5) for row in both(minute, 1, node, 11, 1)])
    assert sim(links=write(rows.replace("00,1,5,", "03,1,5,")), scheduler="central").stderr == ""


@pytest.mark.parametrize("scheduler", ["two-phase", "csma"])
def test_ideal_routes_use_the_channel_in_use_and_the_links_in_force(sim, write, scheduler):
    # The direct link from 3 to 1 is good only on channel 12. The relay changes from 2 to 4 after a minute.
    rows = both(0, 1, 3, 12, 1) + both(0, 1, 3, 11, 0.02) + both(1, 2, 3, 11, 0)
    rows += [row for a, b in ((1, 2), (2, 3), (1, 4), (3, 4)) for row in both(0, a, b, 11, 1)]
    flags = {"links": write(k7(rows)), "scheduler": scheduler, "traffic": "convergecast", "interval": 2,
             "duration": 120}
    run = sim("--replay", "--acks", **flags)
    assert run.status == 0 and run["worst_source_delivery"] > 0.96
    assert sim("--replay", "--acks", hopping=12, **flags)["cut_off"] == 2


def test_control_frames_meet_the_ratios_of_a_replayed_trace(sim, write):
    run = sim("--replay", "--pcap", links=write(k7(both(0, 1, 2, 11, 0.6), '"tx_length": 20, ')), duration=300)
    sent = len(run.tshark("frame.number", display="wpan.src16 == 1"))
    heard = len(run.tshark("frame.number", display="wpan.src16 == 1", capture="node-1-0.pcap"))
    assert run.stderr == "" and sent > 50 and 0.2 < heard / sent < 0.75


def test_a_realsim_trace_is_replayed_on_its_own_channels(sim, write):
    lines = ["0;addnode;1.0", "0;addnode;2.0", ""] + [
        f"{ms};setedgex;{pair};{percent};-90;85;{channel}" for ms, percent in ((1, 100), (30001, 0), (40001, 100))
        for pair in ("1.0;2.0", "2.0;1.0") for channel in (15, 20)]
    flags = {"links": write("\n".join(lines)), "scheduler": "csma", "traffic": "convergecast", "interval": 0.1,
             "duration": 50, "sink": "2.0"}
    run = sim("--replay", **flags)
    assert "so the run uses channel 15" in run.stderr
    assert run["delivery_of_offered"] == pytest.approx(0.8, abs=0.03)
    assert sim(**flags)["delivery_of_offered"] == pytest.approx(0.75, abs=0.05)
    sim("--replay", hopping=11, **flags).assert_refused("only channels 15 and 20")


@pytest.mark.parametrize("line, cause", [
    ("1;setedgex;1.0;2.0;150;-90;85;15", "ratio"), ("1;setedgex;1.0;2.0;50;-90;85;27", "channel"),
    ("1;setedgex;1.0;2.0", "8 fields"), ("x;addnode;3.0", "time"), ("1;jump;3.0", "addnode")])
def test_a_bad_line_of_a_realsim_trace_is_named(sim, write, line, cause):
    sim(links=write(f"0;addnode;1.0\n{line}\n")).assert_refused(":2:", cause)


def test_the_testbeds_traces_are_read(sim, public_data):
    for name in "testbed_dense.txt.gz", "testbed_sparse.txt.gz":
        run = sim("--replay", "--joined", links=public_data(name), scheduler="orchestra", hopping="15,25,26,20",
                  traffic="convergecast", interval=30, duration=60)
        assert run["nodes"] == 31 and run["delivery_of_offered"] > 0.8


def test_two_phase_reaches_the_bound_of_its_channel_on_grenoble(sim, public_data):
    run = sim("--replay", "--acks", links=public_data("grenoble_head.k7"), traffic="convergecast", interval=10)
    assert run["cut_off"] == 7 and 0.8 < run["at_sink"] / run["offered"] <= 42 / 49
    assert "a bad channel" in run.stdout and "--hopping" in run.stdout and "--rf-channels" not in run.stdout


@pytest.mark.parametrize("scheduler", ["central", "csma"])
def test_a_table_delivers_the_same_on_both_channels(sim, write, scheduler):
    table = write("".join(f"{a},{b},{1 if abs(a - b) == 1 else 0.7}\n" for a in range(12) for b in range(12)
                          if 0 < abs(a - b) < 3))
    fast, stock = (sim(links=table, channel=channel, **{**BROADCASTS, "scheduler": scheduler, "interval": 0.05})
                   for channel in ("fast", "stock"))
    assert fast["delivery"] == pytest.approx(stock["delivery"], abs=0.01) and fast["delivery"] < 0.9


@pytest.mark.parametrize("scheduler", ["tsch-minimal", "cells"])
def test_hopping_names_the_channels_on_the_air(small, scheduler):
    run = small("--pcap", "--connected", nodes=8, side=40, scheduler=scheduler, hopping="20,25,26,15",
                traffic="convergecast", interval=1, **({"joined": "true"} if scheduler != "cells" else {}))
    frames = run.tshark("frame.time_epoch", "wpan-tap.ch_num")
    assert run["delivery_of_offered"] > 0.9 and {int(channel) for _, channel in frames} <= {15, 20, 25, 26}
    if scheduler == "cells":
        assert {int(channel) for _, channel in frames[-40:]} == {15, 20, 25, 26}
    else:
        assert all(int(channel) == (20, 25, 26, 15)[int(float(time) * 100) % 4] for time, channel in frames)
