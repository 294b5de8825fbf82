# SPDX-License-Identifier: GPL-2.0-only
import os
import pty
import re
import subprocess
from decimal import Decimal
from xml.etree import ElementTree

import pytest
from conftest import BUILD, ROOT

SUMMARY = ("scheduler,nodes,max_two_hop,initial_slots,slots,lower_bound,conflicts,unscheduled,discovery_s,"
           "phase1_s,phase2_s,ready_s,control_frames_per_node,sent,delivered,delivery,mean_delay_s,"
           "energy_mj_per_node")


def total(elements, attribute):
    return sum(float(element.get(attribute).removesuffix("ns")) for element in elements)


def test_files_have_their_columns(small):
    run = small()
    for name, header in [("summary.csv", SUMMARY), ("rounds.csv", "round,time_s,slots,conflicts"),
                         ("nodes.csv", "id,x,y,z,address,slot,frame,receivers")]:
        assert (run.out / name).read_text().startswith(header)
    assert run.table("nodes.csv")[0]["address"] == "0x0001"
    assert not [name for name in os.listdir(run.out) if name.startswith(".") or name.endswith("pcap")]


def test_the_program_and_its_files_name_the_version(sim):
    number = re.findall(r"^version: (.*)", (ROOT / "CITATION.cff").read_text(), re.M)[0]
    version = sim("--version").stdout.strip()
    assert re.fullmatch(rf"lr-wpan-tdma {re.escape(number)} on ns-3[.\d]+", version)
    run = sim(nodes=5, side=20, traffic="convergecast", duration=2)
    assert run.table("summary.csv")[0]["version"] == version
    compared = sim(nodes=5, side=20, traffic="convergecast", duration=2, compare="cells", runs=2, intervals="none")
    assert {row["version"] for name in ("comparison.csv", "loads.csv", "runs.csv")
            for row in compared.table(name)} == {version}
    for file in *run.out.glob("*.xml"), run.out / "report.html", compared.out / "report.html":
        assert f"Written by {version}" in file.read_text(), file


def test_the_phases_of_a_connected_network_add_up(sim):
    run = sim(nodes=12, side=40)
    assert run["discovery_s"] + run["phase1_s"] + run["phase2_s"] == pytest.approx(run["ready_s"], rel=0.02)


def test_the_same_flags_give_the_same_bytes(small):
    first, second = (small("--pcap", radio="shadowing", loss=0.05, traffic="convergecast", duration=5)
                     for _ in range(2))
    assert len(os.listdir(first.out)) > 35
    for name in os.listdir(first.out):
        assert (first.out / name).read_bytes() == (second.out / name).read_bytes(), name


def test_the_topology_depends_only_on_the_run_and_its_own_flags(small):
    def places(**flags):
        return [(node["x"], node["y"]) for node in small(**flags).table("nodes.csv")]

    assert places() == places(scheduler="rd-tdma", loss=0.1, mode="unicast") != places(RngRun=2)


@pytest.mark.parametrize("mode", ["broadcast", "unicast"])
def test_the_capture_is_clean_and_shows_data_in_its_senders_slots(small, mode):
    run = small("--pcap", "--acks", mode=mode, traffic="neighbors", interval=0, duration=1)
    assert run.tshark("frame.number", display="_ws.malformed || _ws.expert || !(wpan.fcs_ok == 1)") == []
    nodes = {node.get("address"): node for node in ElementTree.parse(run.out / "schedule.xml").getroot()}
    control = receptions = acks = 0
    for time, source, destination, payload in run.tshark("frame.time_epoch", "wpan.src16", "wpan.dst16", "data"):
        if not source:
            acks += 1
        elif payload.startswith("3d"):
            control += 1
        else:
            node = nodes[source]
            slots, offset_us = divmod(Decimal(time) * 10**6 - int(node.get("start_us")), int(node.get("slot_us")))
            assert slots >= 0 and slots % int(node.get("frame")) + 1 == int(node.get("slot"))
            assert offset_us == 192 + 50
            receptions += len(node) if destination == "0xffff" else 1
    assert control == round(run["control_frames_per_node"] * run["nodes"])
    assert receptions == run["sent"] == run["delivered"] > 500
    assert mode == "broadcast" or acks == receptions
    own = run.tshark("frame.time_epoch", display="wpan.src16 == 1")
    assert own == run.tshark("frame.time_epoch", display="wpan.src16 == 1", capture="node-0-0.pcap")


@pytest.mark.parametrize("traffic, scope", [("convergecast", "end-to-end"), ("neighbors", "one-hop")])
def test_flows_agree_with_the_summary(small, traffic, scope):
    run = small(traffic=traffic, loss=0.1, interval=2, duration=10)
    chosen = run.flows(scope)
    assert total(chosen, "txPackets") == run["sent"] > total(chosen, "rxPackets") == run["delivered"]
    assert total(chosen, "delaySum") / 1e9 / run["delivered"] == pytest.approx(run["mean_delay_s"], abs=1e-6)
    for flow in chosen:
        assert int(flow.get("txPackets")) == 5 == int(flow.get("rxPackets")) + int(flow.get("lostPackets"))
        assert total(flow.findall("packetsDropped"), "number") == int(flow.get("lostPackets"))
        assert total(flow.findall("delayHistogram/bin"), "count") == int(flow.get("rxPackets"))


def test_acks_recover_what_loss_takes(small):
    plain, acked = (small(*args, traffic="convergecast", loss=0.1, duration=40) for args in ([], ["--acks"]))
    assert plain["delivery"] < 0.9 and acked["delivery"] > 0.99


def test_overload_is_reported_as_queue_drops(small):
    run = small(traffic="convergecast", interval=0.02, duration=2)
    assert run["delivery"] < 0.5 and "QUEUE_FULL" in run.stdout
    reasons = {drop.get("reason") for flow in run.flows("end-to-end") for drop in flow.findall("packetsDropped")}
    assert reasons == {"QUEUE_FULL"}


def test_progress_shows_only_on_a_terminal(small, tmp_path):
    assert small().stderr == ""
    screen, terminal = pty.openpty()
    subprocess.run([BUILD / "tdma-sim", "--nodes=5", f"--out={tmp_path}"], stderr=terminal, check=True)
    assert b"discovering" in os.read(screen, 4096)
