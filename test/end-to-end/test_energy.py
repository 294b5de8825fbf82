# SPDX-License-Identifier: GPL-2.0-only
import pytest

PAIR = "id,x,y\na,0,0\nb,10,0\n"
OFF_MW, RX_MW, TX_MW = 3 * 0.0002, 3 * 11.8, 3 * 13.8
WAKE_MJ = 3 * 0.3 * 210e-6


def rows(run, period):
    return [{key: float(value) for key, value in row.items() if key not in ("id", "period")}
            for row in run.table("energy.csv") if row["period"] == period]


def test_tdma_matches_a_case_worked_by_hand(sim, write):
    # Two slots of 2180 us. Each node sends 100 frames of 57 bytes, after 242 us of turnaround and
    # guard, hears as many, and looks
    # in each other frame for 292 us, and the 160 of a sync header.
    run = sim(positions=write(PAIR), scheduler="central", traffic="neighbors", interval=0.1, duration=10)
    busy_s = 100 * (242 + 57 * 32) * 1e-6
    rx_s = busy_s + (10 / 4360e-6 - 100) * 452e-6
    off_s = 10 - busy_s - rx_s
    off_mj = off_s * OFF_MW + (10 / 4360e-6 + 100) * WAKE_MJ
    for row in rows(run, "traffic"):
        assert (row["tx_s"], row["rx_s"], row["off_s"]) == pytest.approx((busy_s, rx_s, off_s), rel=0.011)
        assert row["off_mj"] == pytest.approx(off_mj, rel=0.003)
    assert run["energy_mj_per_node"] == pytest.approx(busy_s * TX_MW + rx_s * RX_MW + off_mj, rel=0.003)
    assert run["setup_energy_mj_per_node"] == 0


def test_the_stock_device_listens_whenever_it_does_not_send(sim, write):
    run = sim(positions=write(PAIR), scheduler="csma", traffic="neighbors", interval=0.1, duration=10)
    tx_s = rows(run, "traffic")[0]["tx_s"]
    assert tx_s == pytest.approx(100 * (57 * 32 + 192) * 1e-6, rel=0.011)
    assert run["energy_mj_per_node"] == pytest.approx(tx_s * TX_MW + (10 - tx_s) * RX_MW, rel=0.001)


def test_set_up_is_counted_apart(sim):
    run = sim(nodes=1, duration=100)
    setup = rows(run, "setup")[0]
    assert setup["rx_s"] + setup["tx_s"] == pytest.approx(run["ready_s"])
    assert run["setup_energy_mj_per_node"] == pytest.approx(RX_MW * setup["rx_s"] + TX_MW * setup["tx_s"])
    assert rows(run, "traffic")[0]["off_mj"] == pytest.approx(100 * OFF_MW, rel=0.001)


@pytest.mark.parametrize("scheduler", ["two-phase", "csma"])
def test_a_node_stops_when_its_battery_is_empty(sim, write, scheduler):
    run = sim("--pcap", positions=write(PAIR), scheduler=scheduler, battery=0.1, traffic="neighbors",
              interval=0.1, duration=60)
    assert run.status == 0 and run["depleted"] == 2 and "ran out" in run.stdout
    assert run["energy_mj_per_node"] == pytest.approx(100, rel=0.001)
    alive_s = max(sum(value for part in parts for key, value in part.items() if key.endswith("_s"))
                  for parts in zip(rows(run, "setup"), rows(run, "traffic")))
    assert alive_s - 0.2 < float(run.tshark("frame.time_epoch")[-1][0]) < alive_s < 30


def test_batteries_that_end_the_set_up_are_named(sim, write):
    run = sim(positions=write(PAIR), battery=0.005)
    assert run.status == 1 and "batteries" in run.stderr
