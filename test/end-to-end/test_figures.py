# SPDX-License-Identifier: GPL-2.0-only
"""The manual's measured tables: that they are up to date, and that `utils/figures` makes them truly."""
import csv
import json
import statistics
import subprocess
from types import SimpleNamespace

import pytest
from conftest import ROOT
from tdma_tools.figure_list import Quantity
from tdma_tools.figure_studies import quote
from tdma_tools.figure_tables import describe
from tdma_tools.jobs import UsageError

LIST = """
first_seed = 5
runs = 3
[quantity]
slots = { column = "slots", decimals = 1, worst = "most" }
[entry.small]
flags = "--radio=disk --traffic=none --side=60 --nodes=99"
columns = [{ title = "Slots", quantity = "slots" }]
lines = [{ flags = "--nodes=12", quick = true }]
"""


def rows_of(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def figures(tmp_path):
    def run(*args, text=None):
        if text:
            (tmp_path / "list.toml").write_text(text)
            args += ("--list=list.toml",)
        return subprocess.run([ROOT / "utils/figures", *args], cwd=tmp_path, capture_output=True, text=True)

    return run


def test_the_manuals_figures_have_not_moved(figures, sim):
    measured = json.loads((ROOT / "doc/figures/length.json").read_text())["version"]
    if not sim("--version").stdout.strip().endswith(measured.split()[-1]):
        pytest.skip(f"the figures are from {measured}, and other releases of ns-3 can give other runs")
    check = figures("--check")
    assert check.returncode == 0, check.stdout + check.stderr


def test_the_manual_includes_every_measured_table():
    pages = "".join(page.read_text() for page in (ROOT / "doc").glob("*.rst"))
    records = list((ROOT / "doc/figures").glob("*.json"))
    assert records and all(f"figures/{path.stem}.inc" in pages or f"figures/{path.stem}.png" in pages
                           for path in records)


@pytest.mark.parametrize("plot, exceptions", [("", []), ("-trace", ["Orchestra quick"]), ("-wifi", [])])
def test_the_manuals_verdicts_follow_from_its_plots(plot, exceptions):
    """If this fails after a new measurement, rewrite comparing.rst and the README."""
    points = {f"{row['scheme']} {row['preset'] or row['delay_goal_s']}":
              SimpleNamespace(ok=float(row["delivered_percent"]), ms=float(row["delay_ms"]), mw=float(row["power_mw"]))
              for row in rows_of(ROOT / f"doc/figures/delay-and-power{plot}.csv")}
    cells = [point for name, point in points.items() if name.startswith("cells")]
    assert len(cells) == 9 and all(point.ok > 99.9 for point in cells)
    assert exceptions == [name for name, rival in points.items() if name.split()[0] in ("Orchestra", "ALICE", "A3")
                          and rival.ok >= 99 and not any(own.ms < rival.ms and own.mw < rival.mw for own in cells)]
    msf, minimal = points["MSF short"], points["minimal schedule short"]
    nearest, quickest = min(cells, key=lambda own: abs(own.ms - msf.ms)), min(cells, key=lambda own: own.ms)
    assert 10 <= round(100 * (1 - msf.mw / nearest.mw)) <= 15
    assert minimal.ms < quickest.ms / 2 and minimal.mw > 3 * quickest.mw and (minimal.ok < 99) == (plot == "-wifi")


def test_the_readme_has_the_testbeds_errors():
    rows = {line[:19].strip(): line[19:].split() for line in (ROOT / "doc/figures/testbed.inc").read_text().split("\n")}
    collection, queries, both = rows["collection, both"], rows["queries, sparse"], rows["all"]
    assert (f"by {collection[1]} points in the mean for collection and by {queries[1]} points for queries "
            f"({both[3]} at most), and its duty cycle by {both[6]} %"
            in " ".join((ROOT / "README.md").read_text(encoding="utf-8").split()))


def test_a_table_has_the_runs_figures_and_a_change_is_noticed(figures, sim, tmp_path):
    assert figures(text=LIST).returncode == figures("--check", text=LIST).returncode == 0
    slots = [sim(nodes=12, side=60, RngRun=seed)["slots"] for seed in (5, 6, 7)]
    row = (tmp_path / "figures/small.inc").read_text().splitlines()[-2]
    assert row.startswith(f"``--nodes=12`` {statistics.mean(slots):.1f} ± ") and row.endswith(f"({max(slots):.1f})")

    edited = figures("--check", text=LIST.replace("=60", "=70"))
    assert edited.returncode == 1 and "the list has changed" in edited.stdout
    record = tmp_path / "figures/small.json"
    record.write_text(record.read_text().replace('"slots": "', '"slots": "1'))
    moved = figures("--check", text=LIST)
    assert moved.returncode == 1 and f"slots is {slots[0]:.0f}, and was 1{slots[0]:.0f}" in moved.stdout


def test_a_plot_of_delay_and_power_has_the_runs_figures(figures, sim, tmp_path):
    flags = "--nodes=6 --side=40 --connected --acks --interval=2 --duration=10 --warmup=10 --scheduler=cells"
    plot = f'''[entry.plot]
        kind = "delay-and-power"
        lines = [{{ label = "cells", flags = "{flags} --delay-goal=0.02,0.5" }}]'''
    assert figures("--only", "plot", text=LIST + plot).returncode == 0
    quick, slow = rows_of(tmp_path / "figures/plot.csv")
    runs = [sim(*flags.split(), "--delay-goal=0.5", radio=None, traffic=None, RngRun=seed) for seed in (5, 6, 7)]
    assert float(slow["delay_ms"]) == pytest.approx(statistics.mean(1000 * run["mean_delay_s"] for run in runs), 1e-3)
    assert float(slow["power_mw"]) == pytest.approx(statistics.mean(run["power_mw"] for run in runs), abs=1e-3)
    assert float(quick["delay_ms"]) < float(slow["delay_ms"]) and (tmp_path / "figures/plot.png").exists()


def test_made_events_hit_the_nodes_that_their_names_say(figures, write, tmp_path):
    # The sink s has a long branch a-b-c and a short one, d.
    links = write("src,dst\ns,a\na,b\nb,c\ns,d\n", "links.csv")
    case = f"--scheduler=cells --links={links} --sink=s --interval=20 --duration=200"
    text = LIST.replace("--radio=disk --traffic=none --side=60 --nodes=99", case).replace(
        "--nodes=12", "--events=@busiest-relay-fails,@leaf-joins,@sink-restarts")
    assert figures(text=text).returncode == 0
    made = {path.read_text() for path in (tmp_path / "results/figures/inputs").iterdir()}
    leaves = made & {"150,c,on\n", "150,d,on\n"}
    assert leaves and made - leaves == {"150,a,off\n", "150,s,off\n155,s,on\n"}


def test_a_quote_is_a_point_that_was_drawn():
    def point(nodes, y, ci95):
        return {"figure": "f", "panel": "p", "series": "s", "x": "7", "nodes": nodes, "y": y, "ci95": ci95}

    points = [point("50", "0.5123", "0.1611"), point("100", "nan", "nan"), point("", "28.04", "2.33")]
    assert quote(points, "f | p | s | 50") == "0.51 ± 0.16" and quote(points, "f | p | s | 7") == "28.0 ± 2.3"
    for address, words in ("f | p | s | 100", "not every run"), ("f | p | t | 50", "no plot has"):
        with pytest.raises(UsageError, match=words):
            quote(points, address)


def test_failed_runs_are_marked(figures, tmp_path):
    careless = "--scheduler=fprp --ns3::TdmaMac::FprpChecks=0 --ns3::TdmaMac::FprpCycles=1 --nodes=40"
    column = f'{{ title = "FPRP", quantity = "slots", flags = "{careless}" }}'
    assert figures(text=LIST.replace('"slots" }]', f'"slots" }}, {column}]')).returncode == 0
    table = (tmp_path / "figures/small.inc").read_text()
    assert table.count("†") == 2 and f"3 of 3 for ``--nodes=12`` with ``{careless}``" in table


@pytest.mark.parametrize("old, new, words", [
    ("runs = 3", "runs = ", "list.toml"), ("runs = 3", "", "'runs' is not defined"), ("quick", "quack", "quack"),
    ('column = "slots"', 'column = "sloths"', "sloths"), ("most", "best", "best"), ("--side", "--sight", "sight"),
    ("columns =", 'kind = "pie"\ncolumns =', "pie"), ("columns =", "# ", "needs columns"),
    ("lines = [", 'lines = "absent" # ', "'absent' is not defined"), ("--side=60", "--events=@storm", "@churn"),
    ("--side=60", "--events=@leaf-joins", "the cell scheduler")])
def test_a_bad_list_is_refused(figures, tmp_path, old, new, words):
    run = figures(text=LIST.replace(old, new))
    assert run.returncode == 2 and words in run.stderr and not (tmp_path / "figures/small.inc").exists()


def test_rounding_and_missing_runs_never_flatter_a_figure():
    percent = Quantity("", scale=100, decimals=2, worst="least")
    assert describe([100, 100], percent) == "100"
    assert describe([100, 100, 99.999], percent) == "99.99 ± 0.01 (99.99)"
    assert describe([50, None, 50], percent) == "50.00 in 2 of 3 runs"
