# SPDX-License-Identifier: GPL-2.0-only
"""Scripts that send UDP over several hops, with TdmaRplHelper or with ns-3's static routes."""
import re
import subprocess

import pytest
from conftest import BUILD, Result


@pytest.fixture
def network(tmp_path):
    def run(**flags):
        command = [BUILD / "test/tdma-ipv6-network", *(f"--{name}={value}" for name, value in flags.items())]
        process = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=90, check=True)
        result = Result(process, tmp_path)
        result.arrived, result.sent = map(int, re.search(r"(\d+) of (\d+) arrived", result.stdout).groups())
        return result
    return run


@pytest.mark.parametrize("mac, uncounted", [("orchestra", 0), ("msf", 10), ("stock", 0)])
def test_thirty_motes_get_their_answers(network, mac, uncounted):
    run = network(mac=mac, packets=10 + uncounted, uncounted=uncounted)
    assert run.arrived >= 0.99 * run.sent and run.sent == 290


@pytest.mark.parametrize("static", [False, True])
def test_no_datagram_waits_for_neighbour_discovery_on_cells(network, static):
    run = network(mac="cells", answers=False, static=static, packets=3, interval=30)
    assert (run.arrived, run.sent, run.stderr) == (87, 87, "")


@pytest.mark.parametrize("mac, roots", [("stock", 1), ("stock", 2), ("orchestra", 2), ("cells", 1), ("two-phase", 1)])
def test_a_host_behind_the_roots_reaches_the_motes(network, mac, roots):
    run = network(mac=mac, host=True, roots=roots, nodes=6, step=65, packets=3)
    assert (run.arrived, run.sent, run.stderr) == (3 * (6 - roots), 3 * (6 - roots), "")


def test_traces_and_tables_show_the_tree_and_a_repair_loses_nothing(network):
    run = network(mac="stock", nodes=4, step=65, packets=3, routes=True, repair=True, ChecksumEnabled="true")
    assert run.arrived == 9
    assert re.findall(r"00:04 parent (.*)", run.stdout) == ["00:03"] and "00:04 rank 512" in run.stdout
    table = run.stdout.split("fd00::ff:fe00:2, rank ")[1].split("Node:")[0]
    assert [line.split()[:2] for line in table.splitlines()[2:]] == [
        ["::/0", "fe80::ff:fe00:1"], *([f"fd00::ff:fe00:{node}/128", "fe80::ff:fe00:3"] for node in (3, 4))]
    dios = run.tshark("icmpv6.rpl.dio.version", "icmpv6.rpl.dio.dagid",
                      display="icmpv6.rpl.dio.rank && wpan.src16 == 4")
    assert (dios[0], dios[-1]) == (["240", "fd00::ff:fe00:1"], ["241", "fd00::ff:fe00:1"])
    assert not run.tshark("frame.number", display="_ws.malformed || icmpv6.type != 155 || icmpv6.checksum.status != 1")


def test_a_script_is_told_why_it_has_no_routes(network):
    run = network(mac="stock", nodes=3, packets=1, roots=0, early=True)
    assert run.arrived == 0 and "RPL has no root" in run.stderr and "dropped that have no route" in run.stderr
