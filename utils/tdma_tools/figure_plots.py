# SPDX-License-Identifier: GPL-2.0-only
"""Draws the length of the schedule against time, for the manual."""
import statistics
from pathlib import Path

from matplotlib.figure import Figure

from .experiments import column, estimate
from .figure_list import Entry, FigureList
from .jobs import UsageError
from .paper_plots import COLORS
from .tables import mean_and_interval


def draw_lengths(figures: FigureList, entry: Entry, path: Path) -> None:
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
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(lambda x, _: f"{x:g}" if f"{x:g}".lstrip("0.")[0] in "25" else "")
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=100)
