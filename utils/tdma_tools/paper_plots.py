# SPDX-License-Identifier: GPL-2.0-only
"""Draws the paper's evaluation from finished runs."""
import math
from pathlib import Path
from typing import Any, Callable, Sequence

import matplotlib
from matplotlib.figure import Figure

from . import bounds
from . import experiments as ex
from .jobs import Job, Row

# The Okabe and Ito palette, which stays apart for colour-blind readers.
COLORS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
MARKERS = "osD^vPX"
DASHES = ("--", ":", "-.", (0, (8, 6)))
DENSITY = "S, the largest two-hop set + 1"
# A REQ of 45 bytes, with its CCA and turnaround.
MESSAGE_S = 45 * 32e-6 + 320e-6


class Plots:
    """Draws the figures, and keeps every point drawn for a table beside them."""

    def __init__(self, design: ex.Design, folder: Path) -> None:
        self.design = design
        self.folder = folder
        self.points: list[Row] = []
        self.name = ""

    def draw(self, name: str, panels: int, paint: Callable[..., None], share_y: bool = False) -> None:
        self.name = name
        with matplotlib.rc_context({"font.size": 9, "axes.spines.top": False, "axes.spines.right": False}):
            figure = Figure(figsize=((7, 10, 11)[panels - 1], 4.2), layout="constrained")
            axes = figure.subplots(1, panels, squeeze=False, sharey=share_y)[0]
            paint(*axes)
            for panel in axes:
                panel.grid(alpha=0.25)
                if panel.get_yscale() == "linear":
                    panel.set_ylim(bottom=0)
                panel.legend(fontsize=8, frameon=False, handlelength=3)
            figure.savefig(self.folder / f"{name}.png", dpi=100)

    def line(self, axes: Any, label: str, xs: Sequence[float], ys: Sequence[tuple[float, float]], style: int) -> None:
        """A negative style is a reference line, in grey."""
        means, errors = zip(*ys)
        if style < 0:
            axes.plot(xs, means, color="0.35", linestyle=DASHES[-style - 1], linewidth=1.2, label=label)
        else:
            shown = label + (" (not reached)" if all(map(math.isnan, means)) else "")
            step = max(1, len(xs) // 8)
            axes.plot(xs, means, color=COLORS[style], marker=MARKERS[style], markersize=3.5, linewidth=1.2,
                      label=shown, markevery=step)
            for x, mean, error in list(zip(xs, means, errors))[::step]:
                axes.plot([x, x], [max(mean - error, mean / 4), mean + error], color=COLORS[style], linewidth=0.8)
        self.points += [{"figure": self.name, "panel": axes.get_title(), "series": label, "x": f"{x:.6g}",
                         "y": f"{mean:.6g}", "ci95": f"{error:.6g}", "nodes": ""}
                        for x, (mean, error) in zip(xs, ys)]

    def by_density(self, axes: Any, label: str, groups: Sequence[Sequence[Job]], measure: ex.Measure,
                   style: int) -> None:
        xs = [ex.estimate(jobs, ex.column("initial_slots"))[0] for jobs in groups]
        self.line(axes, label, xs, [ex.estimate(jobs, measure) for jobs in groups], style)
        for point, jobs in zip(self.points[-len(groups):], groups):
            point["nodes"] = jobs[0].flags["nodes"]
        axes.set_xlabel(DENSITY)

    def scheduling(self, name: str) -> list[list[Job]]:
        return [self.design.scheduling(name, nodes) for nodes in self.design.sizes]

    def reducing(self, name: str, mode: str = "broadcast") -> list[list[Job]]:
        return [self.design.reducing(name, nodes, mode) for nodes in self.design.sizes]

    def phase_1(self, time: Any, messages: Any) -> None:
        time.set(title="Phase 1: time", ylabel="seconds until the last node has a slot", yscale="log")
        time.margins(y=0.25)  # Room for the legend.
        messages.set(title="Phase 1: messages", ylabel="frames sent by a node")
        for style, name in enumerate(ex.SCHEDULERS):
            self.by_density(time, name, self.scheduling(name), ex.scheduled_s, style)
            self.by_density(messages, name, self.scheduling(name), ex.column("phase1_frames_per_node"), style)
        self.by_density(time, "the paper's bound for RD-TDMA", self.scheduling("RD-TDMA, static"), lambda job: (
            bounds.rd_tdma_seconds(int(job.flags["nodes"]), ex.column("initial_slots")(job), MESSAGE_S)), -1)

    def bitrate(self, time: Any, messages: Any) -> None:
        time.set(title="RD-TDMA: time", ylabel="seconds until the last node has a slot", yscale="log")
        messages.set(title="RD-TDMA: messages", ylabel="frames sent by a node")
        cases = [(rate, True) for rate in ex.BITRATES] + [(rate, False) for rate in ex.BITRATES if rate != 250]
        for style, (rate, scales) in enumerate(cases):
            label = f"{rate} kb/s" + ("" if scales else ", timers as at 250")
            groups = [self.design.at_rate(rate, nodes, scales) for nodes in self.design.sizes]
            self.by_density(time, label, groups, ex.scheduled_s, style)
            self.by_density(messages, label, groups, ex.column("phase1_frames_per_node"), style)

    def length(self, mode: str, *panels: Any) -> None:
        for axes, name in zip(panels, ex.REDUCERS):
            axes.set(title=f"{name}, {mode}", ylabel="slots")
            groups = self.reducing(name, mode)
            for style, rounds in enumerate((1, 2, 5, 10, ex.ROUNDS)):
                self.by_density(axes, f"after round {rounds}", groups, ex.length_after(rounds), style)
            self.by_density(axes, "DRAND", self.scheduling("DRAND"), ex.column("slots"), -3)
            self.by_density(axes, "largest clique", groups, ex.column("lower_bound"), -2)
            if mode == "broadcast":
                self.by_density(axes, "greedy, in random order", self.scheduling("DRAND"), ex.random_greedy, -4)
                self.by_density(axes, "the paper's bound, Δ + 1", groups, ex.column("initial_slots"), -1)

    def halving(self, *panels: Any) -> None:
        for axes, name in zip(panels, ex.REDUCERS):
            axes.set(title=name, ylabel="seconds to half-way from S to the clique", yscale="log", ymargin=0.4)
            for style, loss in enumerate(ex.LOSSES):
                groups = [self.design.reducing(name, nodes, loss=loss) for nodes in self.design.lossy_sizes]
                self.by_density(axes, f"{100 * loss:g} % loss", groups, ex.halving_s, style)
                if name == "DSLR" and loss <= 0.01:
                    self.by_density(axes, f"the paper's bound for the whole fall, {100 * loss:g} %", groups,
                                    self.dslr_bound_s, -1 - style)

    @staticmethod
    def dslr_bound_s(job: Job) -> float:
        slots = ex.column("initial_slots")(job)
        return bounds.dslr_rounds(slots, ex.diameter(job), float(job.flags["loss"])) * ex.round_s(job)

    def total(self, axes: Any) -> None:
        axes.set(title="Time to a schedule", ylabel="seconds from the start of phase 1", yscale="log")
        for style, name in enumerate(ex.SCHEDULERS):
            if name != "RD-TDMA, dynamic":
                self.by_density(axes, name, self.scheduling(name), ex.scheduled_s, style)

        def to_drand(job: Job) -> float:
            drand = self.design.scheduling("DRAND", int(job.flags["nodes"]))[self.design.runs.index(job.run)]
            return ex.seconds_to_length(job, ex.column("slots")(drand)) if drand.is_finished else math.nan

        def to_end(job: Job) -> float:
            return ex.seconds_to_length(job, ex.length_after(ex.ROUNDS)(job))

        self.by_density(axes, "two-phase, DSLR, to its final length", self.reducing("DSLR"), to_end, 1)
        self.by_density(axes, "two-phase, claim, to DRAND's length", self.reducing("claim"), to_drand, 6)

    def rounds(self, *panels: Any) -> None:
        nodes = self.design.lossy_sizes[len(self.design.lossy_sizes) // 2]
        xs = range(ex.ROUNDS + 1)
        for axes, name in zip(panels, ex.REDUCERS):
            axes.set(title=f"{name}, {nodes} nodes", xlabel="rounds", ylabel="slots")
            for style, loss in enumerate(ex.LOSSES):
                jobs = self.design.reducing(name, nodes, loss=loss)
                ys = [ex.estimate(jobs, ex.length_after(x)) for x in xs]
                self.line(axes, f"{100 * loss:g} % loss", xs, ys, style)
            clique = ex.estimate(self.design.reducing(name, nodes), ex.column("lower_bound"))
            self.line(axes, "largest clique", (0, ex.ROUNDS), [clique, clique], -2)

    def load(self, delivery: Any, delay: Any, power: Any) -> None:
        delivery.set(title="Delivery", ylabel="% of packets offered")
        delay.set(title="Delay", ylabel="mean delay (s)", yscale="log")
        power.set(title="Energy", ylabel="radio power of a node (mW)")
        rates = [1 / interval for interval in ex.INTERVALS]
        measures = ex.offered_delivery, ex.column("mean_delay_s"), ex.column("power_mw")
        for axes, measure in zip((delivery, delay, power), measures):
            axes.set(xlabel="broadcasts a second from each node", xscale="log")
            axes.set_xticks(rates, [f"{rate:g}" for rate in rates])
            axes.minorticks_off()
            for style, name in enumerate(ex.MACS):
                ys = [ex.estimate(self.design.loading(name, interval), measure) for interval in ex.INTERVALS]
                self.line(axes, name, rates, ys, style)

    def draw_all(self) -> None:
        self.draw("phase-1", 2, self.phase_1)
        self.draw("bitrate", 2, self.bitrate)
        self.draw("length-broadcast", 2, lambda *panels: self.length("broadcast", *panels), share_y=True)
        self.draw("length-unicast", 2, lambda *panels: self.length("unicast", *panels), share_y=True)
        self.draw("halving", 2, self.halving, share_y=True)
        self.draw("total-time", 1, self.total)
        self.draw("rounds-under-loss", 2, self.rounds, share_y=True)
        self.draw("load", 3, self.load)
