# SPDX-License-Identifier: GPL-2.0-only
"""The tree keeps to its design, and the check of that finds each kind of breach."""
import shutil
import subprocess

from conftest import ROOT


def check(root):
    return subprocess.run([ROOT / "utils/check-layout", root], capture_output=True, text=True)


def test_the_parts_depend_one_way_and_own_their_state():
    result = check(ROOT)
    assert (result.returncode, result.stdout) == (0, ""), result.stderr


def test_each_breach_is_named(tmp_path):
    for top in "c-core", "model":
        shutil.copytree(ROOT / top, tmp_path / top)
    breaches = {
        "c-core/src/base/arena.c": ("void up(void) { tdma_node_start(0, 0); }", "uses c-core/src/node/node.c"),
        "c-core/src/upkeep/clock.c": ('#include "../setup/setup-state.h"', "the state of another part"),
        "c-core/src/upkeep/cycle.c": ('#include "../setup/epoch.h"', "another part through"),
        "c-core/src/slots/queue.c": ("void back(void) { tdma_engine_stop(0); }", "a cycle of calls"),
        "c-core/src/base/wire.c": ("int count;", "count is a global"),
        "c-core/src/tsch/tsch.c": ("void take(tdma_engine *engine) { engine->on_air = 0; }", "of the slot engine"),
        "c-core/src/tsch-schedulers/msf.c": ('#include "../tsch/tsch-state.h"', "includes c-core/src/tsch/tsch-state"),
        "model/channel/tdma-cell-grid.cc": ('#include "ns3/tdma-mac.h"', "uses model/mac/tdma-mac.h"),
    }
    for name, (line, _) in breaches.items():
        with open(tmp_path / name, "a") as file:
            file.write(line + "\n")
    result = check(tmp_path)
    assert result.returncode == 1
    for _, words in breaches.values():
        assert words in result.stdout
