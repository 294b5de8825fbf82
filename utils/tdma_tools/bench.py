# SPDX-License-Identifier: GPL-2.0-only
"""Times whole processes: the fast channel against the stock one, light loads, a day, large networks and the set-up.

The density is that of 300 nodes on 250 m by 250 m, on the logdistance radio.
"""
import argparse
import csv
import itertools
import math
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

# Nothing large, since a child's peak memory starts from its parent's.
from .jobs import SIMULATOR, Row, positive

SATURATED = "--scheduler=central --traffic=neighbors --interval=0"
PLAIN = "--ns3::TdmaMac::InterferenceMargin=0"
CSMA = "--scheduler=csma --traffic=neighbors --interval=0.075"
COLLECTING = "--connected --sink=center --acks"
# Name, nodes, flags.
PAIRS = [
    ("central", 1000, f"{SATURATED} --duration=0.5"),
    ("central-longer", 1000, f"{SATURATED} --duration=2"),
    ("central-two-hop", 1000, f"{SATURATED} {PLAIN} --duration=0.2"),
    ("csma", 1000, f"{CSMA} --duration=0.4"),
    ("central", 300, f"{SATURATED} --duration=1"),
    ("central-two-hop", 300, f"{SATURATED} {PLAIN} --duration=1"),
    ("csma", 300, f"{CSMA} --duration=2"),
    ("two-phase", 300, "--traffic=neighbors --interval=0 --duration=5"),
    ("cells", 300, f"--scheduler=cells {COLLECTING} --interval=5 --duration=20"),
    ("orchestra", 300, f"--scheduler=orchestra --joined {COLLECTING} --interval=100 --duration=200"),
]
ON_LINKS = [
    ("central", f"{SATURATED} --duration=10"),
    ("two-phase", "--acks --interval=20 --duration=120"),
    ("orchestra", "--scheduler=orchestra --joined --interval=60 --duration=300"),
    ("csma", "--scheduler=csma --acks --interval=5 --duration=120"),
]
HOURS = ("cells", "cells --delay-goal=1", "orchestra", "orchestra --routing=rpl",
         "orchestra --routing=rpl --preset=short")
LIGHT = f"{COLLECTING} --interval=60"
DAYS = [("two-phase", "ideal"), ("orchestra --joined", "ideal"), ("cells", "ideal"), ("two-phase", "typical")]
SET_UPS = [("all in range", 100, "--side=20"), ("logdistance", 300, ""), ("shadowing", 300, "--radio=shadowing")]
PARTS = ("ratios", "links", "light", "hour", "day", "scaling", "large", "setup")


@dataclass
class Timing:
    seconds: float
    megabytes: float
    status: int
    summary: Row
    frames: float
    writing_s: float

    def __getitem__(self, column: str) -> float:
        return float(self.summary[column] or "nan")


def measure(nodes: int, flags: str, channel: str = "fast") -> Timing:
    with tempfile.TemporaryDirectory() as out:
        side = [] if "--side" in flags else [f"--side={250 * math.sqrt(nodes / 300):.1f}"]
        field = [] if "--links" in flags else [f"--nodes={nodes}", *side]
        command = [str(SIMULATOR), *field, f"--channel={channel}", f"--out={out}", *flags.split()]
        start = time.monotonic()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.monotonic() - start
        errors = process.communicate()[1]
        if not (Path(out) / "summary.csv").exists():
            raise SystemExit(f"bench: {' '.join(command)} failed: {errors}")
        with open(Path(out) / "summary.csv", newline="") as file:
            summary = next(csv.DictReader(file))
        with open(Path(out) / "nodes.csv", newline="") as file:
            receivers = sum(len(node["receivers"].split()) for node in csv.DictReader(file))
        # The summary is the first result to be written.
        writing_s = max(file.stat().st_mtime for file in Path(out).iterdir()) - Path(out, "summary.csv").stat().st_mtime
    # Of a run in which each node sends to all its receivers.
    frames = nodes * (float(summary["sent"]) / max(receivers, 1) + float(summary["control_frames_per_node"] or 0))
    return Timing(seconds, usage.ru_maxrss / 1024, os.waitstatus_to_exitcode(status), summary, frames, writing_s)


def compare_channels(jobs: int, cases: Sequence[tuple[str, int, str]]) -> None:
    print(f"{'case':16} {'nodes':>6} {'stock s':>8} {'fast s':>7} {'ratio':>6} {'stock %':>8} {'fast %':>7}"
          f" {'fast MB':>8} {'writing %':>10}")
    with ThreadPoolExecutor(jobs) as pool:
        timings = [[pool.submit(measure, nodes, flags, channel) for channel in ("stock", "fast")]
                   for _, nodes, flags in cases]
        for (name, nodes, _), pair in zip(cases, timings):
            stock, fast = (future.result() for future in pair)
            print(f"{name:16} {nodes:6} {stock.seconds:8.1f} {fast.seconds:7.2f} "
                  f"{stock.seconds / fast.seconds:6.1f} {100 * stock['delivery']:8.2f} {100 * fast['delivery']:7.2f}"
                  f" {fast.megabytes:8.0f} {100 * fast.writing_s / fast.seconds:10.1f}", flush=True)


def ratios(jobs: int, scale: float) -> None:
    compare_channels(jobs, [(name, round(nodes * scale), flags) for name, nodes, flags in PAIRS])


def links(scale: float) -> None:
    """A grid of listed links, which get worse with their length, and a sink in the middle."""
    width = max(3, round(15 * math.sqrt(scale)))
    ratio_by_square = {1: 1, 2: 0.9, 4: 0.4, 5: 0.4}
    rows = ["src,dst,pdr"]
    for one, other in itertools.permutations(range(width**2), 2):
        square = (one % width - other % width)**2 + (one // width - other // width)**2
        rows += [f"{one},{other},{ratio_by_square[square]}"] if square in ratio_by_square else []
    with tempfile.NamedTemporaryFile("w", suffix=".csv") as table:
        print(*rows, sep="\n", file=table, flush=True)
        compare_channels(1, [(f"{name}, links", width**2, f"--links={table.name} --sink={width**2 // 2} {flags}")
                             for name, flags in ON_LINKS])


def hour(scale: float) -> None:
    """The field on which the manual compares the schemes."""
    for scheduler in HOURS:
        timing = measure(max(2, round(100 * scale)), f"{LIGHT} --side={150 * math.sqrt(scale):.1f} --arrivals=poisson "
                         f"--hardware=typical --duration={3600 * scale} --scheduler={scheduler}")
        print(f"{timing['window_s'] / 3600:.1f} simulated hours, {scheduler}: {timing.seconds:.1f} s, "
              f"with a delay of {1000 * timing['mean_delay_s']:.0f} ms", flush=True)


def light(scale: float) -> None:
    """The cost of a simulated second, with the set-up taken off by a second run without that time."""
    nodes = round(1000 * scale)
    for scheduler, seconds in ("two-phase", 1200), ("cells", 240), ("orchestra --joined", 240):
        flags = f"{LIGHT} --scheduler={scheduler}"
        short, long = (measure(nodes, f"{flags} --duration={duration}") for duration in (1, 1 + seconds))
        cost = 1000 * (long.seconds - short.seconds) / (long["window_s"] - short["window_s"])
        print(f"light, {scheduler.split()[0]}, {nodes} nodes: {cost:.1f} ms a simulated second, "
              f"{long.megabytes:.0f} MB, {100 * long['delivery_of_offered']:.2f} % delivered", flush=True)


def day(scale: float) -> None:
    for scheduler, hardware in DAYS:
        timing = measure(max(2, round(100 * scale)),
                         f"{LIGHT} --scheduler={scheduler} --hardware={hardware} --duration={86400 * scale}")
        print(f"{timing['window_s'] / 3600:.1f} simulated hours, {scheduler}, {hardware}, {timing['nodes']:.0f} nodes: "
              f"{timing.seconds:.0f} s, {timing.megabytes:.0f} MB, {100 * timing['delivery']:.2f} % delivered",
              flush=True)


def grow(name: str, flags: str, scale: float) -> None:
    costs, sizes = [], []
    for nodes in round(1000 * scale), round(10000 * scale):
        timing = measure(nodes, flags)
        costs.append(1e6 * timing.seconds / timing.frames)
        sizes.append(1024 * timing.megabytes / nodes)
        print(f"{name}, {nodes} nodes: {timing.seconds:.1f} s, {timing.megabytes:.0f} MB, {costs[-1]:.0f} us a frame, "
              f"{sizes[-1]:.0f} kB a node, {100 * timing.writing_s / timing.seconds:.1f} % writing; "
              f"{'valid' if timing.status == 0 else 'NOT VALID'}, {timing['slots']:.0f} slots, "
              f"ready after {timing['ready_s']:.1f} s, {100 * timing['delivery']:.2f} % delivered", flush=True)
    print(f"the time for a frame grows {costs[1] / costs[0]:.2f} times, and a node's memory {sizes[1] / sizes[0]:.2f}")


def scaling(scale: float) -> None:
    grow("central", f"{SATURATED} --duration=1", scale)


def large(scale: float) -> None:
    grow("two-phase", "--traffic=neighbors --duration=10", scale)


def setup(scale: float) -> None:
    for name, nodes, flags in SET_UPS:
        timing = measure(max(2, round(nodes * scale)), f"{flags} --traffic=none")
        print(f"set-up, {name}, {timing['nodes']:.0f} nodes: ready after {timing['ready_s']:.1f} simulated s, "
              f"{timing['slots']:.0f} slots, {timing['control_frames_per_node']:.0f} frames a node; "
              f"{timing.seconds:.1f} s, {timing.megabytes:.0f} MB", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(prog="utils/run bench", description=__doc__)
    parser.add_argument("--only", choices=PARTS, nargs="+", default=PARTS, help="the parts to run (all)")
    parser.add_argument("--jobs", type=positive, default=1, help="processes at a time for the ratios (1)")
    parser.add_argument("--shrink", type=positive, default=1, help="divide every network's size by this (1)")
    args = parser.parse_args()
    if not SIMULATOR.exists():
        print(f"bench: {SIMULATOR} is missing (run utils/run build)", file=sys.stderr)
        return 2
    if "ratios" in args.only:
        ratios(args.jobs, 1 / args.shrink)
    for part in links, light, hour, day, scaling, large, setup:
        if part.__name__ in args.only:
            part(1 / args.shrink)
    return 0
