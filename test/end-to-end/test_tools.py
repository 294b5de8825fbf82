# SPDX-License-Identifier: GPL-2.0-only
"""The sweep, the paper's figures and the benchmark, at sizes that take seconds."""
import csv
import os
import statistics
import subprocess

import pytest
from conftest import ROOT
from tdma_tools import bounds

SMALL = ["--radio=disk", "--traffic=none", "--side=60"]


@pytest.fixture
def tool(tmp_path):
    def run(name, *args):
        return subprocess.run([ROOT / "utils" / name, *args], cwd=tmp_path, capture_output=True, text=True)

    return run


def table(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def test_a_sweep_tabulates_every_combination_and_resumes(tool, tmp_path, sim):
    flags = [*SMALL, "--nodes=6,12", "--scheduler=drand,dtss", "--out=my sweep"]
    assert tool("sweep", *flags, "--runs=2").returncode == 0
    (tmp_path / table(tmp_path / "my sweep" / "runs.csv")[0]["folder"] / "status").unlink()
    assert "5 runs to do, 7 done" in tool("sweep", *flags, "--runs=3").stderr

    runs, means = (table(tmp_path / "my sweep" / name) for name in ("runs.csv", "means.csv"))
    assert len(runs) == 12 and len(means) == 4
    alone = sim(nodes=12, side=60, scheduler="dtss", RngRun=3).table("summary.csv")[0]
    assert alone.items() <= runs[-1].items()
    times = [float(run["ready_s"]) for run in runs[-3:]]
    assert float(means[-1]["ready_s"]) == pytest.approx(statistics.mean(times))
    assert float(means[-1]["ready_s_ci95"]) == pytest.approx(4.302653 * statistics.stdev(times) / 3**0.5)


@pytest.mark.parametrize("flag", ["--positions=input.txt", "--scenario=scenario.xml"])
def test_a_changed_input_file_is_run_again(tool, write, flag):
    write("id,x,y\na,0,0")
    write('<scenario version="1"><network positions="input.txt"/></scenario>', "scenario.xml")
    flags = [flag, "--runs=1"]
    tool("sweep", *flags)
    assert "0 runs to do" in tool("sweep", *flags).stderr
    write("id,x,y\nb,0,0")
    assert "1 runs to do" in tool("sweep", *flags).stderr


def test_failed_runs_are_reported_and_kept(tool, tmp_path):
    result = tool("sweep", *SMALL, "--nodes=8", "--loss=0,1,2", "--slots=20", "--runs=2")
    assert result.returncode == 1 and result.stderr.count("FAILED") == 4
    runs, means = (table(tmp_path / "results" / "sweep" / name) for name in ("runs.csv", "means.csv"))
    assert [run["status"] for run in runs] == ["0", "0", "1", "1", "2", "2"]
    assert "conflict" in runs[2]["error"] and "--loss=2" in runs[4]["error"]
    assert [(mean["failed"], mean["conflicts"] not in ("", "0")) for mean in means] == [
        ("0", False), ("2", True), ("2", False)]
    assert means[0]["slots_flag"] == "20" != means[0]["slots"]


@pytest.mark.parametrize("flag", [
    "nodes=3", "--nodes=3,,4", "--nodes=3,3", "--RngRun=2", "--runs=0", "--positions=none"])
def test_a_bad_sweep_is_refused(tool, flag):
    result = tool("sweep", flag)
    assert result.returncode == 2 and "Traceback" not in result.stderr


def test_the_slurm_array_does_the_same_runs(tool, tmp_path):
    flags = [*SMALL, "--nodes=4,5", "--runs=1", "--slurm"]
    script = tmp_path / tool("sweep", *flags).stdout.split()[-1]
    assert "#SBATCH --array=1-2\n" in script.read_text()
    for task in "12":
        subprocess.run(["sh", script], env={**os.environ, "SLURM_ARRAY_TASK_ID": task}, check=True)
    assert "2 of 2 runs succeeded" in tool("sweep", *flags).stdout


def test_a_slurm_array_stays_within_the_limit_and_names_failures(tool, tmp_path):
    flags = [*SMALL, "--nodes=0", "--runs=1001", "--slurm"]
    script = tmp_path / tool("sweep", *flags).stdout.split()[-1]
    assert "#SBATCH --array=1-1000\n" in script.read_text()
    subprocess.run(["sh", script], env={**os.environ, "SLURM_ARRAY_TASK_ID": "1"}, check=True)
    again = tool("sweep", *flags)
    assert again.returncode == 1 and again.stderr.count("FAILED") == 2 and "--RngRun=1001: " in again.stderr


def test_runs_go_to_other_hosts(tool, write, tmp_path):
    # Stands in for ssh: notes the call, and runs the command here. A login sets SHELL, which GNU parallel needs.
    ssh = write(f'#!/bin/sh\necho "$1" >>{tmp_path}/calls\nshift\n[ "$1" = -- ] && shift\n'
                'SHELL=/bin/sh exec sh -c "$*"\n', "ssh")
    ssh.chmod(0o755)
    result = tool("sweep", *SMALL, "--nodes=4", "--runs=2", "--hosts=2/elsewhere", f"--parallel=--ssh {ssh}")
    assert "2 of 2 runs succeeded" in result.stdout, result.stderr
    assert "elsewhere" in (tmp_path / "calls").read_text()


def test_the_papers_figures_are_drawn(tool, tmp_path):
    result = tool("paper", "--runs=1", "--sizes", "20", "--out=paper")
    assert result.returncode == 0, result.stderr
    points = table(tmp_path / "paper" / "points.csv")
    assert {point["figure"] for point in points} == {path.stem for path in (tmp_path / "paper").glob("*.png")}
    delays = [float(p["y"]) for p in points if p["panel"] == "Delay" and p["x"] == "0.25"]
    assert delays[0] > delays[1] > 0  # at light load, CSMA/CA is the quicker


def test_the_dynamics_are_measured(tool):
    result = tool("dynamics", "--nodes=20", "--runs=1", "--hour=20")
    assert result.returncode == 0, result.stderr
    assert result.stdout.count("repair_s") == 7 and "moved_hops" in result.stdout


def test_the_bounds_match_cases_worked_by_hand():
    # With S = 2 every attempt succeeds with probability 1/2: 2 attempts for one node, 8/3 for two.
    assert bounds.rd_tdma_rounds(1, 2) == pytest.approx(2)
    assert bounds.rd_tdma_seconds(2, 2, 0.5) == pytest.approx(3 * 0.5 * 8 / 3)
    assert bounds.dslr_rounds(2, 3, 0.5) == pytest.approx(0.693147 * 3 * 256)


def test_the_benchmark_runs(tool):
    result = tool("bench", "--shrink=100")
    assert result.returncode == 0 and "two-phase, 100 nodes" in result.stdout and "NOT VALID" not in result.stdout


def test_a_sweep_and_a_comparison_have_the_same_means_where_some_runs_never_start(tool, tmp_path, sim):
    flags = ["--nodes=4", "--side=30", "--connected", "--acks", "--timeout=40", "--runs=8", "--preset=default",
             "--warmup=10", "--routing=rpl"]
    assert tool("sweep", *flags, "--scheduler=orchestra", "--out=swept").returncode == 1
    compared, = sim(*flags, compare="orchestra", intervals="none", radio=None, traffic=None).table("comparison.csv")
    swept, = table(tmp_path / "swept/means.csv")
    shares = [float(run["delivery_of_offered"] or 0) for run in table(tmp_path / "swept/runs.csv")]
    assert 0 < shares.count(0) < 8 and float(swept["delivery_of_offered"]) == pytest.approx(statistics.mean(shares))
    assert swept["routing"] == compared["routing"] == "rpl" and swept["version"] == compared["version"]
    for column in (set(swept) & set(compared)) - {"scheduler", "routing", "version"}:
        # A sweep writes nine significant digits, and a comparison six decimals.
        assert float(swept[column] or -1) == pytest.approx(float(compared[column] or -1), 1e-8, 1e-6), column


def test_a_sweep_takes_values_that_are_lists(tool, tmp_path):
    flags = ["--nodes=4", "--side=20", "--scheduler=central", "--runs=1", "--out=lists", "--hopping=15,20"]
    assert tool("sweep", *flags, "--wifi=none;1,6", "--sink=1,2;").returncode == 0
    rows = table(tmp_path / "lists/means.csv")
    assert [(row["wifi"], row["hopping"], row["sink"], float(row["offered"])) for row in rows] == [
        ("none", "15,20", "1,2", 8), ("1,6", "15,20", "1,2", 8)]
