# SPDX-License-Identifier: GPL-2.0-only
"""Ordinary motes: clocks that drift, misread signal strengths, and the receiver."""
from statistics import mean

import pytest

FIELD = {"nodes": 50, "side": 112, "radio": "logdistance", "traffic": "neighbors", "interval": 0, "duration": 2}


@pytest.mark.parametrize("run", [1, 2])
def test_typical_hardware_is_nearly_as_good_as_ideal(sim, run):
    ideal, typical = (sim(**FIELD, RngRun=run, hardware=hardware) for hardware in ("ideal", "typical"))
    assert "Hardware  ideal" in ideal.stdout and "Hardware  typical" in typical.stdout
    assert typical.status == 0 and typical["delivery_of_offered"] > 0.995
    assert typical["slots"] <= 1.3 * ideal["slots"] and typical["ready_s"] < 2.5 * ideal["ready_s"]
    assert typical["upkeep_share"] < 0.03 and 0 < typical["max_skew_us"] < 42


def test_delivery_counts_the_true_links_and_not_those_that_nodes_believe_in(sim):
    run = sim(**{**FIELD, "interval": 1}, hardware="typical")
    links = sum(map(len, run.neighbors(30).values()))
    assert run["offered"] == 2 * links != 2 * sum(len(n["receivers"].split()) for n in run.table("nodes.csv"))


def test_a_microsecond_of_drift_costs_frames_only_on_the_stock_receiver(sim):
    assert sim(**FIELD, drift=0.01)["delivery"] > 0.999 > 0.95 > sim(**FIELD, drift=0.01, receiver="stock")["delivery"]


def test_drift_does_not_stall_phase_2(sim):
    for seed in range(7101, 7107):
        run = sim(nodes=100, side=150, radio="logdistance", hardware="typical", RngRun=seed)
        assert run.status == 0 and run["max_skew_us"] > 0
        assert run["slots"] <= 1.5 * run["lower_bound"] and run["ready_s"] < 30


def test_nothing_changes_in_ten_quiet_minutes(small):
    run = small(radio="logdistance", hardware="typical", duration=600)
    assert run.status == 0 and run["slot_changes"] == 0 and run["upkeep_share"] < 0.03 and run["max_skew_us"] < 42


def test_a_parent_at_the_very_range_is_never_given_up(sim, write):
    line = write("id,x,y\n" + "".join(f"{i},{29.99 * i},0\n" for i in range(30)))
    run = sim(positions=line, radio="logdistance", hardware="typical", traffic="convergecast", acks=1)
    assert run["delivery_of_offered"] == 1


@pytest.mark.parametrize("gap, conflicts, marginal", [(20, 1, 0), (38, 0, 1)])
def test_only_a_conflict_that_nodes_could_know_of_fails_the_run(sim, write, gap, conflicts, marginal):
    # a and c share a slot, and c is `gap` from a's receiver. With no upkeep, nothing mends that.
    places = write(f"id,x,y\na,0,0\nb,20,0\nc,{20 + gap},0", "p.csv")
    run = sim("--ns3::TdmaMac::RssiError=3", positions=places, radio="logdistance", scheduler="fixed", reducer="dslr",
              rounds=0, schedule=write("0:1,0\n1:0,1\n2:1,0"))
    assert (run.status, run["conflicts"], run["marginal_conflicts"]) == (conflicts, conflicts, marginal)


def test_csma_gets_the_same_receiver_also_after_a_restart(sim, write):
    flags = {**FIELD, "nodes": 12, "side": 60, "scheduler": "csma", "interval": 0.02,
             "events": write("0.5,3,off\n1,3,on")}
    # The two channel models draw other random numbers, so only their means agree.
    fast, stock = ([sim(**flags, hardware="typical", channel=channel, RngRun=seed) for seed in range(1, 9)]
                   for channel in ("fast", "stock"))
    assert all("capture receiver" in run.stdout for run in fast + stock)
    assert mean(run["delivery"] for run in fast) == pytest.approx(mean(run["delivery"] for run in stock), abs=0.02)


@pytest.mark.parametrize("channel", ["fast", "stock"])
def test_destructive_collisions_lose_every_frame_that_meets_another(sim, write, channel):
    flags = {"positions": write("id,x,y\na,0,0\nb,20,0\nc,45,0", "p.csv"), "scheduler": "fixed", "channel": channel,
             "schedule": write("0:1,0\n1:0,1\n2:1,0"), "traffic": "neighbors", "interval": 0, "duration": 1}
    # Of four receptions in a frame, two are b's.
    assert sim(**flags, collisions="destructive")["delivery"] == pytest.approx(0.5, abs=0.005)
    assert sim(**flags)["delivery"] > 0.7


def test_destructive_collisions_need_the_disk(sim):
    sim(radio="logdistance", collisions="destructive").assert_refused("--radio=disk")
