# SPDX-License-Identifier: GPL-2.0-only
"""Radios that bypass the PHY must fare as those that use it."""
import statistics

import pytest

PLAIN = "--ns3::TdmaMac::InterferenceMargin=0"


def both(sim, *args, **flags):
    return [sim(*args, f"--ns3::TdmaMac::BypassPhy={bypass}", **flags) for bypass in (0, 1)]


@pytest.mark.parametrize("side, reach", [(95, 30), (9500, 3000)], ids=["near", "microseconds away"])
def test_without_chance_both_send_the_same_frames_and_spend_the_same(small, side, reach):
    through, past = both(small, "--pcap", "--acks", side=side, range=reach, scheduler="central", traffic="convergecast",
                         interval=2)
    assert past["delivered"] == through["delivered"] > 100
    assert (past.out / "air.pcap").stat().st_size == (through.out / "air.pcap").stat().st_size
    assert past["mean_delay_s"] == pytest.approx(through["mean_delay_s"], abs=2e-6)
    assert past["power_mw"] == pytest.approx(through["power_mw"], rel=1e-3)


@pytest.mark.parametrize("args", [
    ["--radio=logdistance"], ["--radio=shadowing"], ["--radio=shadowing", "--ns3::TdmaMac::Receiver=Capture"],
    ["--radio=disk", "--loss=0.1"]], ids=" ".join)
def test_both_lose_as_many_frames(sim, args):
    through, past = both(sim, PLAIN, *args, radio=None, nodes=100, side=145, scheduler="central", traffic="neighbors",
                         interval=0, duration=2)
    assert through["delivery"] < 0.995
    assert past["delivery"] == pytest.approx(through["delivery"], abs=0.005)


@pytest.mark.parametrize("collisions", ["capture", "destructive"])
def test_contention_takes_as_many_frames(sim, collisions):
    flags = dict(nodes=60, side=110, scheduler="rd-tdma", collisions=collisions)
    runs = [both(sim, **flags, RngRun=run) for run in range(1, 9)]
    through, past = (statistics.fmean(pair[i]["control_frames_per_node"] for pair in runs) for i in (0, 1))
    assert past == pytest.approx(through, rel=0.06)
