# SPDX-License-Identifier: GPL-2.0-only
"""Measures the tables and plots that doc/figures.toml lists, and writes them to doc/figures.

The same command resumes after an interruption. Exit status: 0 if all is well, 1 if --check finds figures
that are out of date, 2 for bad input.
"""
import argparse
import json
import os
import subprocess
import sys
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, Iterator

from .figure_list import Entry, FigureList, Line, read_list
from .figure_plots import draw_delay_and_power, draw_lengths
from .figure_studies import write_paper, write_testbed
from .figure_tables import write_table
from .jobs import FILE_FLAGS, ROOT, SIMULATOR, UsageError, finish_jobs
from .tables import summary_of

# What --check compares. Almost any change to a protocol moves one of these.
WITNESSES = ("slots", "ready_s", "control_frames_per_node", "delivered", "mean_delay_s", "power_mw")
FROM_LINES = {"table": write_table, "lengths": draw_lengths, "delay-and-power": draw_delay_and_power}
KINDS = {**FROM_LINES, "paper": write_paper, "testbed": write_testbed}


def cases(entry: Entry) -> Iterator[tuple[Line, tuple[str, ...]]]:
    for line in entry.lines:
        for flags in dict.fromkeys([column.flags for column in entry.columns] or [""]):
            yield line, (entry.flags, line.flags, flags)


def check_entry(entry: Entry) -> None:
    if entry.kind not in KINDS:
        raise UsageError(f"{entry.name}: the kind is one of {', '.join(KINDS)}, and not '{entry.kind}'")
    if entry.kind in FROM_LINES and not entry.lines:
        raise UsageError(f"{entry.name}: the entry has no lines")
    if (entry.kind == "table") != bool(entry.columns):
        raise UsageError(f"{entry.name}: a table needs columns, and the other kinds have none")


def describe(figures: FigureList, entry: Entry) -> dict[str, Any]:
    """All that the entry's file follows from, but for the program."""
    given = asdict(entry, dict_factory=lambda pairs: {key: value for key, value in pairs if value})
    return {"seeds": [figures.seeds.start, len(figures.seeds)], "entry": json.dumps(given, ensure_ascii=False)}


def witness(figures: FigureList, entry: Entry) -> dict[str, dict[str, str]]:
    """The first run of each quick line."""
    first = replace(figures, seeds=figures.seeds[:1])
    jobs = {" ".join(parts[1:]).strip(): first.jobs(*parts)[0] for line, parts in cases(entry)
            if line.quick and not set(FILE_FLAGS) & set(first.settings(*parts)[0])}
    finish_jobs(first.out, list(jobs.values()))
    return {flags: {name: summary_of(job)[name] for name in WITNESSES} for flags, job in jobs.items()}


def write(figures: FigureList, entry: Entry, folder: Path) -> None:
    if entry.kind in FROM_LINES:
        finish_jobs(figures.out, [job for _, parts in cases(entry) for job in figures.jobs(*parts)])
    KINDS[entry.kind](figures, entry, folder)
    version = subprocess.run([SIMULATOR, "--version"], capture_output=True, text=True, check=False).stdout.strip()
    record = {**describe(figures, entry), "version": version, "first": witness(figures, entry)}
    (folder / f"{entry.name}.json").write_text(json.dumps(record, indent=1) + "\n", encoding="utf-8")


def find_changes(figures: FigureList, entry: Entry, folder: Path) -> Iterator[str]:
    path = folder / f"{entry.name}.json"
    record = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
    if any(record.get(key) != value for key, value in describe(figures, entry).items()):
        yield "the list has changed since it was measured"
        return
    for flags, now in witness(figures, entry).items():
        for name, value in now.items():
            if value != record["first"][flags][name]:
                yield f"with {flags}, {name} is {value}, and was {record['first'][flags][name]} in {record['version']}"


def main() -> int:
    parser = argparse.ArgumentParser(prog="utils/run figures", description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--only", nargs="+", metavar="NAME", help="the entries to measure (all)")
    parser.add_argument("--check", action="store_true", help="repeat a few runs, and say if the figures have moved")
    parser.add_argument("--list", type=Path, default=ROOT / "doc/figures.toml",
                        help="another list; its figures go into the folder 'figures' beside it")
    parser.add_argument("--data", type=Path, default=os.environ.get("TDMA_DATA_DIR", ROOT.parent / "shared/data"),
                        help="the folder with the public data (TDMA_DATA_DIR, or ../shared/data)")
    parser.add_argument("--out", type=Path, default=Path("results/figures"), help="for the runs (results/figures)")
    args = parser.parse_args()
    folder = args.list.parent / "figures"
    try:
        figures = read_list(args.list, args.data, args.out)
        names = [entry.name for entry in figures.entries]
        if unknown := set(args.only or ()) - set(names):
            raise UsageError(f"the list has no entry {min(unknown)}, but only {', '.join(names)}")
        entries = [entry for entry in figures.entries if entry.name in (args.only or names)]
        for entry in entries:
            check_entry(entry)
        if not args.check:
            folder.mkdir(exist_ok=True)
            for entry in entries:
                write(figures, entry, folder)
            return 0
        changes = [f"{entry.name}: {change}" for entry in entries for change in find_changes(figures, entry, folder)]
    except (UsageError, OSError, json.JSONDecodeError) as error:
        print(f"figures: {error}", file=sys.stderr)
        return 2
    print(*changes, "Measure them again with `utils/run figures`." if changes else "No figure has moved.", sep="\n")
    return int(bool(changes))
