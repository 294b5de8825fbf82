# SPDX-License-Identifier: GPL-2.0-only
"""Traffic away from the sink, tables of flows, and several sinks."""
import pytest

LINE = "id,x,y\n" + "".join(f"n{i},{25 * i},0\n" for i in range(6))
SCHEMES = [{"scheduler": "two-phase"}, {"scheduler": "cells"}, {"scheduler": "csma"},
           {"scheduler": "orchestra", "preset": "short"}, {"scheduler": "msf", "preset": "short"}]


@pytest.fixture
def line(sim, write):
    return lambda *args, **flags: sim(*args, **{"positions": write(LINE, "line.csv"), "acks": "true", **flags})


def delivered(run):
    return sorted((int(flow.get("txPackets")), int(flow.get("rxPackets")), int(flow.get("timesForwarded")))
                  for flow in run.flows("end-to-end"))


@pytest.mark.parametrize("routing", ["ideal", "tree"])
@pytest.mark.parametrize("scheme", SCHEMES, ids=lambda scheme: scheme["scheduler"])
def test_every_scheme_carries_queries_from_two_sinks(line, scheme, routing):
    run = line(traffic="query", interval=10, duration=50, sink="n0,n5", routing=routing, hardware="typical", **scheme)
    assert run.status == 0 and run["offered"] == 20 and run["worst_source_delivery"] == 1
    # Two nodes are one hop from a sink, and two are two hops.
    assert delivered(run) == [(5, 5, 5), (5, 5, 5), (5, 5, 15), (5, 5, 15)]


def test_a_querys_delay_is_the_round_trip(line):
    down, query = (line(scheduler="csma", traffic=traffic, duration=200) for traffic in ("down", "query"))
    assert down["offered"] == query["offered"] == 200
    assert 1.8 < query["mean_delay_s"] / down["mean_delay_s"] < 2.4


@pytest.mark.parametrize("routing", ["ideal", "tree"])
@pytest.mark.parametrize("traffic", ["convergecast", "down"])
def test_the_other_sink_takes_over(line, write, routing, traffic):
    run = line(scheduler="csma", traffic=traffic, interval=2, duration=400, sink="n0,n5", routing=routing,
               events=write("10,n0,off\n"))
    assert run["offered"] == 800 and run["worst_source_delivery"] > 0.85 and run["cut_off"] == 0


def test_routes_down_come_back_after_the_sink_restarts(line, write):
    run = line(scheduler="csma", traffic="down", interval=2, duration=200, routing="tree",
               events=write("10,n0,off\n11,n0,on\n"))
    assert run["worst_source_delivery"] > 0.9


@pytest.mark.parametrize("channels", [2, 16])
def test_sinks_side_by_side_do_not_share_cells(small, channels):
    run = small("--connected", "--acks", side=50, scheduler="cells", sink="1,2,3", traffic="convergecast",
                interval=1, **{"rf-channels": channels})
    assert run.status == 0 and run["conflicts"] == 0 and run["delivery_of_offered"] == 1


def test_an_id_with_a_comma_is_one_sink(sim, write):
    run = sim(positions=write('id,x,y\na,0,0\nb,10,0\n"a,b",20,0\n'), sink="a,b", traffic="convergecast")
    assert run["offered"] == 8


@pytest.mark.parametrize("routing", ["ideal", "tree"])
def test_a_table_gives_each_flow_its_own_traffic(line, sim, write, routing):
    flows = write("source,destination,interval_s,payload,arrivals\nn5,sink,1,100\nsink,n2,2\nn4,n1,4,,periodic\n"
                  "n1,n3,5\nn2,neighbors,10\n", "flows.csv")
    run = line(traffic=None, flows=flows, routing=routing)
    assert delivered(run) == [(2, 2, 0), (2, 2, 0), (4, 4, 4), (5, 5, 10), (10, 10, 10), (20, 20, 80)]
    assert run["offered"] == 43 and max(int(flow.get("rxBytes")) for flow in run.flows("end-to-end")) == 2000
    flows.unlink()
    again = sim(scenario=run.out / "scenario.xml", radio=None, traffic=None)
    assert again.table("summary.csv") == run.table("summary.csv")


def test_announcements_decode_in_wireshark(line):
    run = line("--pcap", traffic="down", routing="tree", duration=1)
    script = f"lua_script:{__file__.rsplit('/test/', 1)[0]}/utils/wireshark/tdma.lua"
    rows = run.tshark("tdma.descendant", display="wpan.dst16 == 1 && tdma.descendant", options=["-X", script])
    assert {int(address, 0) for row in rows for address in row[0].split(",")} == {2, 3, 4, 5, 6}


@pytest.mark.parametrize("row, cause", [
    ("n1,n9,1", "no node 'n9'"), ("n1,n1,1", "ends where it starts"), ("n0,sink,1", "that is a sink"),
    ("neighbors,n1,1", "only a destination"), ("n1,n2,0", "interval_s"), ("n1,n2,1,500", "payload"),
    ("n1,n2,1,40,often", "arrivals")])
def test_a_bad_flow_is_named_with_its_line(line, write, row, cause):
    line(traffic=None, flows=write(f"source,destination,interval_s,payload,arrivals\n{row}\n")).assert_refused(
        ":2:", cause)


@pytest.mark.parametrize("flags, cause", [
    ({"sink": "n0,n9"}, "'n9'"), ({"sink": "n0,n0"}, "twice"), ({"traffic": "down", "interval": 0}, "above 0"),
    ({"traffic": "query", "mode": "unicast"}, "--mode=unicast"), ({"flows": "any.csv"}, "--traffic=none"),
    ({"wifi": 14}, "1 to 13"), ({"wifi-load": 0.5}, "needs --wifi"), ({"wifi": 1, "wifi-load": 2}, "0 to 1"),
    ({"hopping": "11,27"}, "11 to 26"), ({"hopping": "11,11"}, "twice"), ({"both-ways": "true"}, "needs --links"),
    ({"hopping": "11,12", "rf-channels": 3}, "--rf-channels")])
def test_bad_values_are_refused(line, flags, cause):
    line(**flags).assert_refused(cause)


def test_staggered_sources_take_turns(sim):
    run = sim("--ns3::TdmaTrafficSource::Stagger=250ms", nodes=4, side=10, scheduler="central", traffic="neighbors",
              interval=2, duration=4)
    firsts = sorted({float(flow.get("timeFirstTxPacket").removesuffix("ns")) for flow in run.flows("one-hop")})
    assert [later - firsts[0] for later in firsts] == pytest.approx([0, 0.25e9, 0.5e9, 0.75e9], abs=2e4)
