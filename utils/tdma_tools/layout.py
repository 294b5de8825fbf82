# SPDX-License-Identifier: GPL-2.0-only
"""Checks that the folders depend on one another one way, and that each keeps its state to itself."""
import argparse
import graphlib
import re
import subprocess
import tempfile
from pathlib import Path
from typing import Iterator

# A folder may use those in earlier rows, and none in its own.
LAYERS = [
    ["c-core/include/tdma"],
    ["c-core/src/base"],
    ["c-core/src/slots"],
    ["c-core/src/setup", "c-core/src/schedulers", "c-core/src/reducers", "c-core/src/routing"],
    ["c-core/src/upkeep", "c-core/src/rpl"],
    ["c-core/src/cells", "c-core/src/tsch"],
    ["c-core/src/tsch-schedulers"],
    ["c-core/src/node"],
    ["model"],
    ["model/channel"],
    ["model/radio"],
    ["model/access"],
    ["model/stock"],
    ["model/mac"],
    ["model/energy"],
    ["model/view"],
    ["model/routing"],
    ["model/traffic"],
    ["helper/analysis"],
    ["helper/formats"],
    ["helper/stats"],
    ["helper/install"],
    ["helper/report"],
    ["helper/experiment"],
    ["utils/tdma-sim"],
]
RANKS = {folder: rank for rank, row in enumerate(LAYERS) for folder in row}

ENGINE = Path("c-core/src/slots")

Uses = dict[Path, set[Path]]


def find_includes(root: Path) -> Uses:
    files = [path.relative_to(root) for top in ("c-core/include", "c-core/src", "model", "helper", "utils/tdma-sim")
             for path in (root / top).rglob("*") if path.suffix in (".c", ".cc", ".h")]
    public = {f"{'tdma' if path.parts[1] == 'include' else 'ns3'}/{path.name}": path for path in files}
    uses: Uses = {}
    for path in files:
        uses[path] = set()
        for name in re.findall(r'^#include "(.*)"', (root / path).read_text(), re.M):
            beside = (root / path.parent / name).resolve()
            if beside.exists():
                uses[path].add(beside.relative_to(root))
            elif name in public:
                uses[path].add(public[name])
    return uses


def read_symbols(root: Path) -> dict[Path, list[tuple[str, str]]]:
    """The name and the kind of each symbol in each file of the core, as the linker sees them."""
    symbols = {}
    with tempfile.TemporaryDirectory() as work:
        for path in sorted((root / "c-core/src").rglob("*.c")):
            out = f"{work}/file.o"
            subprocess.run(["cc", "-c", "-fno-pie", f"-I{root}/c-core/include", path, "-o", out], check=True)
            lines = subprocess.run(["nm", "-P", out], check=True, capture_output=True, text=True).stdout.splitlines()
            symbols[path.relative_to(root)] = [(line.split()[0], line.split()[1]) for line in lines]
    return symbols


def find_faults(root: Path) -> Iterator[str]:
    includes, symbols = find_includes(root), read_symbols(root)
    homes = {name: path for path, table in symbols.items() for name, kind in table if kind in "TRDB"}
    calls = {path: {homes[name] for name, kind in table if kind == "U" and name in homes}
             for path, table in symbols.items()}
    for path in sorted(includes):
        if str(path.parent) not in RANKS:
            yield f"{path}: its folder has no place among the layers"
            continue
        for other in sorted(includes[path] | calls.get(path, set())):
            if other.parent == path.parent:
                continue
            if RANKS.get(str(other.parent), 0) >= RANKS[str(path.parent)]:
                yield f"{path}: uses {other}, which is not in a layer below it"
            elif other.name.endswith("-state.h"):
                yield f"{path}: includes {other}, the state of another part"
            elif other.suffix == ".h" and any(inner.name.endswith("-state.h") for inner in includes[other]):
                yield f"{path}: sees the state of another part through {other}"
        text = (root / path).read_text()
        if path.parent != ENGINE and re.search(r"\bengine->[\w.]+(\[\w+\])?\s*([-+|&]?=[^=]|\+\+|--)", text):
            yield f"{path}: writes a field of the slot engine"
        yield from (f"{path}: {name} is a global variable" for name, kind in symbols.get(path, []) if kind in "dDbB")
    for what, graph in ("calls", calls), ("includes", includes):
        try:
            graphlib.TopologicalSorter(graph).prepare()
        except graphlib.CycleError as error:
            yield f"a cycle of {what}: " + " <- ".join(map(str, error.args[1]))


def main() -> int:
    parser = argparse.ArgumentParser(prog="utils/check-layout", description=__doc__)
    parser.add_argument("root", type=Path, nargs="?", default=Path(__file__).parents[2])
    faults = list(find_faults(parser.parse_args().root.resolve()))
    for fault in faults:
        print(fault)
    return int(bool(faults))
