# SPDX-License-Identifier: GPL-2.0-only
"""Turns finished runs into the tables that the manual includes."""
import math
import textwrap
from pathlib import Path
from typing import Optional, Sequence

from .figure_list import Entry, FigureList, Quantity
from .jobs import Job, UsageError
from .made_inputs import is_made
from .tables import figures_of, mean_and_interval, to_number


def measure(job: Job, quantity: Quantity) -> Optional[float]:
    figures = figures_of(job)
    try:
        value, base = to_number(figures[quantity.column]), to_number(figures[quantity.over]) if quantity.over else 1
    except KeyError as error:
        raise UsageError(f"summary.csv has no column {error}") from error
    return None if value is None or not base else value / base * quantity.scale


def show(value: float, quantity: Quantity) -> str:
    """A percentage is 100 only if it is so exactly, and never by rounding."""
    if quantity.scale == 100 and value == 100:
        return "100"
    if quantity.scale == 100 and value < 100:
        value = min(value, 100 - 10.0**-quantity.decimals)
    return f"{value:,.{quantity.decimals}f}"


def describe(values: Sequence[Optional[float]], quantity: Quantity) -> str:
    """The mean, its interval and the worst run. It says so if some runs have no value, since those are the unlucky."""
    known = [value for value in values if value is not None]
    if not known:
        return "none"
    mean, interval = mean_and_interval(known)
    text = show(mean, quantity)
    if min(known) < max(known):
        step = 10.0**-quantity.decimals
        text += f" ± {math.ceil(interval / step) * step:,.{quantity.decimals}f}"
        text += f" ({show((min if quantity.worst == 'least' else max)(known), quantity)})" if quantity.worst else ""
    return text if len(known) == len(values) else f"{text} in {len(known)} of {len(values)} runs"


def grid(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows)]
    rule = " ".join("=" * width for width in widths)
    head, *body = (" ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return [rule, head, rule, *body, rule]


def command(figures: FigureList, entry: Entry) -> list[str]:
    words = f"utils/sweep --first-run={figures.seeds.start} --runs={len(figures.seeds)} {entry.flags} FLAGS"
    if any(is_made(*flag) for line in entry.lines for flag in figures.settings(entry.flags, line.flags)[0].items()):
        words = f"utils/run figures --only {entry.name}"  # A sweep makes no input files.
    lines = textwrap.wrap(words, 84, initial_indent="    ", subsequent_indent="        ", break_on_hyphens=False)
    return ["::", "", " \\\n".join(lines), ""]


def write_include(path: Path, lines: Sequence[str]) -> None:
    text = "\n".join([".. Written by `utils/run figures` from doc/figures.toml.", "", *lines])
    path.write_text(text + "\n", encoding="utf-8")


def write_table(figures: FigureList, entry: Entry, folder: Path) -> None:
    rows = [[entry.heading, *(column.title for column in entry.columns)]]
    failures = []
    for line in entry.lines:
        rows.append([line.name])
        for flags in dict.fromkeys(column.flags for column in entry.columns):
            jobs = figures.jobs(entry.flags, line.flags, flags)
            if failed := sum(job.status != 0 for job in jobs):
                failures.append(f"{failed} of {len(jobs)} for {line.name}" + (f" with ``{flags}``" if flags else ""))
        for column in entry.columns:
            jobs = figures.jobs(entry.flags, line.flags, column.flags)
            mark = " †" if any(job.status != 0 for job in jobs) else ""
            rows[-1].append(describe([measure(job, column.quantity) for job in jobs], column.quantity) + mark)
    lines = [*command(figures, entry), *grid(rows)]
    if failures:
        lines += ["", "† Some runs ended with a conflict, or with a node that had no slot or no route. They are in the "
                  f"means: {'; '.join(failures)}."]
    write_include(folder / f"{entry.name}.inc", lines)
