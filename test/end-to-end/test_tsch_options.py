# SPDX-License-Identifier: GPL-2.0-only
"""TSCH's optional parts: clear channel assessment, bursts, and the subtype of 6P."""
import pytest

CCA = "--ns3::TdmaMac::TschCca=true"


@pytest.fixture
def pair(sim, write):
    places = write("id,x,y\n1,0,0\n2,10,0\n")
    return lambda *args, **flags: sim("--joined", *args, **{
        "positions": places, "scheduler": "orchestra", "traffic": "convergecast", "interval": 0, "duration": 60,
        **flags})


@pytest.mark.parametrize("slot", ["auto", "ours"])
def test_a_burst_takes_the_next_slots_on_the_same_channel(pair, slot):
    run = pair("--ns3::TdmaMac::TschBurst=4", "--pcap", slot=slot, interval=0.005, duration=20)
    assert run["throughput_per_s"] == pytest.approx(4 / 17 / (run["slot_us"] / 1e6), rel=0.06)
    frames = run.tshark("frame.time_epoch", "wpan-tap.ch_num", "wpan.pending", "wpan.frame_type",
                        display="wpan.ack_request == 1 || wpan.frame_type == 2")
    followed = [(first, second) for first, ack, second in zip(frames, frames[1:], frames[2:])
                if first[2] in ("1", "True") and ack[3] == "0x0002"]
    assert len(followed) > 300
    for first, second in followed:
        assert 1e6 * (float(second[0]) - float(first[0])) == pytest.approx(run["slot_us"], abs=5)
        assert first[1] == second[1]


@pytest.mark.parametrize("scheduler", ["tsch-minimal", "orchestra", "msf", "alice", "a3"])
def test_bursts_and_assessments_lose_nothing_over_lossy_hops(sim, write, scheduler):
    line = write("id,x,y\n" + "".join(f"{i + 1},{25 * i},0\n" for i in range(5)))
    run = sim("--ns3::TdmaMac::TschBurst=8", CCA, positions=line, scheduler=scheduler, routing="rpl", loss=0.05,
              hardware="typical", traffic="query", arrivals="poisson", interval=10, duration=200)
    assert run.status == 0 and run["delivery_of_offered"] == 1


def test_an_assessment_costs_listening_and_no_packet_on_a_clear_channel(pair):
    plain, careful = pair(), pair(CCA)
    assert careful["at_sink"] == plain["at_sink"] > 300
    more_s = (careful["duty_cycle"] - plain["duty_cycle"]) * 2 * plain["window_s"]
    assert more_s / plain["at_sink"] == pytest.approx(192e-6 + 128e-6, rel=0.1)


@pytest.mark.parametrize("channel", ["fast", "stock"])
def test_a_node_holds_its_frame_back_while_wifi_sends(sim, channel):
    def count_frames(*args):
        run = sim("--joined", "--pcap", *args, nodes=2, side=5, radio=None, channel=channel, scheduler="tsch-minimal",
                  hopping=12, wifi=1, traffic="convergecast", interval=0, duration=20, **{"wifi-load": 1})
        return len(run.tshark("frame.number"))

    assert count_frames() > 20 and count_frames(CCA) == 0


def test_a_slot_without_time_for_an_assessment_is_refused(pair):
    pair(CCA, slot="ours").assert_refused("too short", "TschCca")


def test_6p_can_have_the_subtype_of_its_rfc(pair):
    flags = {"scheduler": "msf", "interval": 0.5, "warmup": 400}
    draft, final = pair("--pcap", **flags), pair("--pcap", "--ns3::TdmaMac::TschDraftSubtype=false", **flags)
    assert draft["at_sink"] == final["at_sink"] == final["offered"]
    old, new = ((run.out / "air.pcap").read_bytes() for run in (draft, final))
    messages = draft.tshark("frame.number", display="wpan.6top")
    assert sum(both == (0xc9, 1) for both in zip(old, new)) >= len(messages) > 4
