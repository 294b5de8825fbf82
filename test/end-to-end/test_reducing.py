# SPDX-License-Identifier: GPL-2.0-only
"""Phase 2 while data flows."""
import pytest
from tdma_tools.made_inputs import random_waypoint

REDUCING = "--keep-reducing=0.1"


def frames(run):
    return {int(node["frame"]) for node in run.table("nodes.csv")}


@pytest.mark.parametrize("flags", [{}, {"mode": "unicast"}, {"drift": 40}])
def test_the_frame_shrinks_and_no_packet_is_lost(small, flags):
    flags = {"rounds": 0, "upkeep": 0.5, "traffic": "neighbors", "interval": 1, "duration": 120, **flags}
    plain, run = small(**flags), small(REDUCING, **flags)
    run.assert_valid(broadcast="mode" not in flags)
    assert run["ready_s"] == plain["ready_s"] and run["delivery_of_offered"] == 1
    assert max(frames(run)) < 0.8 * plain["slots"] and run["upkeep_share"] <= plain["upkeep_share"] + 0.1
    rounds = run.table("rounds.csv")
    assert float(rounds[-1]["time_s"]) > run["ready_s"] + 10 and {row["conflicts"] for row in rounds} == {"0"}


def test_typical_hardware_delivers_at_saturation_meanwhile(sim):
    flags = {"nodes": 50, "side": 100, "radio": "logdistance", "hardware": "typical", "rounds": 1}
    run = sim(REDUCING, **flags, traffic="neighbors", interval=0, duration=150)
    assert run.status == 0 and run["delivery"] > 0.995 and max(frames(run)) < sim(**flags)["slots"]


def test_it_costs_nothing_once_it_has_stopped(small):
    early, late = (small(REDUCING, duration=seconds) for seconds in (1000, 2000))
    assert early.table("rounds.csv") == late.table("rounds.csv") and frames(late) == {late["slots"]}
    second_half = 2 * late["upkeep_share"] - early["upkeep_share"]
    assert second_half == pytest.approx(small(upkeep=0.5, duration=10)["upkeep_share"], abs=0.001)


def test_it_starts_again_after_the_nodes_have_moved(sim, write):
    flags = {"mobility": write(random_waypoint(40, 1, 60, side_m=100)), "duration": 60, "settle": 400}
    run = sim(REDUCING, **flags)
    run.assert_valid()
    assert frames(run) == {run["slots"]} and run["slots"] <= 1.2 * run["lower_bound"]
    assert float(run.table("rounds.csv")[-1]["time_s"]) > 80


def test_what_cannot_keep_reducing_says_so(small):
    small(REDUCING, frames="local").assert_refused("local frames")
    small(REDUCING, upkeep=0).assert_refused("needs upkeep")
    small("--keep-reducing=0.005").assert_refused("two frames")
    assert "whatever --keep-reducing says" in small(REDUCING, scheduler="central").stderr
