# SPDX-License-Identifier: GPL-2.0-only
"""Runs of tdma-sim as jobs for GNU parallel or Slurm, each with a folder of its own."""
import argparse
import csv
import hashlib
import os
import shlex
import shutil
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Optional, Sequence
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[2]
SIMULATOR = Path(os.environ.get("TDMA_BUILD_DIR", ROOT / "build")).resolve() / "tdma-sim"
FILE_FLAGS = ("positions", "links", "schedule", "events", "mobility", "flows", "scenario")

# Of a job array, with Slurm's default MaxArraySize.
MAX_TASKS = 1000

Flags = dict[str, str]
Row = dict[str, str]


class UsageError(Exception):
    """Bad input, with a message for the user."""


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number from 1")
    return int(text)


@lru_cache(maxsize=None)
def digest(path: Path) -> str:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest()
    except OSError as error:
        hint = " (run utils/run build)" if path == SIMULATOR else ""
        raise UsageError(f"{path}: {error.strerror}{hint}") from error


@dataclass(frozen=True)
class Job:
    flags: Flags
    run: int
    folder: Path

    @property
    def status(self) -> Optional[int]:
        """tdma-sim's exit status, or None if the job has not ended."""
        try:
            return int((self.folder / "status").read_text())
        except (OSError, ValueError):
            return None

    @property
    def is_finished(self) -> bool:
        """A run that was refused or killed is tried again. One that ran to its end is not."""
        return self.status in (0, 1)

    @property
    def error(self) -> str:
        if self.status is None:
            return "not run"
        lines = (self.folder / "stderr").read_text(errors="replace").splitlines()
        return "" if self.status == 0 else lines[-1] if lines else f"ended with status {self.status}"

    def table(self, name: str) -> list[Row]:
        if not self.is_finished:
            return []
        with open(self.folder / name, newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file))

    def command(self) -> str:
        out = shlex.quote(str(self.folder))
        words = [str(SIMULATOR), *(f"--{name}={value}" for name, value in self.flags.items()), f"--RngRun={self.run}"]
        return (f"mkdir -p {out} && {shlex.join(words)} --out={out} >{out}/stdout 2>{out}/stderr; "
                f"echo $? >{out}/status")


def input_files(flags: Flags) -> list[Path]:
    paths = {name: Path(flags[name]) for name in FILE_FLAGS if name in flags}
    if "scenario" in paths:
        # tdma-sim says what is wrong with a scenario that cannot be read.
        with suppress(OSError, ValueError, LookupError, ElementTree.ParseError):
            for section in ElementTree.parse(paths["scenario"]).getroot():
                for name in set(FILE_FLAGS) & set(section.keys()):
                    paths.setdefault(name, paths["scenario"].parent / section.attrib[name])
    return [paths[name] for name in sorted(paths)]


def make_jobs(out: Path, settings: Sequence[Flags], runs: Sequence[int]) -> list[Job]:
    """A folder's name covers the flags, the input files and the program, so no stale result is reused."""
    program = [digest(path) for path in (SIMULATOR, *sorted(SIMULATOR.parent.glob("liblr-wpan-tdma*")))]
    jobs = []
    for flags in settings:
        inputs = [digest(path) for path in input_files(flags)]
        key = hashlib.sha256(repr((sorted(flags.items()), inputs, program)).encode()).hexdigest()[:12]
        jobs += [Job(flags, run, out / "runs" / f"{key}-{run}") for run in runs]
    return jobs


def waiting(jobs: Sequence[Job]) -> list[Job]:
    return list({job.folder: job for job in jobs if not job.is_finished}.values())


def run_jobs(out: Path, jobs: Sequence[Job], options: Sequence[str] = (), hosts: Optional[str] = None) -> None:
    todo = waiting(jobs)
    print(f"{len(todo)} runs to do, {len({job.folder for job in jobs}) - len(todo)} done before", file=sys.stderr)
    if not todo:
        return
    if not shutil.which("parallel"):
        raise UsageError("GNU parallel is missing: `utils/run tools` installs it")
    (out / "runs").mkdir(parents=True, exist_ok=True)
    command = ["parallel", "--joblog", f"+{out / 'joblog'}", "--colsep", "\t", *options]
    if sys.stderr.isatty():
        command.append("--bar")
    if hosts:
        command += ["--sshlogin", hosts, "--workdir", os.getcwd(), "--return", "{1}"]
    lines = "".join(f"{job.folder}\t{job.command()}\n" for job in todo)
    subprocess.run([*command, "sh", "-c", "{2}"], input=lines, text=True, check=False)


def finish_jobs(out: Path, jobs: Sequence[Job]) -> None:
    """Runs the jobs, and raises an error unless each has come to its end."""
    run_jobs(out, jobs)
    for job in jobs:
        if not job.is_finished:
            raise UsageError(f"{job.folder}: {job.error}")


def write_slurm(out: Path, jobs: Sequence[Job]) -> Optional[Path]:
    """A job array of the runs that are still to do, or None if there are none."""
    todo = waiting(jobs)
    if not todo:
        return None
    (out / "runs").mkdir(parents=True, exist_ok=True)
    # Slurm limits the size of a script and of an array, so the commands stand apart, and a task may have several.
    # An array that is still running keeps its own list.
    lines = "".join(f"{job.command()}\n" for job in todo)
    commands = out / f"commands-{hashlib.sha256(lines.encode()).hexdigest()[:12]}"
    commands.write_text(lines, encoding="utf-8")
    tasks = min(len(todo), MAX_TASKS)
    script = out / "sweep.sbatch"
    script.write_text(f"#!/bin/sh\n#SBATCH --job-name=tdma-sweep\n#SBATCH --array=1-{tasks}\n"
                      f"#SBATCH --output=/dev/null\ncd {shlex.quote(os.getcwd())} || exit\n"
                      f'awk "(NR - 1) % {tasks} + 1 == $SLURM_ARRAY_TASK_ID" <{shlex.quote(str(commands))} | sh\n',
                      encoding="utf-8")
    return script


def report_failures(jobs: Sequence[Job]) -> int:
    failed = [job for job in jobs if job.status != 0]
    for job in failed:
        flags = " ".join(f"--{name}={value}" for name, value in job.flags.items())
        print(f"FAILED {flags} --RngRun={job.run}: {job.error}", file=sys.stderr)
    return len(failed)
