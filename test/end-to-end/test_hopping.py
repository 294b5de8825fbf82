# SPDX-License-Identifier: GPL-2.0-only
"""Channel hopping under the schedulers that give each node a slot."""
import json
from collections import Counter, defaultdict

import pytest

CHANNELS = range(11, 27)
COLLECTING = {"rf-channels": 16, "routing": "tree", "acks": "true", "retries": 7, "hardware": "typical", "radio": None,
              "traffic": "convergecast"}


def k7(links):
    """A trace in which each pair of nodes has a perfect link on its channels, and none on the others."""
    header = {"start_date": "2020-01-01T00:00:00.0", "channels": list(CHANNELS), "tx_length": 100}
    rows = [f"2020-01-01T00:00:00.0,{a},{b},{channel},-70,{int(channel in channels)},100\n"
            for pair, channels in links.items() for a, b in (pair, pair[::-1]) for channel in CHANNELS]
    return json.dumps(header) + "\ndatetime,src,dst,channel,mean_rssi,pdr,tx_count\n" + "".join(rows)


def line(count):
    return {(node, node + 1): CHANNELS for node in range(count - 1)}


@pytest.mark.parametrize("flags", [
    {}, {"reducer": "dslr"}, {"frames": "local"}, {"channel": "stock"}, {"hardware": "typical"},
    {"hardware": "typical", "keep-reducing": 0.1},
    *({"scheduler": name} for name in ("drand", "dtss", "fprp", "dd-tdma", "central"))], ids=str)
def test_every_scheduler_hops_and_loses_nothing(small, flags):
    run = small("--pcap", "--rf-channels=16", traffic="neighbors", interval=1, **flags)
    run.assert_valid()
    assert run["delivery_of_offered"] == 1
    counts = Counter(int(channel) for channel, in run.tshark("wpan-tap.ch_num", display="!(data.data[0] == 0x3d)"))
    assert set(counts) == set(CHANNELS) and max(counts.values()) < 4 * min(counts.values())


def test_one_channel_is_the_default(small):
    assert small(hardware="typical").table("summary.csv") == small("--rf-channels=1", hardware="typical").table(
        "summary.csv")


@pytest.mark.parametrize("scheduler", ["two-phase", "nama", "central"])
def test_a_retry_goes_on_another_channel_and_arrives_once(sim, scheduler):
    run = sim("--pcap", "--acks", "--connected", nodes=6, side=40, scheduler=scheduler, hopping="15,26", loss=0.3,
              retries=7, traffic="convergecast", interval=1, duration=30)
    tries = defaultdict(list)
    for source, number, channel in run.tshark("wpan.src16", "wpan.seq_no", "wpan-tap.ch_num",
                                              display="wpan.ack_request == 1"):
        tries[source, number].append(channel)
    pairs = [pair for channels in tries.values() for pair in zip(channels, channels[1:])]
    assert len(pairs) > 100 and set(pairs) == {("15", "26"), ("26", "15")}
    assert 0.99 * run["offered"] <= run["at_sink"] <= run["offered"]


@pytest.mark.parametrize("hardware", ["ideal", "typical"])
def test_a_group_that_the_first_channels_do_not_reach_joins(sim, write, hardware):
    trace = write(k7({**line(8), (3, 4): range(17, 27)}), "trace.k7")
    for seed in range(1, 6):
        run = sim("--replay", **{**COLLECTING, "hardware": hardware}, links=trace, interval=2, RngRun=seed)
        assert run.status == 0 and run["delivery_of_offered"] == 1 and run["ready_s"] < 30


def test_nodes_that_conflict_on_one_channel_get_different_slots(sim, write):
    """0 and 6 hear each other on channel 20 alone. So 6 must not send while 1 does, nor 0 while 5 does."""
    trace = write(k7({**line(7), (0, 6): [20]}), "trace.k7")
    for scheduler, seed in [("central", 1), *(("two-phase", seed) for seed in range(1, 9))]:
        run = sim("--replay", "--rf-channels=16", links=trace, radio=None, scheduler=scheduler, duration=60,
                  RngRun=seed)
        slots = [node["slot"] for node in run.table("nodes.csv")]
        assert run.status == 0 and slots[6] != slots[1] and slots[0] != slots[5]


def test_a_conflict_on_one_channel_is_reported(sim, write):
    trace = write(k7({**line(5), (0, 4): [20]}), "trace.k7")
    flags = {"links": trace, "radio": None, "scheduler": "fixed", "mode": "broadcast",
             "schedule": write("0:1,0,0\n1:0,1,0\n2:0,0,1\n3:1,0,0\n4:0,1,0\n", "slots.txt")}
    assert sim("--replay", hopping="19,21", **flags)["conflicts"] == 0
    assert sim("--replay", hopping="19,20,21", **flags)["conflicts"] == 2


def test_the_set_up_gets_past_a_jammed_first_channel(sim):
    run = sim("--connected", **{**COLLECTING, "rf-channels": None}, hopping="12,26", nodes=12, side=50, wifi=1,
              interval=2, **{"wifi-load": 1})
    assert run.status == 0 and run["delivery_of_offered"] == 1 and run["ready_s"] < 60


def test_the_search_for_other_networks_does_not_count_as_the_steady_state(small):
    one, many = (small(f"--rf-channels={count}", hardware="typical", traffic="neighbors") for count in (1, 16))
    assert many["warmup_s"] == 28 and many["duty_cycle"] == pytest.approx(one["duty_cycle"], abs=0.03)


def test_grenobles_nodes_all_deliver(sim, public_data):
    """One link of middling quality, beside poorer ones, joins seven nodes to the rest. 10 is among the seven."""
    for sink in (0, 10, 38):
        run = sim("--replay", **COLLECTING, links=public_data("grenoble_head.k7"), interval=10, duration=600, sink=sink)
        assert run.status == 0 and run["delivery_of_offered"] >= 0.999 and run["ready_s"] < 60
        assert run["unrouted"] == 0 and run["max_skew_us"] < 84


def test_a_field_under_wifi_delivers(sim):
    run = sim("--connected", **COLLECTING, nodes=100, side=150, sink="center", wifi="1,6,11", interval=20, duration=300)
    assert run.status == 0 and run["delivery_of_offered"] >= 0.999
