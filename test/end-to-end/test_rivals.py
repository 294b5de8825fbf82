# SPDX-License-Identifier: GPL-2.0-only
"""FPRP, DD-TDMA and NAMA against what their authors published, other bit rates, and --compare."""
import statistics

import pytest
from scipy.stats import t as student


def two_hops(run):
    near = run.neighbors(30)
    return {node: set().union(own, *(near[other] for other in own)) - {node} for node, own in near.items()}


def greedy(run):
    slots, sets = {}, two_hops(run)
    for node in sorted(sets, key=int):
        slots[node] = min(set(range(1, len(sets) + 1)) - {slots.get(other) for other in sets[node]})
    return slots


@pytest.mark.parametrize("loss", [0, 0.2])
def test_dd_tdma_is_the_greedy_colouring_in_the_order_of_addresses(small, loss):
    run = small(scheduler="dd-tdma", loss=loss)
    run.assert_valid()
    assert {node["id"]: int(node["slot"]) for node in run.table("nodes.csv")} == greedy(run)


def test_fprp_colours_nearly_as_well_as_a_central_greedy_algorithm(small):
    """FPRP is random, and a few networks are too few to show its mean. So this takes the sum over 20."""
    runs = [small(scheduler="fprp", collisions="destructive", RngRun=seed) for seed in range(1, 21)]
    for run in runs:
        run.assert_valid()
    assert sum(run["slots"] for run in runs) <= 1.2 * sum(max(greedy(run).values()) for run in runs)


def test_the_conflicts_that_fprp_misses_under_capture_are_counted(small):
    run = small("--ns3::TdmaMac::FprpChecks=0", "--ns3::TdmaMac::FprpCycles=3", scheduler="fprp", nodes=60)
    slots = {node["id"]: node["slot"] for node in run.table("nodes.csv")}
    pairs = sum(slots[a] == slots[b] for a, others in two_hops(run).items() for b in others) / 2
    assert run.status == 1 and run["conflicts"] == pairs > 0


def test_nama_never_collides_and_gives_each_node_its_share(small):
    run = small(scheduler="nama", traffic="neighbors", interval=0, duration=20, collisions="destructive",
                warmup=1)  # the set-up's last frames can hit the first of the data
    assert run.status == 0 and run["delivery"] == 1 and run["phase1_frames_per_node"] == 0
    near = run.neighbors(30)
    per_slot = sum(len(near[node]) / (len(others) + 1) for node, others in two_hops(run).items())
    assert run["delivered"] == pytest.approx(per_slot * 20e6 / run["slot_us"], rel=0.03)
    small(scheduler="nama", hardware="typical").assert_refused("owns no slots")


def test_another_bit_rate_scales_every_time(small):
    flags = {"traffic": "convergecast", "scheduler": "rd-tdma"}
    fast, slow = small(**flags, interval=1, duration=10), small(**flags, interval=2, duration=20, bitrate=125)
    for column in ("phase1_s", "ready_s", "mean_delay_s", "p99_delay_s", "slot_us", "window_s", "energy_mj_per_node"):
        assert slow[column] == pytest.approx(2 * fast[column], rel=1e-4)
    for column in ("delivered", "control_frames_per_node", "power_mw"):
        assert slow[column] == pytest.approx(fast[column])
    slow_s, fast_s = (float(run.table("rounds.csv")[0]["time_s"]) for run in (slow, fast))
    assert slow_s == pytest.approx(2 * fast_s, rel=1e-4)
    delays = [sum(float(flow.get("delaySum")[:-2]) for flow in run.flows("end-to-end")) for run in (fast, slow)]
    assert delays[1] == pytest.approx(2 * delays[0])


FIELD = {"nodes": 8, "side": 50, "connected": "true", "traffic": "convergecast", "arrivals": "poisson", "interval": 2,
         "duration": 20}


def test_a_comparison_has_the_means_of_single_runs_on_the_same_traffic(sim):
    run = sim(**FIELD, compare="cells,csma,orchestra", runs=3, intervals=4)
    assert run.status == 0, run.stdout + run.stderr
    rows = {row["scheduler"]: row for row in run.table("comparison.csv")}
    assert list(rows) == ["cells", "csma", "csma-tuned", "orchestra", "orchestra-tuned", "orchestra-short",
                          "orchestra-frugal", "orchestra-quick"]
    assert len({row["offered"] for row in rows.values()}) == 1
    assert len(run.table("loads.csv")) == 16 and len(run.table("runs.csv")) == 48
    delays = [sim("--acks", **FIELD, scheduler="orchestra", preset="tuned", routing="rpl",
                  warmup=rows["orchestra-tuned"]["warmup_s"], RngRun=seed)["mean_delay_s"] for seed in (1, 2, 3)]
    assert float(rows["orchestra-tuned"]["mean_delay_s"]) == pytest.approx(statistics.mean(delays), abs=1e-6)
    interval = student.ppf(0.975, 2) * statistics.stdev(delays) / 3 ** 0.5
    assert float(rows["orchestra-tuned"]["mean_delay_s_ci95"]) == pytest.approx(interval, abs=1e-6)
    again = sim(scenario=run.out / "scenario.xml", radio=None, traffic=None)
    assert again.table("loads.csv") == run.table("loads.csv")


def test_a_rival_that_fails_or_never_joins_is_a_row_that_says_so(sim):
    run = sim(**FIELD, compare="csma,nama,msf", runs=2, preset="default", hardware="typical", timeout=8,
              intervals="none")
    _, refused, unjoined = run.table("comparison.csv")
    assert run.status == 1 and run.stdout.count("FAILED") == 2
    assert "owns no slots" in refused["note"] and refused["delivery_of_offered"] == ""
    assert "2 never became ready" in unjoined["note"] and float(unjoined["delivery_of_offered"]) == 0


@pytest.mark.parametrize("flags, words", [
    ({"compare": "cells,aloha"}, "a list of"), ({"compare": "csma,csma"}, "twice"), ({"runs": 3}, "need --compare"),
    ({"compare": "csma", "pcap": "true"}, "no captures"), ({"compare": "csma", "intervals": "1,x"}, "a list of seconds")
])
def test_a_bad_comparison_is_refused(sim, flags, words):
    sim(**flags).assert_refused(words)
