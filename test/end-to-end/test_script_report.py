# SPDX-License-Identifier: GPL-2.0-only
"""What a user's script gets from TdmaReportHelper over IP, and from ns-3's log."""
import os
import re
import subprocess

import pytest
from conftest import BUILD, Result


def report(out, *flags):
    command = [BUILD / "examples/tdma-report-over-6lowpan", f"--out={out}", *flags]
    return Result(subprocess.run(command, capture_output=True, text=True, timeout=90), out)


@pytest.mark.parametrize("size", [20, 200])
@pytest.mark.parametrize("mac, name", [("stock", "csma"), ("two-phase", "two-phase"), ("orchestra", "orchestra")])
def test_the_report_counts_the_datagrams_that_the_applications_do(tmp_path, sim, mac, name, size):
    run = report(tmp_path / "script", f"--mac={mac}", f"--bytes={size}")
    assert run.status == 0, run.stderr
    summary, = run.table("summary.csv")
    assert list(summary) == list(sim(nodes=2).table("summary.csv")[0])
    assert (summary["scheduler"], summary["hardware"], run["nodes"], run["offered"]) == (name, "ideal", 4, 60)
    assert run["at_sink"] == int(re.search(r"application got (\d+)", run.stdout)[1]) > 30
    assert run["duty_cycle"] == pytest.approx(1) if mac == "stock" else run["duty_cycle"] < 1
    flows = run.flows("end-to-end")
    assert [int(flow.get("timesForwarded")) / int(flow.get("rxPackets")) for flow in flows] == [0, 1, 2]
    assert [int(flow.get("txBytes")) for flow in flows] == [20 * (size + 8)] * 3
    missing = re.search(r"Missing +(\d+)", run.stdout)
    lost = sum(int(flow.get("lostPackets")) for flow in flows)
    assert run["at_sink"] + lost + int(missing[1] if missing else 0) == 60


def test_the_parts_log_through_ns_log(tmp_path):
    run = subprocess.run([BUILD / "tdma-sim", "--nodes=2", "--side=5", f"--out={tmp_path}"], capture_output=True,
                         text=True, env={**os.environ, "NS_LOG": "TdmaStation=info:TdmaOwnSlotAccess=info"})
    assert "00:02 enters READY" in run.stderr and "00:01 owns slot" in run.stderr and "sends packet" not in run.stderr
