# SPDX-License-Identifier: GPL-2.0-only
"""Draws the manual's plots of the schedule's length against time, and of delay against power."""
import statistics
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Sequence

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .experiments import column, estimate
from .figure_list import Entry, FigureList, Quantity
from .figure_tables import measure
from .jobs import Flags, Job, UsageError
from .paper_plots import COLORS
from .tables import mean_and_interval, write_csv

PRESETS = {"default": "o", "tuned": "s", "short": "^", "frugal": "D", "quick": "v"}
ENOUGH_PERCENT = 99


def label_logarithms(axis: Any) -> None:
    axis.set_major_formatter("{x:,g}")
    axis.set_minor_formatter(lambda x, _: f"{x:g}" if f"{x:g}".lstrip("0.")[0] in "25" else "")


def draw_lengths(figures: FigureList, entry: Entry, folder: Path) -> None:
    """Each point is the mean over the runs of one round. A scheme without rounds is a single point."""
    figure = Figure(figsize=(7, 3.4), layout="constrained")
    axes = figure.subplots()
    for color, line in zip(COLORS, entry.lines):
        jobs = figures.jobs(entry.flags, line.flags)
        histories = [job.table("rounds.csv") for job in jobs]
        if len(set(map(len, histories))) > 1 or not histories[0]:
            raise UsageError(f"{entry.name}: the runs of '{line.name}' need the same number of rounds")
        times = [statistics.fmean(float(row["time_s"]) for row in rows) for rows in zip(*histories)]
        means, errors = zip(*(mean_and_interval([float(row["slots"]) for row in rows]) for rows in zip(*histories)))
        axes.plot(times, means, color=color, label=line.name)
        axes.errorbar(times[0], means[0], errors[0], color=color, marker="o", markersize=4)
        axes.fill_between(times, [m - e for m, e in zip(means, errors)], [m + e for m, e in zip(means, errors)],
                          color=color, alpha=0.15, linewidth=0)
    axes.axhline(estimate(jobs, column("lower_bound"))[0], color="0.35", linestyle=":", label="lower bound")
    axes.set(xscale="log", xlabel="Seconds since power-on", ylabel="Slots in the schedule", ylim=(0, None))
    label_logarithms(axes.xaxis)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.legend(frameon=False)
    figure.savefig(folder / f"{entry.name}.png", dpi=100)


@dataclass(frozen=True)
class Point:
    """The runs of one scheme in one setting."""
    scheme: str
    flags: Flags
    jobs: Sequence[Job]

    def values(self, name: str, scale: float = 1) -> list[float]:
        return [value for job in self.jobs if (value := measure(job, Quantity(name, scale=scale))) is not None]

    @property
    def deliveries(self) -> list[float]:
        return self.values("delivery_of_offered", 100)

    @property
    def delay_ms(self) -> tuple[float, float]:
        return mean_and_interval(self.values("mean_delay_s", 1000))

    @property
    def power_mw(self) -> tuple[float, float]:
        return mean_and_interval(self.values("power_mw"))

    def tabulate(self) -> dict[str, object]:
        row: dict[str, object] = {"scheme": self.scheme, "preset": self.flags.get("preset", ""),
                                  "delay_goal_s": self.flags.get("delay-goal", ""), "runs": len(self.jobs),
                                  "failed": sum(job.status != 0 for job in self.jobs),
                                  "with_delay": len(self.values("mean_delay_s"))}
        for name, pair in (("delivered_percent", mean_and_interval(self.deliveries)), ("delay_ms", self.delay_ms),
                           ("power_mw", self.power_mw)):
            row[name], row[f"{name}_ci95"] = (f"{value:.3f}" for value in pair)
        return {**row, "worst_delivered_percent": f"{min(self.deliveries):.3f}"}


def mark(axes: Any, point: Point, color: str) -> None:
    (x, dx), (y, dy) = point.power_mw, point.delay_ms
    is_enough = statistics.fmean(point.deliveries) >= ENOUGH_PERCENT
    # A logarithmic axis cannot show an interval that reaches zero.
    axes.errorbar(x, y, [[min(dy, 0.75 * y)], [dy]], [[min(dx, 0.75 * x)], [dx]], color=color, linewidth=0.7,
                  alpha=0.7 if is_enough else 0.25)
    axes.plot(x, y, color=color, marker=PRESETS[point.flags.get("preset", "default")], markersize=6,
              markerfacecolor=color if is_enough else "white", zorder=3)


def draw_delay_and_power(figures: FigureList, entry: Entry, folder: Path) -> None:
    """Each line is a scheme, with a point for each of its presets or delay goals. A table of the points goes beside."""
    if len(entry.lines) > len(COLORS):
        raise UsageError(f"{entry.name}: a plot has at most {len(COLORS)} lines")
    figure = Figure(figsize=(8.6, 4.8), layout="constrained")
    axes = figure.subplots()
    rows, keys = [], []
    for color, line in zip(COLORS, entry.lines):
        points = [Point(line.name, flags, figures.jobs_with(flags))
                  for flags in figures.settings(entry.flags, line.flags)]
        if not all(point.deliveries for point in points):
            raise UsageError(f"{entry.name}: the runs of '{line.name}' need traffic")
        for point in points:
            mark(axes, point, color)
        goals = [point for point in points if "delay-goal" in point.flags]
        axes.plot([point.power_mw[0] for point in goals], [point.delay_ms[0] for point in goals], color=color)
        keys.append(Line2D([], [], color=color, linewidth=6, label=line.name))
        rows += [point.tabulate() for point in points]
    keys.append(Line2D([], [], linestyle="", label=" "))
    keys += [Line2D([], [], color="0.35", linestyle="", marker=marker, label=name) for name, marker in PRESETS.items()]
    keys.append(Line2D([], [], color="0.35", linestyle="", marker="o", markerfacecolor="white",
                       label=f"delivers under {ENOUGH_PERCENT} %"))
    axes.set(xscale="log", yscale="log", xlabel="Mean power of a node's radio (mW)", ylabel="Mean delay (ms)")
    label_logarithms(axes.xaxis)
    axes.yaxis.set_major_formatter("{x:,g}")
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.legend(handles=keys, frameon=False, fontsize=9, loc="upper left", bbox_to_anchor=(1, 1))
    figure.savefig(folder / f"{entry.name}.png", dpi=100)
    write_csv(folder / f"{entry.name}.csv", rows)
