# SPDX-License-Identifier: GPL-2.0-only
"""Tidy tables of runs, and means with their confidence intervals."""
import csv
import math
import statistics
from pathlib import Path
from typing import Iterable, Mapping, Optional, Sequence
from xml.etree import ElementTree

from scipy.stats import t as student

from .jobs import Job, Row


def mean_and_interval(values: Sequence[float]) -> tuple[float, float]:
    """The mean and the half-width of its 95 % interval by Student's t. NaN where there is none."""
    if len(values) < 2:
        return (values[0] if values else math.nan), math.nan
    error = statistics.stdev(values) / math.sqrt(len(values))
    return statistics.fmean(values), float(student.ppf(0.975, len(values) - 1)) * error


def to_number(text: str) -> Optional[float]:
    try:
        return float(text)
    except ValueError:
        return None


def format_number(value: float) -> str:
    return "" if math.isnan(value) else f"{value:.9g}"


def write_csv(path: Path, rows: Iterable[Mapping[str, object]]) -> None:
    rows = list(rows)
    columns = list(dict.fromkeys(name for row in rows for name in row))
    unfinished = path.with_suffix(".unfinished")
    with open(unfinished, "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    unfinished.replace(path)


def summary_of(job: Job) -> Row:
    return next(iter(job.table("summary.csv")), {})


def figures_of(job: Job) -> Row:
    """The summary as it is averaged. As under --compare, a run that never became ready has delivered nothing."""
    summary = summary_of(job)
    if not summary or summary["ready_s"]:
        return summary
    has_traffic = ElementTree.parse(job.folder / "scenario.xml").find("traffic[@traffic='none']") is None
    return {**summary, "delivery_of_offered": "0", "throughput_per_s": "0"} if has_traffic else summary


def flag_columns(job: Job) -> Row:
    """The flag --slots sets S, while the summary's column of that name is the result."""
    return {("slots_flag" if name == "slots" else name): value for name, value in job.flags.items()}


def tabulate_runs(jobs: Sequence[Job]) -> list[Row]:
    return [{**flag_columns(job), "run": str(job.run), "status": "" if job.status is None else str(job.status),
             **summary_of(job), "error": job.error, "folder": str(job.folder)} for job in jobs]


def tabulate_means(jobs: Sequence[Job]) -> list[Row]:
    """Over every run that has results. Leaving out those with a bad schedule would flatter the means."""
    groups: dict[tuple[tuple[str, str], ...], list[Job]] = {}
    for job in jobs:
        groups.setdefault(tuple(flag_columns(job).items()), []).append(job)
    rows = []
    for flags, group in groups.items():
        row = {**dict(flags), "runs": str(len(group)), "failed": str(sum(job.status != 0 for job in group))}
        summaries = [summary for summary in map(figures_of, group) if summary]
        for column in summaries[0] if summaries else ():
            if column == "version":
                row[column] = "; ".join(sorted({summary.get(column, "") for summary in summaries}))
            elif column not in row and column not in ("scheduler", "hardware"):
                values = [value for value in (to_number(s[column]) for s in summaries) if value is not None]
                row[column], row[f"{column}_ci95"] = map(format_number, mean_and_interval(values))
        rows.append(row)
    return rows


def write_tables(out: Path, jobs: Sequence[Job]) -> None:
    out.mkdir(parents=True, exist_ok=True)
    write_csv(out / "runs.csv", tabulate_runs(jobs))
    write_csv(out / "means.csv", tabulate_means(jobs))
