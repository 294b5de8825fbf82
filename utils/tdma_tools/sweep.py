# SPDX-License-Identifier: GPL-2.0-only
"""Runs tdma-sim for every combination of the values given, and tabulates the results.

Any flag not listed below goes to tdma-sim, with a list of values separated by commas:

    utils/sweep --nodes=100,200,300 --scheduler=two-phase,drand --radio=disk --runs=10

Values that are lists themselves are separated by semicolons: --wifi='none;1,6,11' --sink='1;1,2'.

The same command resumes an interrupted sweep. Exit status: 0 if every run succeeded, 1 if any
failed (they are named, and kept in the tables), 2 for bad input.
"""
import argparse
import itertools
import shlex
import sys
from pathlib import Path
from typing import Sequence

from .jobs import Flags, UsageError, make_jobs, positive, report_failures, run_jobs, write_slurm
from .tables import write_tables


def split_values(name: str, text: str) -> list[str]:
    has_lists = name in ("wifi", "hopping", "addresses") or (name == "sink" and ";" in text)
    return text.removesuffix(";").split(";") if has_lists else text.split(",")


def expand(words: Sequence[str]) -> list[Flags]:
    lists: dict[str, list[str]] = {}
    for word in words:
        name, equals, text = word.removeprefix("--").partition("=")
        values = split_values(name, text) if equals else ["true"]
        if not word.startswith("--") or not name or "" in values or not word.isprintable():
            raise UsageError(f"'{word}': write --name=value,value")
        if name == "compare":
            raise UsageError("a sweep compares with --scheduler=a,b --preset=default,tuned --routing=tree --acks")
        if name == "RngRun":
            raise UsageError("--RngRun is set by the sweep: use --runs and --first-run")
        if name in lists or len(set(values)) < len(values):
            raise UsageError(f"--{name} or one of its values is given twice")
        lists[name] = values
    return [dict(zip(lists, values)) for values in itertools.product(*lists.values())]


def main() -> int:
    parser = argparse.ArgumentParser(prog="utils/sweep", description=__doc__, allow_abbrev=False,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=positive, default=10, help="runs of each combination (10)")
    parser.add_argument("--first-run", type=positive, default=1, help="the first RngRun (1)")
    parser.add_argument("--out", type=Path, default=Path("results/sweep"), help="where the results go (results/sweep)")
    parser.add_argument("--jobs", help="runs at a time on each host (one for each core)")
    parser.add_argument("--hosts", help="GNU parallel's --sshlogin; each host needs the build at the same path")
    parser.add_argument("--parallel", default="", metavar="OPTIONS", help="more options for GNU parallel")
    parser.add_argument("--slurm", action="store_true",
                        help="write a job array instead of running; repeat the command afterwards for the tables")
    args, words = parser.parse_known_args()
    try:
        jobs = make_jobs(args.out, expand(words), range(args.first_run, args.first_run + args.runs))
        if not args.slurm:
            options = (["--jobs", args.jobs] if args.jobs else []) + shlex.split(args.parallel)
            run_jobs(args.out, jobs, options, args.hosts)
        elif script := write_slurm(args.out, jobs):
            write_tables(args.out, jobs)
            failed = report_failures([job for job in jobs if job.status is not None])
            print(f"Submit the runs that are left with: sbatch {script}")
            return int(failed > 0)
        write_tables(args.out, jobs)
    except (UsageError, OSError, ValueError) as error:
        print(f"sweep: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("sweep: interrupted; the same command resumes", file=sys.stderr)
        return 130
    failed = report_failures(jobs)
    print(f"{len(jobs) - failed} of {len(jobs)} runs succeeded: {args.out / 'runs.csv'}, {args.out / 'means.csv'}")
    return int(failed > 0)
