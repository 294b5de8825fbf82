# SPDX-License-Identifier: GPL-2.0-only
import pytest
from conftest import ROOT

MODES = ["broadcast", "unicast", "multicast"]


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("name, reach", [("intel_mote_locs.txt", 9.9), ("iotlab_grenoble.csv", 2.08)])
def test_real_deployments_carry_saturated_traffic(sim, public_data, name, reach, mode):
    run = sim(positions=public_data(name), range=reach, mode=mode, traffic="neighbors", interval=0, duration=0.5)
    run.assert_valid(reach, mode == "broadcast")
    assert run["sent"] > run["nodes"] and run["delivery"] == 1


def test_isolated_nodes_and_components_are_scheduled(sim):
    run = sim(nodes=50)
    run.assert_valid()
    nodes = run.table("nodes.csv")
    assert {(node["slot"], node["frame"]) for node in nodes if not node["receivers"]} == {("1", "1")}
    assert len({node["frame"] for node in nodes}) > 2
    assert run["initial_slots"] == run["max_two_hop"] + 1


def test_unicast_needs_fewer_slots_than_broadcast(sim):
    slots = {}
    for mode in MODES:
        run = sim(nodes=80, side=130, mode=mode)
        run.assert_valid(broadcast=mode == "broadcast")
        assert run["lower_bound"] <= run["slots"] < run["initial_slots"]
        slots[mode] = run["slots"]
    assert slots["unicast"] < slots["broadcast"]


def test_more_rounds_never_lengthen_the_schedule(small):
    runs = {rounds: small(reducer="dslr", rounds=rounds, traffic="neighbors", interval=0, duration=0.3)
            for rounds in (0, 1, 2, 5, 40)}
    history = runs[40].table("rounds.csv")
    for rounds, run in runs.items():
        run.assert_valid()
        assert run["delivery"] == 1
        assert len(run.table("rounds.csv")) == rounds + 1
        assert run["slots"] == int(history[rounds]["slots"])
    lengths = [int(row["slots"]) for row in history]
    assert lengths == sorted(lengths, reverse=True) and lengths[-1] < lengths[0]
    assert {row["conflicts"] for row in history} == {"0"}


def test_rd_tdma_alone_is_the_papers_phase_1(small):
    alone, both = small(scheduler="rd-tdma"), small(reducer="dslr")
    alone.assert_valid()
    assert alone["phase2_s"] == 0
    assert alone["slots"] == int(both.table("rounds.csv")[0]["slots"])


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("probabilities", ["static", "dynamic"])
def test_loss_in_every_phase_leaves_the_schedule_valid(small, mode, probabilities):
    run = small(loss=0.2, mode=mode, probabilities=probabilities, traffic="neighbors", interval=0, duration=3)
    run.assert_valid(broadcast=mode == "broadcast")
    assert {row["conflicts"] for row in run.table("rounds.csv")} == {"0"}
    assert run["delivery"] == pytest.approx(0.8, abs=0.025)


def test_a_set_s_is_used(small):
    run = small(slots=200, rounds=0)
    run.assert_valid()
    assert run["initial_slots"] == 200 and run["slots"] > 100


def test_on_logdistance_the_links_end_at_the_range(small):
    small(radio="logdistance").assert_valid()


def test_the_interference_margin_trades_slots_for_delivery(sim):
    flags = dict(nodes=70, side=145, radio="logdistance", traffic="neighbors", interval=0, duration=1)
    plain, aware = sim("--ns3::TdmaMac::InterferenceMargin=0", **flags), sim(**flags)
    plain.assert_valid()
    aware.assert_valid()
    assert plain["delivery"] < 0.99 and aware["delivery"] > 0.995
    assert plain["slots"] < aware["slots"] and plain["lower_bound"] < aware["lower_bound"]


def test_claims_go_on_under_loss_and_never_lengthen_the_schedule(small):
    lossless = small(reducer="dslr")
    runs = [small(loss=0.2, rounds=rounds) for rounds in (1, 2, 5, 30)]
    history = runs[-1].table("rounds.csv")
    for run in runs:
        run.assert_valid()
        assert run["slots"] == int(history[len(run.table("rounds.csv")) - 1]["slots"])
    lengths = [int(row["slots"]) for row in history]
    assert lengths == sorted(lengths, reverse=True) and lengths[-1] <= lossless["slots"]


@pytest.mark.parametrize("scheduler", ["two-phase", "central"])
def test_local_frames_at_least_double_a_sparse_tails_throughput(sim, scheduler):
    def tail_packets(frames):
        run = sim(positions=ROOT / "examples" / "cluster-and-tail.csv", scheduler=scheduler, frames=frames,
                  traffic="neighbors", interval=0, duration=2)
        run.assert_valid()
        assert run["delivery"] == 1
        tail = {node["address"] for node in run.table("nodes.csv") if node["id"].startswith("tail")}
        return sum(int(flow.get("rxPackets")) for flow in run.flows("one-hop", tail))

    assert tail_packets("local") >= 2 * tail_packets("global") > 0


def test_shadowing_changes_the_links_and_keeps_them_symmetric(small):
    run = small(radio="shadowing")
    assert run.status == 0
    links = {node["id"]: set(node["receivers"].split()) for node in run.table("nodes.csv")}
    assert links != run.neighbors(30)
    assert all(a in links[b] for a in links for b in links[a])


def test_the_tree_leads_to_the_sink_by_the_fewest_hops(small):
    run = small(mode="unicast", sink=7)
    parents = {node["id"]: node["receivers"] for node in run.table("nodes.csv")}
    neighbors, level, seen = run.neighbors(30), {"7"}, {"7"}
    assert parents["7"] == ""
    while below := set().union(*(neighbors[node] for node in level)) - seen:
        assert all(parents[node] in level for node in below)
        level, seen = below, seen | below
    assert len(seen) > 10


def test_a_run_that_fails_still_writes_its_files_and_names_the_cause(sim):
    deaf = sim(nodes=5, side=10, loss=1)
    assert deaf.status == 1 and deaf["conflicts"] == 10
    assert "1 with 2" in deaf.stderr and "discovery missed" in deaf.stderr
    stuck = sim("--ns3::TdmaMac::DiscoveryTime=60s", nodes=3, timeout=2)
    assert stuck.status == 1 and stuck["unscheduled"] == 3
    assert "--timeout" in stuck.stderr and stuck.table("summary.csv")[0]["ready_s"] == ""


@pytest.mark.parametrize("flags, most_s, most_slots", [
    (dict(nodes=100, side=20), 10, 100), (dict(nodes=300), 15, 42), (dict(nodes=300, radio="shadowing"), 40, 75)],
    ids=str)
def test_the_set_up_is_short_on_real_radios(sim, flags, most_s, most_slots):
    runs = [sim(**{"radio": "logdistance", **flags}, RngRun=run) for run in (1, 2, 3)]
    assert all(run.status == 0 for run in runs)
    assert sum(run["ready_s"] for run in runs) <= 3 * most_s and sum(run["slots"] for run in runs) <= 3 * most_slots
