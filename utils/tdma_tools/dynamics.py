# SPDX-License-Identifier: GPL-2.0-only
"""Measures upkeep: joins and failures, drifting clocks, and movement.

The field is 250 m by 250 m, on the disk radio. Each run has its own seeded events or trace.
"""
import argparse
import math
import statistics
import sys
from pathlib import Path

from .jobs import Flags, Job, Row, UsageError, make_jobs, positive, report_failures, run_jobs
from .made_inputs import JOINER, make_jobs_and_inputs

COLUMNS = ("repair_s", "delivery_of_offered", "slot_changes", "moved_hops", "frame", "lower_bound", "max_skew_us",
           "upkeep_share", "upkeep_frames_per_node")


def cases(nodes: int, hour_s: int) -> dict[str, Flags]:
    field = {"nodes": str(nodes)}
    switched = {**field, "events": "@churn", "interval": "1", "duration": "40"}
    hour = {"drift": "40", "interval": "5", "payload": "114", "duration": str(hour_s)}
    waypoint = {**field, "mobility": "@waypoint", "interval": "0.5", "duration": "120", "settle": "20"}
    return {
        "churn": switched,
        "churn-loss": {**switched, "loss": "0.1"},
        "join": {**field, "events": "@join", "traffic": "none", "duration": "60"},
        "drift": {**field, **hour},
        "drift-line": {"positions": "@line", **hour, "traffic": "convergecast"},
        "waypoint": waypoint,
        "waypoint-reducing": {**waypoint, "keep-reducing": "0.1", "settle": "600"},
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
    parser.add_argument("--only", choices=list(cases(0, 0)), nargs="+", help="the cases to run (all)")
    parser.add_argument("--runs", type=positive, default=10, help="runs of each case (10)")
    parser.add_argument("--nodes", type=positive, default=200, help="nodes on the field (200)")
    parser.add_argument("--hour", type=positive, default=3600, help="seconds of traffic under drift (3600)")
    parser.add_argument("--out", type=Path, default=Path("results/dynamics"), help="(results/dynamics)")
    args = parser.parse_args()
    failed = 0
    try:
        for name, flags in cases(args.nodes, args.hour).items():
            if args.only and name not in args.only:
                continue
            jobs = make_jobs_and_inputs(args.out, {"radio": "disk", "traffic": "neighbors", **flags},
                                        range(1, args.runs + 1))
            show(name, measure(name, args.out, jobs))
            failed += report_failures(jobs)
    except (UsageError, OSError) as error:
        print(f"dynamics: {error}", file=sys.stderr)
        return 2
    return int(failed > 0)
