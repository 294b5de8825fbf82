# SPDX-License-Identifier: GPL-2.0-only
"""Input files that are made for each run, such as its events. A flag asks for one by name: --events=@churn."""
import hashlib
import math
import random
from collections import Counter
from pathlib import Path
from typing import Callable, Sequence

from .jobs import FILE_FLAGS, Flags, Job, UsageError, make_jobs, run_jobs

SIDE_M = 250
JOINER = "1"
# By this time, the cell scheduler's network has settled.
CALM_S = 150


def churn(nodes: int, seed: int) -> str:
    """After a second, a tenth of the nodes are switched on and another tenth fail."""
    chosen = random.Random(seed).sample(range(1, nodes + 1), nodes // 10 * 2)
    return "time_s,node,action\n" + "".join(f"1,{node},{('on', 'off')[i % 2]}\n" for i, node in enumerate(chosen))


def random_waypoint(nodes: int, seed: int, seconds: float, side_m: float = SIDE_M) -> str:
    """An ns-2 trace at 1 m/s without pauses, in which all nodes stop after `seconds`."""
    draw = random.Random(seed)
    lines = []
    for node in range(nodes):
        here = (draw.uniform(0, side_m), draw.uniform(0, side_m))
        lines += [f"$node_({node}) set X_ {here[0]:.3f}", f"$node_({node}) set Y_ {here[1]:.3f}"]
        time = 0.0
        while time < seconds:
            goal = (draw.uniform(0, side_m), draw.uniform(0, side_m))
            lines.append(f'$ns_ at {time:.3f} "$node_({node}) setdest {goal[0]:.3f} {goal[1]:.3f} 1"')
            time, here = time + math.dist(here, goal), goal
        lines.append(f'$ns_ at {seconds} "$node_({node}) setdest 0 0 0"')
    return "\n".join(lines) + "\n"


def find_descendants(out: Path, flags: Flags, seed: int) -> tuple[str, Counter[str]]:
    """The sink, and how many nodes are behind each other node, once the cell scheduler has run without events."""
    calm = {name: value for name, value in flags.items() if name != "events"}
    job, = make_jobs(out, [{**calm, "duration": str(CALM_S)}], [seed])
    if not job.is_finished:
        run_jobs(out, [job])
    if job.status != 0 or flags.get("scheduler") != "cells":
        raise UsageError(f"{flags['events']} needs a network on which the cell scheduler succeeds: {job.folder}")
    parents = {cell["id"]: cell["peer"] for cell in job.table("cells.csv")}
    tops = set(parents.values()) - parents.keys()
    if len(tops) != 1:
        raise UsageError(f"{flags['events']} needs cells that form one tree: {job.folder}")
    behind = Counter(dict.fromkeys(parents, 0))
    for ancestor in parents.values():
        while ancestor in parents:
            behind[ancestor] += 1
            ancestor = parents[ancestor]
    return tops.pop(), behind


def fail_relay(out: Path, flags: Flags, seed: int) -> str:
    (relay, _), = find_descendants(out, flags, seed)[1].most_common(1)
    return f"{CALM_S},{relay},off\n"


def add_leaf(out: Path, flags: Flags, seed: int) -> str:
    leaves = [node for node, behind in find_descendants(out, flags, seed)[1].items() if not behind]
    return f"{CALM_S},{random.Random(seed).choice(leaves)},on\n"


def restart_sink(out: Path, flags: Flags, seed: int) -> str:
    sink = find_descendants(out, flags, seed)[0]
    return f"{CALM_S},{sink},off\n{CALM_S + 5},{sink},on\n"


MAKERS: dict[str, Callable[[Path, Flags, int], str]] = {
    "@churn": lambda out, flags, seed: churn(int(flags["nodes"]), seed),
    "@join": lambda out, flags, seed: f"1,{JOINER},on\n",
    "@line": lambda out, flags, seed: "id,x,y\n" + "".join(f"{i},{25 * i},0\n" for i in range(21)),
    "@waypoint": lambda out, flags, seed: random_waypoint(int(flags["nodes"]), seed, float(flags["duration"])),
    "@busiest-relay-fails": fail_relay,
    "@leaf-joins": add_leaf,
    "@sink-restarts": restart_sink,
}


def is_made(name: str, value: str) -> bool:
    return name in FILE_FLAGS and value.startswith("@")


def make_input(out: Path, flags: Flags, name: str, seed: int) -> str:
    if flags[name] not in MAKERS:
        raise UsageError(f"--{name}={flags[name]}: the inputs that can be made are {', '.join(MAKERS)}")
    try:
        text = MAKERS[flags[name]](out, flags, seed)
    except (KeyError, ValueError) as error:
        raise UsageError(f"--{name}={flags[name]} needs a number for {error}") from error
    path = out / "inputs" / f"{flags[name][1:]}-{hashlib.sha256(text.encode()).hexdigest()[:12]}.txt"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return str(path)


def make_jobs_and_inputs(out: Path, flags: Flags, seeds: Sequence[int]) -> list[Job]:
    jobs = []
    for seed in seeds:
        made = {name: make_input(out, flags, name, seed) if is_made(name, value) else value
                for name, value in flags.items()}
        if is_made("mobility", flags.get("mobility", "")):
            del made["nodes"]  # The trace has them, and tdma-sim refuses to be told twice.
        jobs += make_jobs(out, [made], [seed])
    return jobs
