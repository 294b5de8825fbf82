# SPDX-License-Identifier: GPL-2.0-only
"""Searches for the settings with which a rival carries the most load, and then joins soonest.

It tries the values of one setting after another, at a load just beyond what the best so far
delivers 99 % of. Any flag not listed below goes to tdma-sim, and replaces that of the usual field.
The result is a line for utils/tdma-sim/presets.cc.
"""
import argparse
import statistics
import sys
from pathlib import Path
from typing import Sequence

from .jobs import Flags, UsageError, make_jobs, positive, run_jobs
from .sweep import expand
from .tables import summary_of

FIELD = {"nodes": "100", "side": "150", "connected": "true", "sink": "center", "hardware": "typical",
         "arrivals": "poisson", "acks": "true", "routing": "tree", "duration": "120"}
# Not the runs that the manual reports.
FIRST_RUN = 101
ENOUGH = 0.99
STEP = 1.3
# Less than this is taken for chance.
LEAST_GAIN = 0.003

Choices = dict[str, list[str]]
FOR_LOAD: dict[str, Choices] = {
    "csma": {"retries": ["7"], "csma-max-be": ["8"], "csma-min-be": ["4", "5", "6", "7"], "csma-backoffs": ["5"]},
    "tsch-minimal": {"MinimalFrame": ["3", "1"], "TschMaxBe": ["3", "4", "7"]},
    "orchestra": {"OrchestraUnicastFrame": ["7", "5", "3", "1"], "OrchestraRootFrame": ["3", "7"],
                  "OrchestraSenderBased": ["1"], "TschMaxBe": ["2", "3", "4"], "OrchestraCommonFrame": ["61"]},
    "msf": {"MsfMaxNumCells": ["32", "16"], "MsfHigh": ["0.6", "0.5"], "MsfLow": ["0.1"], "MsfFrame": ["53", "199"]}}
FOR_JOINING: Choices = {"TschBeaconPeriod": ["4", "1"], "OrchestraBeaconFrame": ["97"], "rf-channels": ["4"]}


def to_flags(settings: Flags) -> Flags:
    return {(f"ns3::TdmaMac::{name}" if name[0].isupper() else name): value for name, value in settings.items()}


class Search:
    def __init__(self, base: Flags, runs: int, out: Path) -> None:
        self.base, self.runs, self.out = base, runs, out
        self.best: Flags = {}
        self.interval = float(base.get("interval", 10))

    def measure(self, trials: Sequence[Flags], interval: float) -> list[tuple[float, float]]:
        """The mean delivery and time to join of each. A run that never became ready delivers nothing."""
        flags = [{**self.base, **to_flags(trial), "interval": f"{interval:.3g}"} for trial in trials]
        jobs = make_jobs(self.out, flags, range(FIRST_RUN, FIRST_RUN + self.runs))
        run_jobs(self.out, jobs)
        if not any(job.is_finished for job in jobs):
            raise UsageError(jobs[0].error)
        rows = [summary_of(job) for job in jobs]
        groups = [rows[first:first + self.runs] for first in range(0, len(rows), self.runs)]
        return [(statistics.fmean(float(row.get("delivery_of_offered") or 0) for row in group),
                 statistics.fmean(float(row.get("joined_s") or "inf") for row in group)) for group in groups]

    def raise_load(self) -> None:
        while self.measure([self.best], self.interval)[0][0] >= ENOUGH:
            self.interval /= STEP

    def improve_load(self, choices: Choices) -> None:
        for name, values in choices.items():
            self.raise_load()
            trials = [self.best] + [{**self.best, name: value} for value in values]
            results = [delivery for delivery, _ in self.measure(trials, self.interval)]
            if max(results) > results[0] + LEAST_GAIN:
                self.best = trials[results.index(max(results))]

    def improve_joining(self, choices: Choices) -> None:
        floor = self.measure([self.best], self.interval)[0][0] - LEAST_GAIN
        for name, values in choices.items():
            trials = [self.best] + [{**self.best, name: value} for value in values]
            results = self.measure(trials, self.interval)
            self.best = min((pair for pair in zip(trials, results) if pair[1][0] >= floor),
                            key=lambda pair: pair[1][1])[0]


def main() -> int:
    parser = argparse.ArgumentParser(prog="utils/tune", description=__doc__, allow_abbrev=False,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scheduler", choices=FOR_LOAD)
    parser.add_argument("--runs", type=positive, default=2, help="networks for each trial (2)")
    parser.add_argument("--start", default="", metavar="SETTINGS", help="name=value words to start from")
    parser.add_argument("--out", type=Path, default=Path("results/tune"), help="where the runs go (results/tune)")
    args, words = parser.parse_known_args()
    try:
        search = Search({**FIELD, **expand(words)[0], "scheduler": args.scheduler}, args.runs, args.out)
        search.best = expand([f"--{word}" for word in args.start.split()])[0]
        search.improve_load(FOR_LOAD[args.scheduler])
        if args.scheduler != "csma":
            search.improve_joining({name: values for name, values in FOR_JOINING.items()
                                    if args.scheduler == "orchestra" or not name.startswith("Orchestra")})
    except (UsageError, OSError, ValueError) as error:
        print(f"tune: {error}", file=sys.stderr)
        return 2
    delivery, joined_s = search.measure([search.best], search.interval)[0]
    print(" ".join(f"{name}={value}" for name, value in search.best.items()))
    print(f"At --interval={search.interval:.3g} it delivers {100 * delivery:.1f} %, and joins in {joined_s:.0f} s")
    return 0
