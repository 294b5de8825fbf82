# SPDX-License-Identifier: GPL-2.0-only
"""Joins, failures, movement and drift."""
import os
import subprocess

import pytest
from conftest import BUILD
from tdma_tools.made_inputs import churn, random_waypoint


def failed(events):
    return [line.split(",")[1] for line in events.splitlines() if line.endswith("off")]


@pytest.mark.parametrize("flags", [{}, {"loss": 0.1}, {"frames": "local"}, {"mode": "unicast"}, {"drift": 40}])
def test_joins_and_failures_are_repaired_in_ten_seconds(small, write, flags):
    run = small(events=write(churn(30, 1)), traffic="neighbors", interval=1, **flags)
    run.assert_valid(broadcast="mode" not in flags, off=failed(churn(30, 1)))
    assert 0 < run["repair_s"] < 10 and run["off"] == 3
    assert max(float(spell["after_change_s"]) for spell in run.table("repairs.csv")) == run["repair_s"]
    assert {n["id"] for n in run.table("nodes.csv") if n["slot"] == "0"} == set(failed(churn(30, 1)))
    assert run["delivery"] > 0.97 - flags.get("loss", 0)


def test_a_late_node_gets_a_perfect_clock_exactly_right(small, write):
    run = small(events=write("1.0000004,7,on"), radio="logdistance", traffic="neighbors", interval=0, duration=10)
    assert run["max_skew_us"] == 0 and run["delivery"] > 0.995


def test_without_upkeep_a_late_node_is_not_repaired(small, write):
    run = small(events=write("1,7,on\n1,8,on\n1,9,on"), upkeep=0)
    assert run.status == 1 and "nothing repairs" in run.stderr
    assert run.table("summary.csv")[0]["repair_s"] == ""


def test_one_join_moves_only_its_neighbours(small, write):
    events = write("time_s,node,action\n5,7,on")
    before, after = small(events=events, duration=4), small(events=events, duration=60)
    assert "come after --duration" in before.stderr
    after.assert_valid()
    moved = {a["id"] for a, b in zip(before.table("nodes.csv"), after.table("nodes.csv")) if a["slot"] != b["slot"]}
    assert {"7"} <= moved <= after.neighbors(30)["7"] | {"7"}


@pytest.mark.parametrize("scheduler", ["two-phase", "central", "csma"])
def test_every_mac_sees_the_same_events(sim, write, scheduler):
    run = sim(positions=write("id,x,y\na,0,0\nb,9,0", "p.csv"), events=write("10,b,off\n20,b,on"),
              scheduler=scheduler, traffic="neighbors", interval=1, duration=40)
    assert run.status == 0 and 58 <= run["offered"] <= 60 and run["delivered"] >= 50
    seconds = {row["id"]: sum(float(row[state]) for state in ("off_s", "rx_s", "tx_s"))
               for row in run.table("energy.csv") if row["period"] == "traffic"}
    assert seconds["a"] - seconds["b"] == pytest.approx(10, abs=0.01)


def test_convergecast_goes_round_a_failed_relay(sim, write):
    square = write("id,x,y\nsink,0,0\nb,25,0\nc,0,25\nfar,25,25", "p.csv")
    run = sim(positions=square, events=write("5,b,off"), mode="unicast", traffic="convergecast", interval=0.5)
    assert run.table("nodes.csv")[3]["receivers"] == "c" and run["delivery"] > 0.98


@pytest.mark.parametrize("flags", [{"scheduler": "drand"}, {"scheduler": "dtss"}, {"reducer": "dslr"},
                                   {"radio": "logdistance", "ns3::TdmaMac::InterferenceMargin": 10}])
def test_every_set_up_works_on_drifting_clocks(small, flags):
    run = small(drift=100, traffic="neighbors", interval=0.5, **flags)
    run.assert_valid()
    assert run["delivery"] > 0.995 and run["ready_s"] < 40


def test_moving_nodes_reach_those_in_range(sim, write):
    trace = write(random_waypoint(30, 1, 40, side_m=95))
    run = sim(mobility=trace, traffic="neighbors", interval=0.5, duration=40, settle=20)
    run.assert_valid()
    assert run["delivery"] > 0.95 and run["repair_s"] < 10 and run["slot_changes"] > 5
    stale = sim(mobility=trace, traffic="neighbors", interval=0.5, duration=40, scheduler="central")
    assert stale.status == 1 and stale["delivery"] < 0.8


def test_two_components_with_their_own_time_become_one(sim, write):
    starts = "".join(f"$node_({i}) set X_ {10 * i + 100 * (i > 2)}\n$node_({i}) set Y_ 0\n" for i in range(5))
    moves = "".join(f'$ns_ at 2 "$node_({i}) setdest {10 * i} 0 20"\n' for i in (3, 4))
    run = sim(mobility=write(starts + moves), drift=40, duration=60)
    run.assert_valid()
    assert [node["x"] for node in run.table("nodes.csv")] == ["0", "10", "20", "30", "40"]
    assert run["slots"] >= 5


def test_a_new_destination_cuts_a_journey_short(sim, write):
    run = sim(mobility=write('$node_(0) set X_ 0\n$node_(0) set Y_ 0\n$ns_ at 3 "$node_(0) setdest 3 -4 2"\n'
                             '$ns_ at 0 "$node_(0) setdest 100 0 1"\n$ns_ at 9 "$node_(0) set Z_ 7"\n'))
    assert [run.table("nodes.csv")[0][axis] for axis in "xyz"] == ["3", "-4", "7"]


@pytest.mark.parametrize("content", [
    "Action;Node;Time (s)\r\nOFF;2;1,5\r\n",
    "1.5, 2, off", "Plan B\n\n# first\n1.5 2 off\n", "1.5\t2\toff".encode("utf-16")])
def test_ordinary_events_read_like_clean_ones(sim, write, content):
    clean = sim(nodes=3, side=9, events=write("time_s,node,action\n1.5,2,off\n", "clean.csv"))
    assert sim(nodes=3, side=9, events=write(content)).table("energy.csv") == clean.table("energy.csv")


@pytest.mark.parametrize("flag, content, words", [
    ("events", "time_s,node,action\n1,9,off", [":2:", "no node '9'"]),
    ("events", "1,1,off\n2,1,reboot", [":2:", "'reboot'"]),
    ("events", "1,1,off\n-2,2,off", [":2:", "'-2'"]),
    ("events", "5,1,off\n2,1,off", [":1:", "already off", "line 2"]),
    ("events", "time_s,node,action\n#DIV/0!,1,off", [":2:", "'#DIV/0!'"]),
    ("events", "", ["expected rows"]),
    ("mobility", "$node_(0) set X_ 1\n$node_(0) fly", [":2:", "expected"]),
    ("mobility", '$ns_ at 1 "$node_(0) setdest 1 1 -1"', [":1:", "'-1'"]),
    ("mobility", "$node_(3) set X_ 1", [":1:", "no node 3"]),
])
def test_a_bad_file_is_refused_with_its_line(sim, write, flag, content, words):
    sim(nodes=3, **{flag: write(content)}).assert_refused("input.txt", *words)


@pytest.mark.parametrize("args, words", [
    (["--drift=40", "--upkeep=0"], ["need upkeep"]),
    (["--drift=40", "--ns3::TdmaMac::GuardTime=15us"], ["GuardTime", "20 us"]),
    (["--drift=40", "--ns3::TdmaMac::GuardTime=100us", "--ns3::TdmaMac::LearnClockRate=0"], ["GuardTime", "320 us"]),
    (["--drift=1000", "--ns3::TdmaMac::LearnClockRate=0"], ["UpkeepWindow", "8050 us"]),
    (["--upkeep=0.01"], ["UpkeepWindow"]),
    (["--drift=40", "--scheduler=central"], ["--drift", "central"]),
    (["--hardware=typical", "--scheduler=central"], ["--hardware=typical", "central"]),
])
def test_impossible_clocks_are_refused(sim, args, words):
    sim(*args).assert_refused(*words)


def peak_kilobytes(tmp_path, seconds):
    process = subprocess.Popen([BUILD / "tdma-sim", "--nodes=3", "--side=9", "--radio=disk", "--drift=40",
                                "--payload=114", "--ns3::TdmaMac::SlotDuration=100ms", "--interval=2",
                                f"--duration={seconds}", f"--out={tmp_path}"], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return usage.ru_maxrss


def test_a_day_takes_no_more_memory_than_an_hour(tmp_path):
    assert peak_kilobytes(tmp_path, 86400) < peak_kilobytes(tmp_path, 3600) + 1000


def test_nothing_leaks(tmp_path, write):
    result = subprocess.run(["valgrind", "--error-exitcode=9", "--leak-check=full", BUILD / "tdma-sim", "--nodes=5",
                             "--side=30", "--drift=40", "--acks", "--pcap", "--battery=9", f"--out={tmp_path}",
                             f"--events={write('1,2,off' + chr(10) + '3,2,on')}"], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


def test_a_run_waits_for_a_repair_that_begins_in_its_last_second(sim):
    flags = {"nodes": 25, "side": 75, "connected": 1, "radio": "logdistance", "hardware": "typical", "rf-channels": 16,
             "wifi": "1,6,11", "wifi-load": 0.5, "warmup": 0, "RngRun": 6}
    long = sim(duration=30, **flags)
    seen = float(long.table("repairs.csv")[0]["start_s"])
    # A quiet network is judged only about once a second, so the repair began up to that much earlier.
    runs = [sim(duration=seen - long["ready_s"] - early, **flags) for early in (0.1, 0.3, 0.5)]
    assert [run.status for run in runs] == [0, 0, 0]
    repairs = [repair for run in runs for repair in run.table("repairs.csv")]
    assert repairs and all(float(repair["start_s"]) < seen < float(repair["end_s"]) for repair in repairs)
