# SPDX-License-Identifier: GPL-2.0-only
"""Searches for a rival's best settings for one aim, on RPL and after a warm-up.

  load   the most packets of which it delivers 99 %
  power  the least power at a packet a minute from each node, with 99 % delivered
  start  the least time until all nodes have routes, with 99 % delivered at that load

Each setting has a ladder of values. The search climbs one ladder after another, up or down until things get worse,
and goes round until nothing helps. Any flag not listed below goes to tdma-sim, and replaces that of the usual field.
The result belongs in a preset, in the scheduler's file.
"""
import argparse
import math
import statistics
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

from .jobs import Flags, UsageError, make_jobs, positive, run_jobs
from .ladders import SCHEDULERS, Ladder, find_ladders
from .sweep import expand
from .tables import summary_of

FIELD = {"nodes": "100", "side": "150", "connected": "true", "sink": "center", "hardware": "typical",
         "arrivals": "poisson", "acks": "true", "routing": "rpl"}
TRAFFIC = {"load": {"interval": "10", "warmup": "60", "duration": "60"},
           "power": {"interval": "60", "warmup": "900", "duration": "600"},
           "start": {"interval": "60", "warmup": "0", "duration": "180"}}
# Not the runs that the manual reports.
FIRST_RUN = 101
ENOUGH = 0.99
LOAD_STEP = 1.2
# A smaller gain is taken for chance: in the share delivered, and as a part of the power or the time.
LEAST_GAIN = {"load": 0.005, "power": 0.02, "start": 0.05}


@dataclass(frozen=True)
class Result:
    """Means over the networks."""
    delivery: float
    power_mw: float
    ready_s: float


def to_flags(settings: Flags) -> Flags:
    return {(f"ns3::TdmaMac::{name}" if name[0].isupper() else name): value for name, value in settings.items()}


class Search:
    def __init__(self, aim: str, base: Flags, start: Flags, runs: int, out: Path) -> None:
        self.aim, self.base, self.best, self.runs, self.out = aim, base, start, runs, out
        self.interval = float(base["interval"])

    def measure(self, settings: Flags) -> Result:
        """A run that never became ready delivers nothing."""
        flags = {**self.base, **to_flags(settings), "interval": f"{self.interval:.3g}"}
        jobs = make_jobs(self.out, [flags], range(FIRST_RUN, FIRST_RUN + self.runs))
        run_jobs(self.out, jobs)
        # Some values cannot go together, which only rules that trial out.
        if settings == self.best and not any(job.is_finished for job in jobs):
            raise UsageError(jobs[0].error)
        rows = [summary_of(job) for job in jobs]
        return Result(*(statistics.fmean(float(row.get(column) or missing) for row in rows) for column, missing in
                        (("delivery_of_offered", 0), ("power_mw", math.inf), ("ready_s", math.inf))))

    def find_gain(self, settings: Flags) -> float:
        old, new = self.measure(self.best), self.measure(settings)
        if self.aim == "load" or old.delivery < ENOUGH:
            return math.inf if new.delivery >= ENOUGH > old.delivery else new.delivery - old.delivery
        if new.delivery < ENOUGH:
            return -math.inf
        return 1 - (new.power_mw / old.power_mw if self.aim == "power" else new.ready_s / old.ready_s)

    def raise_load(self) -> None:
        """To just beyond what the best settings carry, where better ones show."""
        while self.aim == "load" and self.measure(self.best).delivery >= ENOUGH:
            self.interval /= LOAD_STEP

    def climb(self, ladder: Ladder) -> None:
        for step in (1, -1):
            before = self.best
            for value in ladder.beyond(self.best.get(ladder.name, ladder.default), step):
                self.raise_load()
                trial = {**self.best, ladder.name: value}
                gain = self.find_gain(trial)
                if gain < 0:
                    break
                self.best = trial if gain > LEAST_GAIN[self.aim] else self.best
            if self.best != before:
                return

    def run(self, ladders: Sequence[Ladder]) -> None:
        before = None
        while self.best != before:
            before = self.best
            for ladder in ladders:
                self.climb(ladder)
        self.raise_load()
        while self.aim == "load" and self.measure(self.best).delivery < ENOUGH and self.interval < 1000:
            self.interval *= LOAD_STEP
        defaults = {ladder.name: ladder.default for ladder in ladders}
        self.best = {name: value for name, value in self.best.items() if defaults.get(name) != value}


def main() -> int:
    parser = argparse.ArgumentParser(prog="utils/tune", description=__doc__, allow_abbrev=False,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scheduler", choices=SCHEDULERS)
    parser.add_argument("--aim", choices=TRAFFIC, default="load", help="(load)")
    parser.add_argument("--runs", type=positive, default=2, help="networks for each trial (2)")
    parser.add_argument("--start", default="", metavar="SETTINGS", help="name=value words to start from")
    parser.add_argument("--out", type=Path, default=Path("results/tune"), help="where the runs go (results/tune)")
    args, words = parser.parse_known_args()
    traffic = dict(TRAFFIC[args.aim])
    if args.scheduler == "msf" and args.aim == "load":
        # tdma-sim gives MSF the time that it needs to find its cells.
        del traffic["warmup"]
    try:
        search = Search(args.aim, {**FIELD, **traffic, **expand(words)[0], "scheduler": args.scheduler},
                        expand([f"--{word}" for word in args.start.split()])[0], args.runs, args.out)
        search.run(find_ladders(args.scheduler, args.aim))
        result = search.measure(search.best)
    except (UsageError, OSError, ValueError) as error:
        print(f"tune: {error}", file=sys.stderr)
        return 2
    print(" ".join(f"{name}={value}" for name, value in search.best.items()))
    print(f"At --interval={search.interval:.3g} it delivers {100 * result.delivery:.1f} % with "
          f"{result.power_mw:.3g} mW, and is ready in {result.ready_s:.0f} s")
    return 0
