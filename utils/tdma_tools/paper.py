# SPDX-License-Identifier: GPL-2.0-only
"""Runs the paper's evaluation again and draws it. The same command resumes after an interruption."""
import argparse
import sys
from pathlib import Path
from typing import Optional, Sequence

from .experiments import Design
from .paper_plots import Plots
from .jobs import UsageError, positive, report_failures, run_jobs
from .tables import write_csv, write_tables


def parse(words: Optional[Sequence[str]] = None) -> Design:
    parser = argparse.ArgumentParser(prog="utils/run paper", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="3 runs of fewer sizes, in under 10 minutes on two cores")
    parser.add_argument("--runs", type=positive, help="runs for each point (10)")
    parser.add_argument("--first-run", type=positive, default=1, help="the first --RngRun (1)")
    parser.add_argument("--sizes", type=positive, nargs="+", metavar="N", help="numbers of nodes (50 to 300)")
    parser.add_argument("--out", type=Path, default=Path("results/paper"), help="where the results go (results/paper)")
    args = parser.parse_args(words)
    sizes = args.sizes or ([50, 100, 200, 300] if args.quick else [50, 100, 165, 200, 300])
    lossy_sizes = args.sizes or ([100, 200] if args.quick else [100, 200, 300])
    runs = args.runs or (3 if args.quick else 10)
    return Design(args.out, range(args.first_run, args.first_run + runs), sizes, lossy_sizes)


def main() -> int:
    design = parse()
    try:
        jobs = design.all_jobs()
        run_jobs(design.out, jobs)
        write_tables(design.out, jobs)
    except (UsageError, OSError) as error:
        print(f"paper: {error}", file=sys.stderr)
        return 2
    failed = report_failures(jobs)
    plots = Plots(design, design.out)
    plots.draw_all()
    write_csv(design.out / "points.csv", plots.points)
    print(f"The figures, and their points in points.csv, are in {design.out}. ")
    return int(failed > 0)
