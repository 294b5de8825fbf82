# SPDX-License-Identifier: GPL-2.0-only
"""Wi-Fi, the steady state, and the words with which a run explains what it lost."""
import re

import pytest

FIELD = {"nodes": 20, "side": 70, "connected": "true", "radio": "logdistance", "traffic": "convergecast",
         "acks": "true", "interval": 2, "duration": 60}


def line(nodes):
    return "id,x,y\n" + "".join(f"{i},{25 * i},0\n" for i in range(nodes))


def loss_of(run):
    found = re.search("^Loss +(.*)", run.stdout, re.M)
    assert bool(found) == (run["delivery_of_offered"] < 0.99)
    return found[1] if found else ""


@pytest.mark.parametrize("scheduler", ["central", "csma"])
def test_wifi_costs_packets_on_its_channels_and_on_both_kinds_of_channel(sim, scheduler):
    flags = {**FIELD, "scheduler": scheduler, "retries": 1}
    fast, stock = (sim(wifi=1, channel=channel, **flags) for channel in ("fast", "stock"))
    assert fast["delivery_of_offered"] == pytest.approx(stock["delivery_of_offered"], abs=0.05)
    assert "chiefly interference" in loss_of(fast) and fast["delivery_of_offered"] < 0.9
    assert sim(wifi=1, **{"wifi-load": 0.05}, **flags)["delivery_of_offered"] > fast["delivery_of_offered"] + 0.05
    assert sim(wifi=1, hopping=26, **flags).table("summary.csv") == sim(**flags).table("summary.csv")


def test_an_access_point_stays_where_it_is_when_others_are_added(sim):
    alone, among = (sim(wifi=wifi, scheduler="central", receiver="capture", **FIELD) for wifi in ("1", "13,1"))
    assert alone.table("summary.csv") == among.table("summary.csv")


def test_a_parent_that_cannot_hear_is_named_and_the_wait_for_its_queue_ends(sim, write):
    """After 8 minutes, the sink 0 stops hearing its child 1, which still hears the sink."""
    rows = [f"2020-01-01T00:0{minute}:00.0,{a},{b},{channel},-70,{int(minute == 0 or a == 0)},100"
            for minute in (0, 8) for channel in range(11, 27) for a, b in ((0, 1), (1, 0))]
    head = f'{{"location": "a", "node_count": 2, "channels": {list(range(11, 27))}}}'
    links = write("\n".join([head, "datetime,src,dst,channel,mean_rssi,pdr,tx_count", *rows]))
    run = sim("--replay", links=links, scheduler="tsch-minimal", routing="tree", traffic="convergecast", duration=600)
    assert 600 <= run["window_s"] < 700 and "still queued" in run.stdout and 0.3 < run["delivery_of_offered"] < 0.8
    assert "no route that works" in loss_of(run) and "(1)" in loss_of(run)


def test_packets_that_outlast_the_wait_are_counted_as_missing(sim, write):
    run = sim(positions=write(line(2)), scheduler="central", slot=10_000_000, traffic="convergecast", interval=1,
              duration=40)
    assert run["window_s"] == pytest.approx(340, abs=0.1)
    assert run["delivered"] == 16 and "Missing   24 still queued" in run.stdout and "overload" in loss_of(run)


def test_clocks_that_are_apart_are_named(sim, write):
    """The sink has rebooted with another time, and its child has not noticed yet."""
    run = sim(positions=write(line(3)), scheduler="tsch-minimal", hardware="typical", traffic="convergecast",
              events=write("1,0,off\n2,0,on\n", "events.csv"), duration=20, RngRun=3)
    assert re.search(r"chiefly clocks apart .* \(1\)", loss_of(run)) and run["starved_sources"] == 2


@pytest.mark.parametrize("scheduler, advice", [("two-phase", "cells"), ("orchestra", "--preset")])
def test_advice_on_overload_fits_the_scheme(sim, scheduler, advice):
    loss = loss_of(sim(**{**FIELD, "interval": 0.2}, scheduler=scheduler))
    assert "chiefly overload" in loss and advice in loss and ("cells" in loss) == (advice == "cells")


@pytest.mark.parametrize("traffic", ["convergecast", "down"])
def test_nodes_that_are_cut_off_have_no_route_but_are_not_starved(sim, write, traffic):
    run = sim(positions=write(line(3) + "far,500,0\n"), traffic=traffic)
    assert re.search(r"chiefly no route .* \(far\)", loss_of(run))
    assert run["worst_source_delivery"] == 0 and run["starved_sources"] == 0


def test_a_sink_that_is_off_is_named(sim, write):
    run = sim(positions=write(line(3)), traffic="convergecast", events=write("5,0,off\n", "events.csv"))
    assert re.search(r"chiefly nodes that were off .* \(0\)", loss_of(run))


def test_the_hungriest_node_is_no_sink(sim):
    run = sim(scheduler="central", **FIELD)
    powers = {row["id"]: sum(float(row[f"{state}_mj"]) for state in ("off", "rx", "tx")) / run["window_s"]
              for row in run.table("energy.csv") if row["period"] == "traffic"}
    del powers["1"]
    assert run["max_power_mw"] == pytest.approx(max(powers.values()), rel=1e-3)


@pytest.mark.parametrize("scheduler", ["csma", "tsch-minimal"])
def test_rivals_misread_signals_too(sim, write, scheduler):
    # Node 2 is a little beyond the range of the sink. Only a radio that reads too high takes that link.
    positions = write("id,x,y\n0,0,0\n1,16,0\n2,32,0\n")

    def hops(hardware, seed):
        run = sim(positions=positions, radio="logdistance", scheduler=scheduler, routing="tree", hardware=hardware,
                  traffic="convergecast", RngRun=seed)
        return max(int(flow.get("timesForwarded")) for flow in run.flows("end-to-end")) > 0

    assert {hops("ideal", seed) for seed in range(1, 9)} == {True}
    assert {hops("typical", seed) for seed in range(1, 9)} == {True, False}


def test_a_comparison_warms_up_until_the_delivery_is_steady(sim, write):
    # The relay's queue takes about 100 s to fill, and only then loses its share.
    flags = {"positions": write(line(3)), "slot": 250_000, "traffic": "convergecast", "interval": 1.25,
             "duration": 200, "compare": "central", "runs": 2, "intervals": "none"}
    found, = sim(**flags).table("comparison.csv")
    cold, = sim(warmup=0, **flags).table("comparison.csv")
    longer, = sim(warmup=2 * float(found["warmup_s"]), **flags).table("comparison.csv")
    assert float(cold["warmup_s"]) == 0 and float(found["warmup_s"]) > 120
    assert float(cold["delivery_of_offered"]) > float(found["delivery_of_offered"]) + 0.05
    assert float(longer["delivery_of_offered"]) == pytest.approx(float(found["delivery_of_offered"]), abs=0.005)
