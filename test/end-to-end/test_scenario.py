# SPDX-License-Identifier: GPL-2.0-only
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
from conftest import ROOT

NO_FLAGS = {"radio": None, "traffic": None}


def files(run):
    assert run.status == 0, run.stderr
    return {path.name: path.read_bytes() for path in run.out.iterdir()}


@pytest.mark.parametrize("args", [
    ["--nodes=9", "--side=50", "--RngRun=7", "--pcap", "--acks", "--ns3::TdmaMac::QueueLimit=2", "--interval=0.01"],
    ["--nodes=9", "--side=50", "--scheduler=drand", "--RngSeed=3"],
    ["--positions={p}", "--events={e}", "--drift=20", "--mode=unicast", "--sink=<b>"],
    ["--links={k}", "--usable=0.7", "--scheduler=csma"],
    ["--mobility={m}"],
])
def test_a_run_is_repeated_from_its_scenario_alone(sim, write, tmp_path, args):
    inputs = {"p": write("id,x,y\na,0,0\n<b>,9,0", "p.csv"), "e": write("1,a,off", "e.csv"),
              "k": write("1 2 0.8", "k.txt"), "m": write("$node_(0) set X_ 1\n$node_(0) set Y_ 1", "m")}
    first = sim(*(arg.format(**inputs) for arg in args), duration=3, **NO_FLAGS)
    before = files(first)
    for path in inputs.values():
        path.unlink()
    moved = shutil.move(first.out, tmp_path / "moved")
    assert files(sim(scenario=moved / "scenario.xml", **NO_FLAGS)) == before
    assert files(sim(scenario=moved / "scenario.xml", out=moved, **NO_FLAGS)) == before


def test_flags_override_a_scenario(sim, write):
    scenario = sim(nodes=4, side=9, RngRun=2).out / "scenario.xml"
    assert files(sim(scenario=scenario, nodes=6, RngRun=3)) == files(sim(nodes=6, side=9, RngRun=3))
    assert sim(scenario=scenario, positions=write("id,x,y\na,0,0"))["nodes"] == 1


def test_the_stored_first_format_still_opens(sim):
    run = sim(scenario=Path(__file__).parent / "stored" / "scenario-1.xml", **NO_FLAGS)
    assert run.status == 0 and (run["nodes"], run["initial_slots"], run["sent"]) == (3, 9, 24)


def test_the_schema_has_every_flag_of_the_help_and_of_the_releases(sim):
    options = sim("--help").stdout.split("General Arguments:")[0]
    flags = set(re.findall(r"^ +--([a-z-]+):", options, re.M))
    schema, released = (set(re.findall(r'attribute name="([a-z-]+)"', text))
                        for text in (sim("--schema").stdout, (ROOT / "test/released/scenario.xsd").read_text()))
    assert flags == schema - {"version", "name", "value"} and schema >= released
    assert {"Network", "Scheduling", "Traffic", "Comparing"} < set(re.findall(r"^(\S.*):$", options, re.M))


@pytest.mark.parametrize("name", ["scenario-b78921a.xml", "comparison-b78921a.xml"])
def test_a_scenario_of_the_second_release_keeps_every_value(sim, name):
    def values(path):
        return {(element.get("name", key), value) for element in ElementTree.parse(path).getroot()
                for key, value in element.items() if key != "name"}

    stored = Path(__file__).parent / "stored" / name
    run = sim(scenario=stored, **NO_FLAGS)
    assert run.status == 0 and values(stored) <= values(run.out / "scenario.xml")


@pytest.mark.parametrize("body, words", [
    ('<network nodse="3"/>', [":2:", "nodse"]),
    ('<network loss="2"/>', [":2:", "loss"]),
    ('<network nodes="0"/>', [":2:", "nodes=0"]),
    ('<network nodes="2"/>\n<network nodes="3"/>', [":3:", "second time"]),
    ('<set name="ns3::Nothing" value="1"/>', [":2:", "ns3::Nothing"]),
    ("<network>", [":3:", "bad XML"]),
])
def test_a_bad_scenario_is_refused_with_its_line(sim, write, body, words):
    sim(scenario=write(f'<scenario version="1">\n{body}\n</scenario>')).assert_refused("input.txt", *words)


def test_a_later_format_and_entities_are_refused(sim, write):
    sim(scenario=write('<scenario version="2"><new/></scenario>')).assert_refused("format version 2")
    sim(scenario=write('<!DOCTYPE scenario SYSTEM "x.dtd"><scenario version="1"/>')).assert_refused("DOCTYPE")
