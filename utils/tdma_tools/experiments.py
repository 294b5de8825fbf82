# SPDX-License-Identifier: GPL-2.0-only
"""The runs behind the paper's figures, and the quantities read from them."""
import itertools
import math
import random
import statistics
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Sequence

from .jobs import Flags, Job, make_jobs
from .tables import mean_and_interval, summary_of, to_number

Measure = Callable[[Job], float]

ROUNDS = 40
LOSSES = (0, 0.01, 0.05, 0.2)
INTERVALS = (4, 1, 0.5, 0.25, 0.125, 0.0625, 0.03125)
LOAD_FIELD = {"nodes": 50, "side": 112, "radio": "logdistance", "traffic": "neighbors", "duration": 30,
              "collisions": "capture", "hardware": "typical", "arrivals": "poisson"}
PLAIN_DRAND: dict[str, object] = {"scheduler": "drand", "ns3::TdmaMac::DrandKeepsWins": "false"}
SCHEDULERS: dict[str, dict[str, object]] = {
    "RD-TDMA, static": {"scheduler": "rd-tdma"},
    "RD-TDMA, dynamic": {"scheduler": "rd-tdma", "probabilities": "dynamic"},
    "DRAND": {"scheduler": "drand"},
    "DRAND, as published": {**PLAIN_DRAND, "ns3::TdmaMac::DrandWait": 3},
    "DTSS": {"scheduler": "dtss"},
    "DRAND, fastest": {**PLAIN_DRAND, "ns3::TdmaMac::DrandWait": 0.2},
}
BITRATES = (100, 250, 1000)
REDUCERS = {"DSLR": "dslr", "claim": "claim"}
MACS = {"TDMA": "two-phase", "stock CSMA/CA": "csma"}


@dataclass(frozen=True)
class Design:
    out: Path
    runs: range
    sizes: Sequence[int]
    lossy_sizes: Sequence[int]

    def jobs(self, **flags: object) -> list[Job]:
        setting: Flags = {"radio": "disk", "collisions": "destructive", "traffic": "none",
                          **{name: str(value) for name, value in flags.items()}}
        return make_jobs(self.out, [setting], self.runs)

    def scheduling(self, name: str, nodes: int) -> list[Job]:
        return self.jobs(nodes=nodes, **SCHEDULERS[name])

    def at_rate(self, bitrate: int, nodes: int, scales_timers: bool) -> list[Job]:
        """Timers that stay the same in seconds are longer in symbols at a higher rate."""
        spread = 2 if scales_timers else 2 * bitrate / 250
        return self.jobs(nodes=nodes, scheduler="rd-tdma", bitrate=bitrate,
                         **{"ns3::TdmaMac::ContentionSpread": f"{spread:g}"})

    def reducing(self, name: str, nodes: int, mode: str = "broadcast", loss: float = 0) -> list[Job]:
        return self.jobs(nodes=nodes, reducer=REDUCERS[name], rounds=ROUNDS, mode=mode, loss=loss)

    def loading(self, name: str, interval: float) -> list[Job]:
        return self.jobs(**LOAD_FIELD, scheduler=MACS[name], interval=interval)

    def all_jobs(self) -> list[Job]:
        groups = [self.scheduling(name, nodes) for name in SCHEDULERS for nodes in self.sizes]
        groups += [self.reducing(name, nodes, mode) for name in REDUCERS for nodes in self.sizes
                   for mode in ("broadcast", "unicast")]
        groups += [self.reducing(name, nodes, loss=loss) for name in REDUCERS for nodes in self.lossy_sizes
                   for loss in LOSSES[1:]]
        groups += [self.at_rate(rate, nodes, scales) for rate in BITRATES for nodes in self.sizes
                   for scales in (True, False)]
        groups += [self.loading(name, interval) for name in MACS for interval in INTERVALS]
        return [job for group in groups for job in group]


def estimate(jobs: Sequence[Job], measure: Measure) -> tuple[float, float]:
    """NaN unless every run has a value, since a mean of the lucky runs would mislead."""
    values = [measure(job) if job.is_finished else math.nan for job in jobs]
    return (math.nan, math.nan) if any(map(math.isnan, values)) else mean_and_interval(values)


def column(name: str) -> Measure:
    def measure(job: Job) -> float:
        value = to_number(summary_of(job)[name])
        return math.nan if value is None else value

    return measure


def history(job: Job) -> list[tuple[float, int]]:
    """Seconds since phase 1 began, and the length, from round 0."""
    start = column("discovery_s")(job)
    return [(float(row["time_s"]) - start, int(row["slots"])) for row in job.table("rounds.csv")]


def scheduled_s(job: Job) -> float:
    """Until the last node owns a slot, as the paper measures phase 1."""
    return history(job)[0][0]


def length_after(rounds: int) -> Measure:
    return lambda job: history(job)[rounds][1]


def seconds_to_length(job: Job, slots: float) -> float:
    return next((time for time, length in history(job) if length <= slots), math.nan)


def halving_s(job: Job) -> float:
    """From the end of phase 1 until half of the possible fall is done, from S towards the clique."""
    return seconds_to_length(job, (history(job)[0][1] + column("lower_bound")(job)) / 2) - scheduled_s(job)


def links_of(job: Job) -> dict[str, set[str]]:
    """For broadcast runs, whose receivers are all links."""
    return {node["id"]: set(node["receivers"].split()) for node in job.table("nodes.csv")}


def random_greedy(job: Job) -> float:
    """The mean length of 20 central greedy colourings in random orders, which is what DRAND computes."""
    links = links_of(job)
    near = {node: others.union(*(links[other] for other in others)) for node, others in links.items()}
    chance, lengths = random.Random(job.run), []
    for _ in range(20):
        slots: dict[str, int] = {}
        for node in chance.sample(list(links), len(links)):
            used = {slots.get(other) for other in near[node]}
            slots[node] = next(slot for slot in itertools.count(1) if slot not in used)
        lengths.append(max(slots.values()))
    return statistics.fmean(lengths)


def diameter(job: Job) -> float:
    links = links_of(job)
    longest = 0
    for start in links:
        seen, edge, hops = {start}, {start}, 0
        while edge := {other for node in edge for other in links[node]} - seen:
            seen |= edge
            hops += 1
        longest = max(longest, hops)
    return longest


def round_s(job: Job) -> float:
    times = history(job)
    return times[-1][0] - times[-2][0]


def offered_delivery(job: Job) -> float:
    return 100 * column("delivery_of_offered")(job)
