# SPDX-License-Identifier: GPL-2.0-only
"""Repeats an experiment with Contiki-NG on 31 nodes of IoT-LAB, and compares the results.

The folder must hold testbed_sparse.txt.gz, testbed_dense.txt.gz and testbed_results.csv. The manual's page on the
testbed says where they come from. Any flag not listed below goes to tdma-sim.
"""
import argparse
import csv
import statistics
import sys
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any, Optional, Sequence
from xml.etree import ElementTree

from matplotlib.figure import Figure

from .paper_plots import COLORS
from .jobs import Flags, Job, Row, UsageError, make_jobs, positive, report_failures, run_jobs
from .sweep import expand
from .tables import format_number, mean_and_interval, summary_of, to_number, write_csv

MAC = "ns3::TdmaMac::"
ROOT = "1"
# The experiment's settings. Its datagrams of 4 bytes make frames about as long as ours with 50.
# The spread of strengths is the one value that was fitted, on the sparse network.
SETTINGS = {"sink": ROOT, "replay": "true", "hopping": "15,25,26,20", "routing": "rpl", "hardware": "typical",
            "strength-spread": "20", "interval": "6", "payload": "50", "warmup": "120", "duration": "1680",
            MAC + "QueueLimit": "8", MAC + "TschMaxBe": "3"}
# Its root asks the nodes in turn, 0.1 s apart.
TRAFFIC = {"collection": {"traffic": "convergecast"},
           "query": {"traffic": "query", "ns3::TdmaTrafficSource::Stagger": "100ms"}}
# The last byte of each mote's address, by its id in the trace, from the experiment's node-id-iot-lab-grenoble.h.
# Contiki-NG's Orchestra takes a mote's slot and channel from that byte alone.
LAST_BYTES = {"sparse": bytes.fromhex("61837172817079768372686283627676797060756776707767688283626982"),
              "dense": bytes.fromhex("61768362697678817261827680767970787261696976718476677975758168"),
              "sparser": bytes.fromhex("61688176798376817669768062756776716976717777828379806972797982")}
NETWORKS = ("sparse", "dense")
COLUMNS = ("traffic", "network", "scheduler", "unicast_frame", "delivery_percent", "duty_cycle_percent")
# By their names in the results: our name for them, our flags, and the setting for the frame's length.
SCHEDULERS: dict[str, tuple[str, Flags, str]] = {
    "orchestra-sender": ("Orchestra, sender-based", {"scheduler": "orchestra", MAC + "OrchestraSenderBased": "true"},
                         "OrchestraUnicastFrame"),
    "orchestra-receiver-storing": ("Orchestra, receiver-based", {"scheduler": "orchestra"}, "OrchestraUnicastFrame"),
    "alice": ("ALICE", {"scheduler": "alice"}, "AliceUnicastFrame")}


@dataclass(frozen=True)
class Comparison:
    """One row of the testbed's results, and each of our runs of it. All figures are percentages."""
    row: Row
    deliveries: list[float]
    duty_cycles: list[float]

    @property
    def error(self) -> float:
        return statistics.fmean(self.deliveries) - float(self.row["delivery_percent"])

    @property
    def duty_ratio(self) -> float:
        return statistics.fmean(self.duty_cycles) / float(self.row["duty_cycle_percent"])

    def tabulate(self) -> Row:
        row = dict(self.row)
        for name, values in (("our_delivery_percent", self.deliveries), ("our_duty_cycle_percent", self.duty_cycles)):
            row[name], row[f"{name}_ci95"] = map(format_number, mean_and_interval(values))
        return {**row, "our_worst_delivery_percent": format_number(min(self.deliveries))}


def check_row(row: Row) -> str:
    """What is wrong with a row of the results, or nothing."""
    if row["traffic"] not in TRAFFIC or row["network"] not in NETWORKS:
        return "the traffic must be collection or query, and the network sparse or dense"
    delivery, duty_cycle = to_number(row["delivery_percent"]), to_number(row["duty_cycle_percent"])
    if delivery is None or duty_cycle is None or not (0 <= delivery <= 100 and 0 < duty_cycle <= 100):
        return "the row lacks a percentage"
    return "" if row["unicast_frame"].isascii() and row["unicast_frame"].isdecimal() else "the row lacks a whole frame"


def read_results(path: Path) -> list[Row]:
    """The rows of the schedulers that we have."""
    lines = path.read_text(encoding="utf-8-sig").lower().splitlines() or [""]
    header, *body = ([cell.strip() for cell in cells]
                     for cells in csv.reader(lines, delimiter=max(",;\t", key=lines[0].count)))
    if missing := [name for name in COLUMNS if name not in header]:
        raise UsageError(f"{path}: the column {missing[0]} is missing")
    rows = []
    for number, cells in enumerate(body, 2):
        if any(cells):
            rows.append({name: dict(zip(header, cells)).get(name, "") for name in COLUMNS})
            if error := check_row(rows[-1]):
                raise UsageError(f"{path}:{number}: {error}")
    if others := sorted({row["scheduler"] for row in rows} - SCHEDULERS.keys()):
        print(f"Left out, since we have no such scheduler: {', '.join(others)}", file=sys.stderr)
    return [row for row in rows if row["scheduler"] in SCHEDULERS]


def survey(out: Path, trace: Path) -> tuple[list[str], list[str]]:
    """The ids of all nodes in their order, and of those others that the trace's mean links join to the root."""
    job, = make_jobs(out, [{"links": str(trace), "scheduler": "central", "traffic": "none", "sink": ROOT}], [1])
    run_jobs(out, [job])
    if not job.is_finished:
        raise UsageError(job.error)
    nodes = {node["id"]: node for node in job.table("nodes.csv")}
    reached = [ROOT]
    for node in reached:
        reached += [other for other in nodes[node]["receivers"].split() if other not in reached]
    return list(nodes), reached[1:]


def choose_addresses(row: Row, motes: str, ids: Sequence[str]) -> Flags:
    """Addresses that give our Orchestra the unicast cells of the testbed's. ALICE's cells move in every frame."""
    last_bytes = dict(zip(map(str, range(1, 256)), LAST_BYTES[motes]))
    if SCHEDULERS[row["scheduler"]][1]["scheduler"] != "orchestra":
        return {}
    if set(ids) != last_bytes.keys():
        raise UsageError(f"the {motes} trace lacks the testbed's nodes 1 to 31: give --plain-addresses")
    # Motes share a last byte, and a multiple of this changes neither the slot nor the channel.
    period = int(row["unicast_frame"]) * len(SETTINGS["hopping"].split(","))
    addresses: list[int] = []
    for node in ids:
        addresses.append(next(address for address in count(last_bytes[node], period) if address not in addresses))
    return {"addresses": ",".join(map(str, addresses))}


def measure(job: Job, ids: Sequence[str]) -> tuple[float, float]:
    """As the experiment's authors do: the mean over the nodes of the share delivered, and of the duty cycle."""
    judged = {node["id"]: node["address"] for node in job.table("nodes.csv") if node["id"] in ids}
    root = ElementTree.parse(job.folder / "flows.xml").getroot()
    ends = {flow.get("flowId"): {flow.get("sourceAddress"), flow.get("destinationAddress")}
            for flow in root.findall("Ipv4FlowClassifier/Flow") if flow.get("scope") == "end-to-end"}
    arrived = dict.fromkeys(judged.values(), 0)
    for flow in root.findall("FlowStats/Flow"):
        for address in arrived.keys() & ends.get(flow.get("flowId"), set()):
            arrived[address] += int(flow.attrib["rxPackets"])
    # A packet that a node could not even send counts as lost.
    due = float(job.flags["duration"]) / float(job.flags["interval"])
    duty_cycles = dict.fromkeys(judged, 1.0)
    for node in job.table("energy.csv"):
        on_s, off_s = float(node["rx_s"]) + float(node["tx_s"]), float(node["off_s"])
        if node["id"] in judged and node["period"] == "traffic" and on_s > 0:
            duty_cycles[node["id"]] = on_s / (on_s + off_s)
    return 100 * statistics.fmean(arrived.values()) / due, 100 * statistics.fmean(duty_cycles.values())


def compare(args: argparse.Namespace, extra: Flags) -> tuple[list[Comparison], int]:
    """Also gives the number of runs that never became ready, and so had no traffic."""
    rows = [row for row in read_results(args.folder / "testbed_results.csv")
            if set(args.only) <= set(row.values())]
    if not rows:
        raise UsageError("no row of testbed_results.csv is left to compare with")
    traces = {row["network"]: args.folder / f"testbed_{row['network']}.txt.gz" for row in rows}
    motes = {network: network for network in traces}
    if args.sparser and "sparse" in traces:
        traces["sparse"], motes["sparse"] = args.sparser, "sparser"
    ids, judged = {}, {}
    for network, trace in traces.items():
        ids[network], judged[network] = survey(args.out, trace)
    groups = []
    for row in rows:
        _, flags, frame = SCHEDULERS[row["scheduler"]]
        network = row["network"]
        flags = {**SETTINGS, **flags, MAC + frame: row["unicast_frame"], **TRAFFIC[row["traffic"]],
                 "links": str(traces[network]),
                 **({} if args.plain_addresses else choose_addresses(row, motes[network], ids[network])), **extra}
        groups.append(make_jobs(args.out, [flags], range(args.first_run, args.first_run + args.runs)))
    jobs = [job for group in groups for job in group]
    run_jobs(args.out, jobs)
    for job in jobs:
        if not job.is_finished:
            raise UsageError(job.error)
    comparisons = []
    for row, group in zip(rows, groups):
        deliveries, duty_cycles = zip(*(measure(job, judged[row["network"]]) for job in group))
        comparisons.append(Comparison(row, list(deliveries), list(duty_cycles)))
    if partial := sum(job.status != 0 for job in jobs):
        print(f"{partial} of {len(jobs)} runs ended with nodes out of the network or unrouted. Their losses count.")
    return comparisons, report_failures([job for job in jobs if not summary_of(job)["ready_s"]])


def select(comparisons: Sequence[Comparison], *words: str) -> list[Comparison]:
    return [one for one in comparisons if set(words) <= set(one.row.values())]


def paint(panel: Any, comparisons: Sequence[Comparison], column: str) -> None:
    for color, (scheduler, (label, _, _)) in zip(COLORS, SCHEDULERS.items()):
        if own := select(comparisons, scheduler):
            frames = [int(one.row["unicast_frame"]) for one in own]
            means, errors = zip(*(mean_and_interval(one.deliveries if column == "delivery_percent" else one.duty_cycles)
                                  for one in own))
            panel.errorbar(frames, means, errors if len(own[0].deliveries) > 1 else None, color=color, marker="o",
                           markersize=4, capsize=2, label=label)
            panel.plot(frames, [float(one.row[column]) for one in own], color=color, linestyle=":", marker="x")
            panel.set_xscale("log")
            panel.set_xticks(frames, map(str, frames))
    panel.minorticks_off()
    panel.grid(alpha=0.25)


def draw(comparisons: Sequence[Comparison], path: Path) -> None:
    cases = list(dict.fromkeys((one.row["traffic"], one.row["network"]) for one in comparisons))
    figure = Figure(figsize=(10, 5.6), layout="constrained")
    panels = figure.subplots(2, len(cases), sharey="row", squeeze=False)
    for (above, below), words in zip(panels.T, cases):
        paint(above, select(comparisons, *words), "delivery_percent")
        paint(below, select(comparisons, *words), "duty_cycle_percent")
        above.set_title(", ".join(words), fontsize=10)
        below.set_xlabel("Slots in the unicast slotframe")
    panels[0][0].set(ylabel="Delivered (%)", ylim=(0, 104))
    panels[1][0].set(ylabel="Radio on (%)", ylim=(0, None))
    panels[1][0].legend(fontsize=8, frameon=False)
    figure.suptitle("Solid, with 95 % intervals: this module. Dotted: Contiki-NG on the testbed.", fontsize=10)
    figure.savefig(path, dpi=100)


def summarize(comparisons: Sequence[Comparison]) -> tuple[float, float, float]:
    """The mean and the largest error of the delivery, in points, and the mean error of the duty cycle, in percent."""
    errors = [one.error for one in comparisons]
    return (statistics.fmean(map(abs, errors)), max(errors, key=abs),
            100 * statistics.fmean(abs(one.duty_ratio - 1) for one in comparisons))


def show(comparisons: Sequence[Comparison]) -> None:
    print(f"{'':50}{'delivered, %':>24}{'radio on, %':>17}\n{'':50}{'testbed    ours   worst':>24}  testbed    ours")
    for one in comparisons:
        name = " ".join(one.row[column] for column in ("traffic", "network", "scheduler", "unicast_frame"))
        figures = (float(one.row["delivery_percent"]), statistics.fmean(one.deliveries), min(one.deliveries),
                   float(one.row["duty_cycle_percent"]), statistics.fmean(one.duty_cycles))
        print(f"{name:50}" + "".join(f"{figure:8.1f}" for figure in figures))
    for words in map(str.split, ("collection sparse", "collection dense", "collection", "query", "")):
        if own := select(comparisons, *words):
            mean, largest, duty_cycle = summarize(own)
            print(f"{', '.join(words) or 'all'}: delivery is off by {mean:.1f} points in the mean and by "
                  f"{largest:+.1f} at most; the duty cycle by {duty_cycle:.0f} % in the mean")


def parse(words: Optional[Sequence[str]] = None) -> tuple[argparse.Namespace, list[str]]:
    parser = argparse.ArgumentParser(prog="utils/run testbed", description=__doc__, allow_abbrev=False)
    parser.add_argument("folder", type=Path, help="where the data is")
    parser.add_argument("--only", nargs="+", default=[], metavar="WORD",
                        help="only the rows of the results with all these words, such as: query dense")
    parser.add_argument("--sparser", type=Path, metavar="FILE",
                        help="the authors' trace-3-neigh.txt, to replay in place of the sparse trace")
    parser.add_argument("--plain-addresses", action="store_true",
                        help="number the nodes from 1, and not so that Orchestra gets the testbed's cells")
    parser.add_argument("--runs", type=positive, default=5, help="runs of each row (5)")
    parser.add_argument("--first-run", type=positive, default=1, help="the first --RngRun (1)")
    parser.add_argument("--out", type=Path, default=Path("results/testbed"), help="(results/testbed)")
    return parser.parse_known_args(words)


def main() -> int:
    args, words = parse()
    try:
        comparisons, failed = compare(args, expand(words)[0])
        write_csv(args.out / "testbed.csv", (one.tabulate() for one in comparisons))
        draw(comparisons, args.out / "testbed.png")
    except (UsageError, OSError, UnicodeError, csv.Error) as error:
        print(f"testbed: {error}", file=sys.stderr)
        return 2
    show(comparisons)
    return int(failed > 0)
