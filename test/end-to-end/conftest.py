# SPDX-License-Identifier: GPL-2.0-only
"""Runs tdma-sim as a user would, and judges its files without any of the module's code."""
import csv
import itertools
import math
import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("TDMA_BUILD_DIR", ROOT / "build"))
DATA = Path(os.environ.get("TDMA_DATA_DIR", ROOT.parent / "shared" / "data"))
sys.path.insert(0, str(ROOT / "utils"))


class Result:
    def __init__(self, process, out):
        self.status, self.stdout, self.stderr = process.returncode, process.stdout, process.stderr
        self.out = out

    def table(self, name):
        with open(self.out / name, newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file))

    def __getitem__(self, column):
        return float(self.table("summary.csv")[0][column])

    def flows(self, scope, sources=None):
        root = ElementTree.parse(self.out / "flows.xml").getroot()
        ids = {flow.get("flowId") for flow in root.findall("Ipv4FlowClassifier/Flow")
               if flow.get("scope") == scope and (sources is None or flow.get("sourceAddress") in sources)}
        return [flow for flow in root.findall("FlowStats/Flow") if flow.get("flowId") in ids]

    def neighbors(self, reach):
        places = {n["id"]: [float(n[axis]) for axis in "xyz"] for n in self.table("nodes.csv")}
        return {
            a: {b for b in places if a != b and math.dist(places[a], places[b]) <= reach} for a in places
        }

    def assert_valid(self, reach=30, broadcast=True, off=()):
        """No receiver ever hears a second sender, or sends, while a frame for it is on the air."""
        assert self.status == 0, self.stderr
        nodes = {node["id"]: node for node in self.table("nodes.csv") if node["id"] not in off}
        neighbors = {node: near - set(off) for node, near in self.neighbors(reach).items()}
        for sender, node in nodes.items():
            receivers = set(node["receivers"].split())
            assert 1 <= int(node["slot"]) <= int(node["frame"])
            assert receivers == neighbors[sender] if broadcast else receivers <= neighbors[sender]
            for other in set().union(*(neighbors[r] | {r} for r in receivers)) - {sender}:
                period = math.gcd(int(node["frame"]), int(nodes[other]["frame"]))
                assert (int(node["slot"]) - int(nodes[other]["slot"])) % period != 0, (sender, other)
        assert self["conflicts"] == self["unscheduled"] == 0
        assert self["slots"] == max(int(node["slot"]) for node in nodes.values())

    def assert_refused(self, *words):
        assert self.status == 2, self.stdout + self.stderr
        assert self.stderr.count("\n") == 1 and self.stdout == ""
        for word in words:
            assert word in self.stderr

    def tshark(self, *fields, capture="air.pcap", display="frame", options=()):
        command = ["tshark", *options, "-r", self.out / capture, "-Y", display, "-T", "fields"]
        for field in fields:
            command += ["-e", field]
        output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        return [line.split("\t") for line in output.splitlines()]


@pytest.fixture
def sim(tmp_path):
    count = itertools.count()

    def run(*args, **flags):
        flags = {"radio": "disk", "traffic": "none", "out": tmp_path / f"out{next(count)}", **flags}
        command = [BUILD / "tdma-sim", *(f"--{k}={v}" for k, v in flags.items() if v is not None), *args]
        return Result(subprocess.run(command, capture_output=True, text=True, timeout=90), flags["out"])

    return run


@pytest.fixture
def small(sim):
    """Thirty nodes at about the density of 200 on the paper's field."""
    return lambda *args, **flags: sim(*args, **{"nodes": 30, "side": 95, **flags})


@pytest.fixture
def public_data():
    def find(name):
        if not (DATA / name).exists():
            pytest.skip(f"{name} is not in TDMA_DATA_DIR")
        return DATA / name

    return find


@pytest.fixture
def write(tmp_path):
    def to_file(content, name="input.txt"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return to_file
