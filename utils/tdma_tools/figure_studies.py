# SPDX-License-Identifier: GPL-2.0-only
"""Puts the results of `utils/run paper` and `utils/run testbed` into the manual."""
import math
import shlex
from pathlib import Path
from typing import Sequence

from . import paper, testbed
from .figure_list import Entry, FigureList
from .figure_tables import grid, write_include
from .jobs import Row, UsageError, finish_jobs, report_failures
from .paper_plots import Plots
from .sweep import expand
from .tables import write_csv

TESTBED_ROWS = {"collection, sparse": ("collection", "sparse"), "collection, dense": ("collection", "dense"),
                "collection, both": ("collection",), "queries, sparse": ("query", "sparse"), "all": ()}


def arguments(figures: FigureList, entry: Entry) -> list[str]:
    return [*shlex.split(entry.arguments), f"--first-run={figures.seeds.start}", f"--runs={len(figures.seeds)}",
            f"--out={figures.out}"]


def quote(points: Sequence[Row], address: str) -> str:
    """The point at "figure | panel | series | nodes or x", with two digits of its interval."""
    wanted = [part.strip() for part in address.split("|")]
    for point in points:
        if wanted == [point["figure"], point["panel"], point["series"], point["nodes"] or point["x"]]:
            mean, interval = float(point["y"]), float(point["ci95"])
            if math.isnan(mean):
                raise UsageError(f"the point '{address}' has no value, since not every run got there")
            if not interval > 0:
                return f"{mean:.3g}"
            decimals = max(0, 1 - math.floor(math.log10(interval)))
            return f"{mean:.{decimals}f} ± {interval:.{decimals}f}"
    raise UsageError(f"no plot has the point '{address}'")


def write_paper(figures: FigureList, entry: Entry, folder: Path) -> None:
    design = paper.parse(arguments(figures, entry))
    jobs = list({job.folder: job for job in design.all_jobs()}.values())
    finish_jobs(design.out, jobs)
    plots = Plots(design, folder)
    plots.draw_all()
    quotes = {name: quote(plots.points, address) for name, address in entry.quotes.items()}
    quotes[f"{entry.name}-failures"] = f"{report_failures(jobs)} of the {len(jobs):,} runs"
    write_csv(folder / f"{entry.name}.csv", plots.points)
    write_include(folder / f"{entry.name}.inc", [f".. |{name}| replace:: {text}" for name, text in quotes.items()])


def write_testbed(figures: FigureList, entry: Entry, folder: Path) -> None:
    args, words = testbed.parse([str(figures.data), *arguments(figures, entry)])
    comparisons, never_ready = testbed.compare(args, expand(words)[0])
    rows = [["Traffic and network", "Settings", "Delivery, mean error", "Largest error", "Duty cycle, mean error"]]
    for name, selection in TESTBED_ROWS.items():
        if own := testbed.select(comparisons, *selection):
            mean, largest, duty_cycle = testbed.summarize(own)
            rows.append([name, str(len(own)), f"{mean:.1f} points",
                         f"{abs(largest):.1f} too {'low' if largest < 0 else 'high'}", f"{duty_cycle:.0f} %"])
    note = ["", f"{never_ready} of the runs never became ready, and count as delivering nothing."]
    write_include(folder / f"{entry.name}.inc", grid(rows) + (note if never_ready else []))
    write_csv(folder / f"{entry.name}.csv", (one.tabulate() for one in comparisons))
    testbed.draw(comparisons, folder / f"{entry.name}.png")
