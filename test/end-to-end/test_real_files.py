# SPDX-License-Identifier: GPL-2.0-only
"""Kinds of file that people have: each is read rightly, or its doubt is named."""
import gzip
import math
import resource
import signal
import subprocess
import time
from contextlib import contextmanager

import pytest
from conftest import BUILD, ROOT

INPUTS = ROOT / "test" / "end-to-end" / "inputs"


def links(run):
    assert run.status == 0, run.stderr
    return {frozenset((node["id"], other)) for node in run.table("nodes.csv") for other in node["receivers"].split()}


def assert_line(run, length):
    ids = [node["id"] for node in run.table("nodes.csv")]
    assert len(ids) == length and links(run) == set(map(frozenset, zip(ids, ids[1:])))


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("flag, name, length, warning", [
    ("positions", "degrees-named.csv", 4, ""), ("positions", "hash-ids.csv", 4, "#1"),
    ("positions", "cooja-range.csc", 2, "50 m"), ("positions", "cooja-positions.dat", 3, ""),
    ("links", "matrix-3.txt", 3, ""), ("links", "matrix-4.csv", 4, ""), ("links", "self-link.csv", 3, "itself"),
    ("links", "dimacs-no-p.col", 4, ""), ("links", "absent-channels.k7", 3, ""), ("links", "tossim.txt", 3, ""),
    ("links", "inet.txt", 3, ""), ("links", "tsch-sim.json", 3, "")])
def test_a_line_is_read_as_one(sim, write, pack, flag, name, length, warning):
    run = sim(**{flag: write(pack((INPUTS / name).read_bytes()))})
    assert_line(run, length)
    assert warning in run.stderr


@pytest.mark.parametrize("flag, name, word", [
    ("positions", "degrees-as-xy.csv", "degrees"), ("positions", "two-sites.json", "--site"),
    ("links", "edges-other-header.csv", "header"), ("links", "edges-count-line.txt", "count")])
def test_a_doubt_is_named(sim, flag, name, word):
    assert word in sim(**{flag: INPUTS / name}).stderr


@pytest.mark.parametrize("flag, text, word", [
    ("positions", "id,x,y\n#1,n/a,0\n2,20,0\n3,40,0", "n/a"), ("links", "src,dst,PDR (%)\n", "header"),
    ("links", "gain 0 1 -70\ngain 1 NaN -70\n", "FROM TO")])
def test_a_broken_row_is_not_passed_over(sim, write, flag, text, word):
    run = sim(**{flag: write(text)})
    assert run.status == 2 and word in run.stderr


def test_degrees_are_projected(sim):
    places = [(float(node["x"]), float(node["y"]))
              for node in sim(positions=INPUTS / "degrees-named.csv").table("nodes.csv")]
    assert [math.dist(a, b) for a, b in zip(places, places[1:])] == pytest.approx([22] * 3, abs=0.5)


def test_ids_and_sites(sim):
    assert [node["id"] for node in sim(positions=INPUTS / "node-id.json").table("nodes.csv")] == ["gate", "shed"]
    assert links(sim(positions=INPUTS / "two-sites.json", site="south")) == {frozenset(("s1", "s2"))}
    sim(positions=INPUTS / "two-sites.json", site="east").assert_refused("north", "south")


def test_thresholds_are_exact(sim):
    for radio in "disk", "logdistance":
        assert_line(sim(positions=INPUTS / "exactly-at-range.csv", range=0.3, radio=radio), 4)
    assert links(sim(links=INPUTS / "at-threshold.csv")) == {frozenset("12")}
    assert links(sim(links=INPUTS / "percent-column.csv")) == {frozenset("12"), frozenset("34")}
    assert links(sim(positions=INPUTS / "cooja-range.csc", range=30)) == set()


def test_cooja_positions_also_move_nodes(sim):
    assert sim(mobility=INPUTS / "cooja-positions.dat", duration=1, settle=20)["nodes"] == 3


@pytest.mark.parametrize("text", [
    "1 @Paris,+France + bb (1) -> <2> =a.net r0\n2 @Lyon,+France (2) &1 -> <1> <3> {-9} =b.net r0\n"
    "3 @Nice,+France (1) -> <2> =c.net r0\n-9 =x.org r1\n",
    "Paris,+France1 Lyon,+France2 2.5\nLyon,+France2 Paris,+France1 2.5\nLyon,+France2 Nice,+France3 7\n"])
def test_rocketfuel(sim, write, text):
    assert_line(sim(links=write(text)), 3)
    sim(links=write(text + "broken\n")).assert_refused("Rocketfuel")


def trace(ratio_at):
    rows = [f"2020-01-01T00:{second // 60:02}:{second % 60:02}.0,{a},{b},{channel},-70,{ratio_at(second, channel)},100"
            for second in (0, 60) for channel in range(11, 27) for a, b in ((0, 1), (1, 0))]
    head = f'{{"location": "a", "node_count": 2, "channels": {list(range(11, 27))}}}'
    return "\n".join([head, "datetime,src,dst,channel,mean_rssi,pdr,tx_count", *rows])


def test_a_trace_is_replayed_over_time(sim, write):
    flags = {"links": write(trace(lambda second, _: 1 if second == 0 else 0)), "usable": 0.4, "scheduler": "csma",
             "traffic": "convergecast", "interval": 0.1, "duration": 120}
    for replay, early_share in ("true", 1), ("false", 0.5):
        assert sim(**{**flags, "duration": 50}, replay=replay)["delivery"] == pytest.approx(early_share, abs=0.07)
    assert sim(**flags, replay="true")["delivery"] == pytest.approx(0.5, abs=0.01)


def test_a_trace_is_replayed_by_channel(sim, write):
    path = write(trace(lambda _, channel: 1 if channel < 23 else 0))
    flags = {"links": path, "replay": "true", "traffic": "convergecast", "interval": 0.3, "duration": 150}
    assert sim(**flags, scheduler="csma")["delivery"] == 1
    # A retry would go on another channel, and hide the four that are dead.
    assert sim(**flags, scheduler="tsch-minimal", joined="true", retries=0)["delivery"] == pytest.approx(0.75, abs=0.07)


def limited(limit, amount, out, *flags):
    return subprocess.run([BUILD / "tdma-sim", f"--out={out}", *flags], capture_output=True, text=True, timeout=60,
                          preexec_fn=lambda: resource.setrlimit(limit, (amount, amount)))


def test_a_capture_that_cannot_be_written_fails_the_run(tmp_path):
    run = limited(resource.RLIMIT_FSIZE, 100_000, tmp_path, "--nodes=10", "--side=30", "--interval=0", "--pcap")
    assert run.returncode == 2 and ".pcap" in run.stderr and list(tmp_path.iterdir()) == []


def test_a_run_that_is_out_of_memory_says_so(tmp_path):
    run = limited(resource.RLIMIT_DATA, 200_000_000, tmp_path, "--nodes=20000", "--side=2000")
    assert (run.returncode, run.stderr, list(tmp_path.iterdir())) == (2, "tdma-sim: out of memory\n", [])


@contextmanager
def endless_run(out, *flags):
    with subprocess.Popen([BUILD / "tdma-sim", f"--out={out}", "--duration=10000000", *flags]) as run:
        try:
            while run.poll() is None and not list(out.glob("*/scenario.xml")):
                time.sleep(0.01)
            yield run
        finally:
            run.kill()


@pytest.mark.parametrize("flags", [["--pcap"], ["--compare=two-phase"]])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_leaves_nothing(tmp_path, number, flags):
    with endless_run(tmp_path, *flags) as run:
        time.sleep(0.2)
        run.send_signal(number)
        assert run.wait(30) == -number and list(tmp_path.iterdir()) == []


def test_the_next_run_removes_what_a_killed_one_left_but_not_the_files_of_a_live_one(sim, tmp_path):
    with endless_run(tmp_path):
        assert sim(nodes=2, out=tmp_path).status == 0 and len(list(tmp_path.glob(".unfinished-*"))) == 1
    assert sim(nodes=2, out=tmp_path).status == 0 and list(tmp_path.glob(".*")) == []


@pytest.mark.parametrize("flag, head, row", [
    ("positions", b"", b"1 2\n"), ("links", b"", b"1 2\n"), ("positions", b"[", b"0,"),
    ("links", b"<graphml>", b"<a/>")])
def test_a_huge_file_is_refused_within_500_mb(tmp_path, write, flag, head, row):
    path = write(head + row * (60_000_000 // len(row)))
    run = limited(resource.RLIMIT_DATA, 500_000_000, tmp_path / "out", f"--{flag}={path}")
    path.unlink()
    assert run.returncode == 2 and "the limit of" in run.stderr, run.stderr


def test_the_size_limit_holds_for_what_gzip_gives(sim, write):
    sim(links=write(gzip.compress(b"1 2\n" * 20_000_000, 1))).assert_refused("64 MiB")
    sim(links=write((INPUTS / "packed.k7.gz").read_bytes()[:-20])).assert_refused("gzip")


def test_too_dense_a_field_is_refused(sim):
    sim(nodes=20000, side=1).assert_refused("255")
