# SPDX-License-Identifier: GPL-2.0-only
"""TSCH's time comes from the coordinator alone, and its schedulers give the cells that they should."""
import pytest

ROOM = "id,x,y\n" + "".join(f"n{i},{3 * (i % 4)},{3 * (i // 4)}\n" for i in range(12))


def line(count):
    return "id,x,y\n" + "".join(f"n{i},{24 * i},0\n" for i in range(count))


@pytest.fixture
def tsch(sim, write):
    def run(places, *args, events=None, **flags):
        events = events and write("time_s,node,action\n" + events, "events.csv")
        return sim(*args, **{"positions": write(places), "events": events, "traffic": "convergecast", "radio": None,
                             "hardware": "typical", "warmup": 0, **flags})
    return run


@pytest.mark.parametrize("routing", ["ideal", "tree", "rpl"])
@pytest.mark.parametrize("scheduler, hardware, places", [
    ("tsch-minimal", "typical", line(3)), ("tsch-minimal", "ideal", line(3)), ("orchestra", "typical", ROOM),
    ("msf", "typical", ROOM)], ids=["line", "ideal", "orchestra", "msf"])
def test_all_leave_and_join_again_when_the_sink_reboots(tsch, routing, scheduler, hardware, places):
    flags = {"events": "30,n0,off\n35,n0,on\n", "scheduler": scheduler, "hardware": hardware, "routing": routing,
             "interval": 30}
    early, late = (tsch(places, **flags, duration=duration) for duration in (1500, 2100))
    assert late.status == 0 and late["offered"] - late["at_sink"] == early["offered"] - early["at_sink"] > 0


@pytest.mark.parametrize("routing", ["ideal", "tree", "rpl"])
def test_nodes_do_not_keep_each_other_going_without_a_coordinator(tsch, routing):
    run = tsch(line(4), "--pcap", events="30,n0,off\n", scheduler="orchestra", routing=routing, interval=30,
               duration=1200)
    assert "3 nodes out" in run.stdout
    assert float(run.tshark("frame.time_epoch")[-1][0]) < run["ready_s"] + 400


@pytest.mark.parametrize("seed", range(1, 5))
def test_relayed_beacons_do_not_keep_a_crowd_going_without_a_coordinator(tsch, seed):
    """Poisons collide in a crowd, so some nodes keep their ranks, and are then their own parents' time sources."""
    crowd = "id,x,y\n" + "".join(f"n{i},{2 * (i % 8)},{3 * (i // 8)}\n" for i in range(40))
    run = tsch(crowd, events="30,n0,off\n", scheduler="a3", routing="rpl", interval=80, duration=900, RngRun=seed)
    assert "39 nodes out" in run.stdout


def test_a_queue_behind_a_dead_parent_does_not_pass_for_an_overload(tsch):
    """n2 takes the sink, which it barely hears, for its parent. After the reboot, it and n1 keep each other's time.
    Overloaded nodes would wait ten minutes for their ranks."""
    run = tsch("id,x,y\nn0,0,0\nn1,8.4,-23.4\nn2,1.9,-42.9\nn3,-2.8,-22.5\n", "--pcap", scheduler="a3", routing="rpl",
               events="10,n0,off\n15,n0,on\n", arrivals="poisson", interval=8, duration=900, RngRun=153278)
    stuck = run.tshark("frame.number", display="wpan.src16 == 3 && wpan.dst16 == 1 && frame.time_relative > 150")
    assert len(stuck) > 30 and float(run.table("repairs.csv")[0]["after_change_s"]) < 450


@pytest.mark.parametrize("scheduler, routing, slotframe", [
    ("a3", "rpl", 17), ("orchestra", "rpl", 17), ("orchestra", "tree", 17), ("orchestra", "tree", 31)])
def test_nodes_find_the_new_asn_though_one_slotframe_still_fits_the_old(tsch, scheduler, routing, slotframe):
    """The sink comes back at a moment that shifts its ASN by a multiple of that slotframe on 16 channels."""
    period_s = slotframe * 16 * 0.01

    def reboot(on_s, duration):
        run = tsch(line(3), "--pcap", events=f"10,n0,off\n{on_s:.6f},n0,on\n", scheduler=scheduler, routing=routing,
                   hardware="ideal", interval=8, duration=duration)
        beacons = run.tshark("frame.time_epoch", "wpan.tsch.asn", display="wpan.frame_type == 0 && wpan.src16 == 1")
        starts = [float(time) - 0.01 * int(asn) for time, asn in beacons]
        return run, next(start - starts[0] for start in starts if start > starts[0] + 1)

    run, shift_s = reboot(15 + -reboot(15, 30)[1] % period_s, 1500)
    assert shift_s == pytest.approx(round(shift_s / period_s) * period_s, abs=0.0005)
    assert run.tshark("frame.number", display="wpan.frame_type == 1 && wpan.tsch.asn")
    assert run.status == 0 and run.table("repairs.csv")[-1]["end_s"]


def test_a_node_on_another_asn_counts_as_out(tsch):
    run = tsch(line(3), events="5,n0,off\n6,n0,on\n", scheduler="tsch-minimal", traffic="none", duration=10)
    assert "2 nodes out" in run.stdout


@pytest.mark.parametrize("slot", ["auto", "ours"])
@pytest.mark.parametrize("scheduler", ["tsch-minimal", "orchestra"])
def test_a_line_of_forty_keeps_time(tsch, scheduler, slot):
    for seed in range(1, 5):
        run = tsch(line(41), scheduler=scheduler, slot=slot, routing="rpl", interval=300, duration=1800, RngRun=seed)
        assert run.status == 0 and run["at_sink"] == run["offered"] == 240


def test_beacons_go_often_at_first_and_leave_the_minimal_cell_free(tsch):
    def count(run, begin, end):
        return sum(begin <= float(time) < end for time, in run.tshark("frame.time_epoch", display="wpan.tsch.asn"))

    pair = tsch(line(2), "--pcap", scheduler="tsch-minimal", duration=1200)
    assert count(pair, 0, 100) > 60 and count(pair, 1000, 1200) <= 2 * 200 / 12
    room = tsch(ROOM, "--pcap", "--ns3::TdmaMac::TschBeaconPeriod=1", scheduler="msf", interval=60, duration=1600)
    assert count(room, 600, 1600) / (1000 / 1.01) == pytest.approx(0.25, abs=0.05)


def test_msf_negotiates_cells_from_the_parent(tsch):
    """Three packets a frame are more than the child's one autonomous cell carries."""
    run = tsch(line(2), "--pcap", scheduler="msf", routing="rpl", traffic="down", interval=0.34, warmup=600,
               duration=100)
    assert run["delivery_of_offered"] == 1 and run["mean_delay_s"] < 1
    # Four cells are used to 74 %. The backlog from the start fills up to two more for a while.
    assert 4 <= len(run.tshark("frame.number", display="wpan.6top_code == 1 && wpan.6top_cell_option_rx == 1")) <= 6


def test_msf_clears_the_old_cells_only_once_it_has_new_ones(tsch):
    places = "id,x,y\nn0,0,0\nn1,20,12\nn2,20,-12\nn3,40,0\n"
    run = tsch(places, "--pcap", "--joined", events="200,n1,off\n", scheduler="msf", radio="disk", range=26,
               hardware="ideal", interval=5, duration=500)
    frames = run.tshark("wpan.src16", "wpan.dst16", "wpan.6top_code", display="wpan.6top && wpan.addr16 == 4")
    assert frames.index(["0x0003", "0x0004", "0x00"]) < frames.index(["0x0004", "0x0002", "0x07"])


@pytest.mark.parametrize("flags", [["--scheduler=alice"], ["--scheduler=a3"],
                                   ["--scheduler=orchestra", "--ns3::TdmaMac::OrchestraSenderBased=true"]])
def test_parents_and_children_have_cells_both_ways(tsch, flags):
    """The common cell, which comes once a second here, could not carry this."""
    slow = [f"--ns3::TdmaMac::{name}CommonFrame=101" for name in ("Alice", "A3", "Orchestra")]
    run = tsch(line(3), *flags, *slow, routing="rpl", traffic="query", interval=2, warmup=60, duration=100)
    assert run["delivery_of_offered"] == 1 and run["mean_delay_s"] < 1.5


@pytest.mark.parametrize("flags", [["--scheduler=alice"], ["--scheduler=a3"],
                                   ["--scheduler=orchestra", "--ns3::TdmaMac::OrchestraSenderBased=true"]])
def test_a_relay_that_is_soon_back_from_a_reboot_learns_of_its_child_again(tsch, flags):
    """On four channels it often joins before its child has missed its beacons."""
    for seed in range(1, 7):
        run = tsch(line(3), *flags, "--rf-channels=4", events="10,n1,off\n15,n1,on\n", routing="rpl", radio="disk",
                   interval=8, duration=800, RngRun=seed)
        assert run["offered"] - run["at_sink"] <= 20


def test_a3_doubles_its_cells_with_the_load(tsch):
    """A frame of 0.4 s has at most 8 cells for a link. ALICE with such a frame has one."""
    idle, busy = (tsch(line(2), scheduler="a3", routing="rpl", interval=interval, warmup=60, duration=60)
                  for interval in (10, 0.08))
    alice = tsch(line(2), "--ns3::TdmaMac::AliceUnicastFrame=40", scheduler="alice", routing="rpl", interval=0.08,
                 warmup=60, duration=60)
    assert busy["delivery_of_offered"] == 1 and busy["mean_delay_s"] < 0.2 and alice["delivery_of_offered"] < 0.3
    assert idle["duty_cycle"] < busy["duty_cycle"] / 2


def test_a3s_receiver_does_not_take_garbled_frames_for_idle_cells(tsch):
    """A receiver that did would give up cells that its sender needs, and about half of these packets would be lost."""
    runs = [tsch(line(2), scheduler="a3", routing="rpl", loss=0.2, interval=0.3, warmup=60, duration=300, RngRun=seed)
            for seed in range(1, 9)]
    assert sum(run["at_sink"] for run in runs) > 0.7 * sum(run["offered"] for run in runs)
