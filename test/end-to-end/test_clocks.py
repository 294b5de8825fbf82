# SPDX-License-Identifier: GPL-2.0-only
"""Time along many hops, and in a crowd."""
import math

import pytest

GUARD_US = 84  # on typical hardware
RADIUS = 12 / math.sin(math.pi / 100)
SHAPES = {"line": [(24 * i, 0) for i in range(101)],
          "ring": [(RADIUS * math.cos(math.tau * i / 100), RADIUS * math.sin(math.tau * i / 100)) for i in range(100)]}


def table(places):
    return "id,x,y\n" + "".join(f"{i},{x:.1f},{y:.1f}\n" for i, (x, y) in enumerate(places))


@pytest.mark.parametrize("shape", SHAPES)
def test_a_hundred_hops_lose_no_frame_to_clocks(sim, write, shape):
    """Clocks are farthest apart in the first minutes, while the rates spread along the hops."""
    for seed in range(1, 9):
        run = sim(positions=write(table(SHAPES[shape])), radio="logdistance", hardware="typical", traffic="neighbors",
                  duration=200, RngRun=seed)
        assert run.status == 0 and run["delivery_of_offered"] == 1 and 0 < run["max_skew_us"] < GUARD_US


def test_twenty_hops_keep_time_in_short_cycles(sim, write):
    for seed in range(1, 9):
        run = sim(positions=write(table(SHAPES["line"][:21])), drift=40, traffic="convergecast", duration=600,
                  RngRun=seed)
        run.assert_valid()
        assert run["delivery"] == 1 and 0 < run["max_skew_us"] < 70 and 0.04 < run["upkeep_share"] < 0.05


def test_clocks_in_a_crowd_do_not_swing(sim):
    """A node hears each of 39 neighbours only once in ten cycles or less, so it steers by old news."""
    run = sim(nodes=40, side=15, radio="logdistance", hardware="typical", duration=600)
    assert run.status == 0 and run["max_skew_us"] < GUARD_US / 2


def test_temperature_moves_a_clocks_rate_as_far_as_it_is_told_to(sim):
    """TSCH's coordinator sends its beacons by its own clock."""
    def find_spread_ppm(*args):
        run = sim("--pcap", *args, nodes=1, scheduler="tsch-minimal", hardware="typical", duration=3700)
        beacons = [(float(time), int(asn) / 100) for time, asn in run.tshark("frame.time_epoch", "wpan.tsch.asn")]
        marks = list({int(time // 20): (time, own) for time, own in beacons}.values())
        rates = [1e6 * ((b[1] - a[1]) / (b[0] - a[0]) - 1) for a, b in zip(marks, marks[1:]) if b[0] > a[0] + 10]
        assert max(map(abs, rates)) < 40.2
        return max(rates) - min(rates)

    assert find_spread_ppm() == pytest.approx(3, abs=0.4)
    assert find_spread_ppm("--ns3::TdmaMac::ClockWander=0") < 0.3


def test_a_neighbour_that_is_seldom_heard_does_not_drive_the_rates_apart(sim, public_data):
    """Some nodes of this trace are heard so seldom that their leads exceed the guard. If rates followed such a lead in
    one step, all clocks would end up milliseconds apart."""
    runs = [sim("--replay", links=public_data("testbed_dense.txt.gz"), hopping="15,25,26,20", radio=None,
                routing="tree", hardware="typical", traffic="convergecast", arrivals="poisson", acks="true", interval=6,
                warmup=60, duration=120, RngRun=seed) for seed in (2202, 2244, 2258)]
    assert all(run["delivery_of_offered"] > 0.95 for run in runs)
    assert 84 < max(run["max_skew_us"] for run in runs) < 250
