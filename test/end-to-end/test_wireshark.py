# SPDX-License-Identifier: GPL-2.0-only
import gzip
import re
import struct
import subprocess

import pytest
from conftest import BUILD, ROOT, Result

LUA = ["-X", f"lua_script:{ROOT / 'utils/wireshark/tdma.lua'}"]
CONTROL = "wpan.dst16 == 0xffff && frame[9] == 3d"
FAULTS = "tdma.undecoded || tdma.truncated || _ws.lua.error || _ws.malformed"


def read(run, *fields, **where):
    return run.tshark(*fields, options=LUA, **where)


@pytest.mark.parametrize("flags, types", [
    ({"probabilities": "dynamic"}, {1, 2, 3, 4, 5, 8, 9, 10, 11}),
    ({"mode": "unicast", "rounds": 8}, {5}),
    ({"radio": "logdistance", "hardware": "typical"}, {1, 2, 5, 8}),
    ({"radio": "logdistance", "mode": "unicast"}, {5}),
    ({"radio": "shadowing", "nodes": 150, "side": 175, "rounds": 2}, {5, 8}),
    ({"radio": "logdistance", "keep-reducing": 0.1, "duration": 20}, {7, 25}),
    ({"keep-reducing": 0.3, "rounds": 0, "duration": 30}, {7, 25}),
    ({"reducer": "dslr"}, {5}),
    ({"reducer": "dslr", "rounds": 2}, {5}),
    ({"scheduler": "drand"}, {12, 13, 14, 15, 16, 17}),
    ({"scheduler": "dtss", "drift": 40, "mode": "multicast"}, {6, 7, 18, 19}),
])
def test_every_control_message_is_decoded_to_its_end(small, flags, types):
    run = small("--pcap", **flags)
    rows = read(run, "tdma.type", "tdma.undecoded", "tdma.truncated", "_ws.lua.error", display=CONTROL)
    assert len(read(run, "frame.number", display="tdma")) == len(rows)
    assert types <= {int(row[0]) for row in rows} and not any(any(row[1:]) for row in rows)


def test_the_fields_say_what_the_files_say(small, write):
    run = small("--pcap", events=write("1,5,on"), duration=15)
    nodes = run.table("nodes.csv")
    rows = read(run, "wpan.src16", "tdma.slot", "tdma.frame_slots", "tdma.used_slot", "tdma.time_us",
                "frame.time_epoch", "frame.len", display="tdma.type == 7")
    last = {row[0]: row[1:] for row in rows}
    slots = {node["id"]: node["slot"] for node in nodes}
    for node in nodes:
        slot, frame, used, time_us, start_s, length = last[node["address"]]
        assert (slot, frame) == (node["slot"], node["frame"])
        assert set(re.findall(r"\d+", used)) == {slots[near] for near in node["receivers"].split()}
        assert int(time_us) == pytest.approx(1e6 * float(start_s) + 32 * (int(length) + 6), abs=10)
    claims = read(run, "wpan.src16", "tdma.claim", "tdma.slot", display="tdma.type == 5")
    moves = [(a, b) for node in nodes for own in [[row for row in claims if row[0] == node["address"]]]
             for a, b in zip(own, own[1:]) if a[2] != b[2]]
    assert moves and all(before[1] == after[2] for before, after in moves)


def test_sixlowpan_is_left_to_its_own_dissector(tmp_path):
    example = subprocess.run([BUILD / "examples/tdma-udp-over-6lowpan"], cwd=tmp_path, capture_output=True)
    run = Result(example, tmp_path)
    protocols = [row[0] for row in read(run, "frame.protocols", capture="tdma-6lowpan.pcap")]
    plain = [row[0] for row in run.tshark("frame.protocols", capture="tdma-6lowpan.pcap")]
    assert any(":udp" in stack for stack in protocols) and "wpan:wpan_tdma" in protocols
    assert {pair for pair in zip(protocols, plain) if pair[0] != pair[1]} == {("wpan:wpan_tdma", "wpan:data")}
    assert read(run, "frame.number", capture="tdma-6lowpan.pcap", display=FAULTS) == []


def test_a_short_message_is_marked_and_no_error(tmp_path):
    frames = [bytes.fromhex("4188010000ffff0100") + bytes([0x3d, 0x20 + kind, 1]) for kind in (1, 3, 4, 5, 6, 7, 8, 13)]
    without_fcs = 230
    (tmp_path / "air.pcap").write_bytes(struct.pack("<IHHIIII", 0xa1b2c3d4, 2, 4, 0, 0, 127, without_fcs) + b"".join(
        struct.pack("<IIII", 0, 0, len(frame), len(frame)) + frame for frame in frames))
    run = Result(subprocess.CompletedProcess([], 0), tmp_path)
    assert len(read(run, "frame.number", display="tdma.truncated && !_ws.lua.error")) == len(frames)


def test_packed_lists_name_the_neighbours(small):
    run = small("--pcap")
    addresses = {node["id"]: node["address"] for node in run.table("nodes.csv")}
    near = {addresses[node]: sorted(addresses[other] for other in others) for node, others in run.neighbors(30).items()}
    lists = read(run, "wpan.src16", "tdma.neighbor", display="tdma.type == 2 && tdma.page == 254")
    assert {source: listed.split(",") for source, listed in lists} == near
    beacons = read(run, "wpan.src16", "tdma.neighbor", display="tdma.type == 1 && tdma.neighbor")
    assert beacons and all(set(listed.split(",")) <= set(near[source]) for source, listed in beacons)


def test_a_capture_without_packed_messages_decodes(tmp_path):
    stored = ROOT / "test/end-to-end/stored/capture-1.pcap.gz"
    (tmp_path / "air.pcap").write_bytes(gzip.decompress(stored.read_bytes()))
    run = Result(subprocess.CompletedProcess([], 0), tmp_path)
    assert read(run, "frame.number", display=FAULTS) == []
    beacons = read(run, "tdma.neighbor", display="tdma.type == 1 && tdma.neighbor")
    assert {int(address, 16) for row in beacons for address in row[0].split(",")} == set(range(1, 9))
    assert read(run, "tdma.claim", display="tdma.type == 5 && tdma.claim")


def test_the_cells_message_of_earlier_releases_decodes(tmp_path):
    stored = ROOT / "test/end-to-end/stored/capture-cells-b78921a.pcap.gz"
    (tmp_path / "air.pcap").write_bytes(gzip.decompress(stored.read_bytes()))
    run = Result(subprocess.CompletedProcess([], 0), tmp_path)
    assert read(run, "frame.number", display=FAULTS) == []
    kinds = read(run, "tdma.type", "tdma.lends", display="tdma.cell")
    assert {tuple(row) for row in kinds} == {("21", "0"), ("21", "1")}
