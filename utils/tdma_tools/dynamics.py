# SPDX-License-Identifier: GPL-2.0-only
"""Measures upkeep: joins and failures, drifting clocks, and movement.

The field is 250 m by 250 m, on the disk radio. Each run has its own seeded events or trace.
"""
import argparse
import math
import random
import statistics
import sys
from pathlib import Path
from typing import Callable

from .jobs import Flags, Job, Row, UsageError, make_jobs, positive, report_failures, run_jobs

SIDE_M = 250
JOINER = "1"
COLUMNS = ("repair_s", "delivery_of_offered", "slot_changes", "moved_hops", "frame", "lower_bound", "max_skew_us",
           "upkeep_share", "upkeep_frames_per_node")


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


def cases(out: Path, nodes: int, hour_s: int) -> dict[str, Callable[[int], Flags]]:
    def save(name: str, text: str) -> str:
        out.mkdir(parents=True, exist_ok=True)
        (out / name).write_text(text)
        return str(out / name)

    def switched(run: int, loss: float) -> Flags:
        events = save(f"events-{run}.csv", churn(nodes, run))
        return {"nodes": str(nodes), "events": events, "loss": str(loss), "interval": "1", "duration": "40"}

    def waypoint(run: int) -> Flags:
        return {"mobility": save(f"waypoint-{run}.ns2", random_waypoint(nodes, run, 120)), "interval": "0.5",
                "duration": "120", "settle": "20"}

    line = "id,x,y\n" + "".join(f"{i},{25 * i},0\n" for i in range(21))
    hour = {"drift": "40", "interval": "5", "payload": "114", "duration": str(hour_s)}
    return {
        "churn": lambda run: switched(run, 0),
        "churn-loss": lambda run: switched(run, 0.1),
        "join": lambda run: {"nodes": str(nodes), "events": save("join.csv", f"1,{JOINER},on\n"), "traffic": "none",
                             "duration": "60"},
        "drift": lambda run: {"nodes": str(nodes), **hour},
        "drift-line": lambda run: {"positions": save("line.csv", line), **hour, "traffic": "convergecast"},
        "waypoint": waypoint,
        "waypoint-reducing": lambda run: {**waypoint(run), "keep-reducing": "0.1", "settle": "600"},
    }


def moved_hops(before: list[Row], after: list[Row]) -> float:
    """How far from the joining node the farthest change of slot is."""
    neighbors = {node["id"]: set(node["receivers"].split()) for node in after}
    moved = {old["id"] for old, new in zip(before, after) if old["slot"] != new["slot"]}
    reached = {JOINER}
    for hops in range(len(after)):
        if moved <= reached:
            return hops
        reached = reached.union(*(neighbors[node] for node in reached))
    return math.inf


def measure(name: str, out: Path, jobs: list[Job]) -> list[Row]:
    # The same runs, stopped before the node joins.
    earlier = [make_jobs(out, [{**job.flags, "duration": "0"}], [job.run])[0] for job in jobs if name == "join"]
    run_jobs(out, jobs + earlier)
    rows = [row for job in jobs for row in job.table("summary.csv")]
    for row, before, after in zip(rows, earlier, jobs):
        row["moved_hops"] = str(moved_hops(before.table("nodes.csv"), after.table("nodes.csv")))
    return rows


def show(name: str, rows: list[Row]) -> None:
    print(name)
    for column in COLUMNS:
        values = [float(row[column]) for row in rows if row.get(column)]
        if values:
            print(f"  {column:24} mean {statistics.mean(values):<10.6g} least {min(values):<10.6g} "
                  f"most {max(values):<10.6g} in {len(values)} of {len(rows)} runs")


def main() -> int:
    parser = argparse.ArgumentParser(prog="utils/run dynamics", description=__doc__)
    parser.add_argument("--only", choices=list(cases(Path(), 0, 0)), nargs="+", help="the cases to run (all)")
    parser.add_argument("--runs", type=positive, default=10, help="runs of each case (10)")
    parser.add_argument("--nodes", type=positive, default=200, help="nodes on the field (200)")
    parser.add_argument("--hour", type=positive, default=3600, help="seconds of traffic under drift (3600)")
    parser.add_argument("--out", type=Path, default=Path("results/dynamics"), help="(results/dynamics)")
    args = parser.parse_args()
    failed = 0
    try:
        for name, flags in cases(args.out, args.nodes, args.hour).items():
            if args.only and name not in args.only:
                continue
            jobs = [job for run in range(1, args.runs + 1)
                    for job in make_jobs(args.out, [{"radio": "disk", "traffic": "neighbors", **flags(run)}], [run])]
            show(name, measure(name, args.out, jobs))
            failed += report_failures(jobs)
    except (UsageError, OSError) as error:
        print(f"dynamics: {error}", file=sys.stderr)
        return 2
    return int(failed > 0)
