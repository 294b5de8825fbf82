# SPDX-License-Identifier: GPL-2.0-only
from collections import Counter

import pytest

SCHEDULERS = ["tsch-minimal", "orchestra", "msf"]
HOPPING = [16, 17, 23, 18, 26, 15, 25, 22, 19, 11, 12, 13, 24, 14, 20, 21]


@pytest.fixture
def tsch(sim, write):
    """A line of five nodes, with the sink at one end."""
    line = write("id,x,y\n" + "".join(f"{i + 1},{25 * i},0\n" for i in range(5)))
    return lambda *args, **flags: sim(*args, **{"positions": line, "traffic": "convergecast", "interval": 10,
                                                "duration": 100, **flags})


@pytest.mark.parametrize("scheduler", [*SCHEDULERS, "alice", "a3"])
@pytest.mark.parametrize("slot", ["auto", "ours"])
def test_nodes_join_by_scanning_and_deliver_on_drifting_clocks(tsch, scheduler, slot):
    run = tsch(scheduler=scheduler, slot=slot, hardware="typical", loss=0.1, routing="tree")
    assert run.status == 0, run.stderr
    assert 10 < run["joined_s"] < run["ready_s"]
    assert run["at_sink"] == run["offered"] == 40
    ours = tsch("--acks", scheduler="cells", hardware="typical", duration=0)["slot_us"]
    assert run["slot_us"] == (10000 if slot == "auto" else ours)


def test_wireshark_reads_the_frames_and_they_follow_the_standard(tsch):
    run = tsch("--pcap", "--joined", scheduler="msf", warmup=0, interval=0.5, duration=250)
    assert run.tshark("frame.number",
                      display="_ws.malformed || _ws.expert || !(wpan.fcs_ok == 1) || wpan.version != 2") == []
    beacons = run.tshark("frame.time_epoch", "wpan.tsch.asn", "wpan-tap.ch_num", "wpan.tsch.slotframe_size",
                         display="wpan.frame_type == 0")
    assert len(beacons) > 50
    for time, asn, channel, frame in beacons:
        assert float(time) == pytest.approx(int(asn) / 100 + 0.00212, abs=2e-5)
        assert int(asn) % 101 == 0 and frame == "101"
        assert int(channel) == HOPPING[int(asn) % 16]
    assert len(run.tshark("frame.number", display="wpan.frame_type == 2 && wpan.header_ie.time_correction")) > 1000
    sixp = Counter(map(tuple, run.tshark("wpan.6top_type", "wpan.6top_code", display="wpan.6top")))
    assert sixp["0x00", "0x01"] >= 8 and sixp["0x01", "0x00"] >= 8


def test_an_idle_node_is_charged_for_the_slots_that_it_listens_in(tsch):
    run = tsch("--joined", scheduler="tsch-minimal", interval=1000)
    assert run["joined_s"] == 0
    assert run["duty_cycle"] == pytest.approx((192 + 2200 + 160) / 70000, rel=0.02)


def test_a_receiver_based_cell_carries_one_packet_a_frame(sim, write):
    pair = write("id,x,y\n1,0,0\n2,10,0\n")
    flags = {"positions": pair, "scheduler": "orchestra", "traffic": "convergecast", "interval": 0, "duration": 60}
    assert sim("--joined", **flags)["throughput_per_s"] == pytest.approx(100 / 17, rel=0.02)
    rule = "--ns3::TdmaMac::OrchestraRootFrame=3"
    assert sim("--joined", rule, **flags, warmup=20)["throughput_per_s"] > 0.9 * 100 / 3


@pytest.mark.parametrize("scheduler", SCHEDULERS)
def test_a_relay_that_restarts_joins_again(tsch, write, scheduler):
    events = write("time_s,node,action\n10,3,off\n20,3,on\n", "events.csv")
    # Three nodes must find a beacon, one after another. MSF allows one in 10 s here, so on 16 channels that takes 500 s
    # in the mean, and often longer than the run.
    for seed in range(1, 6):
        run = tsch("--joined", "--ns3::TdmaMac::TschBeaconPeriod=2", "--rf-channels=4", scheduler=scheduler,
                   events=events, duration=1000, hardware="typical", RngRun=seed)
        assert run.status == 0, run.stderr
        assert 0.6 < run["delivery_of_offered"] < 1


def test_nodes_out_of_reach_are_named_and_their_packets_counted(sim, write):
    apart = write("id,x,y\n1,0,0\n2,10,0\n3,500,0\n4,510,0\n")
    run = sim(positions=apart, scheduler="orchestra", traffic="convergecast", interval=10, duration=100)
    assert run.status == 1 and "2 nodes have not joined" in run.stderr and "no way to the sink" in run.stderr
    assert (run["offered"], run["at_sink"]) == (30, 10)


def test_a_warm_up_is_not_counted_and_leaves_the_arrivals_alone(tsch):
    plain, warm = (tsch("--joined", scheduler="orchestra", arrivals="poisson", warmup=seconds) for seconds in (0, 200))
    assert plain["offered"] == warm["offered"] == warm["at_sink"] > 0
    assert warm["window_s"] < 105


@pytest.mark.parametrize("flags, words", [({"slot": 2000}, "too short"), ({"reducer": "claim"}, "cannot follow TSCH"),
                                          ({"bitrate": 100}, "--bitrate"), ({"retries": 8}, "--retries")])
def test_bad_settings_are_refused(tsch, flags, words):
    tsch(scheduler="msf", **flags).assert_refused(words)
