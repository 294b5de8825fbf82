# SPDX-License-Identifier: GPL-2.0-only
"""The build inside ns-3.35, the last release with waf. It follows CMakeLists.txt and cmake/generate.cmake."""
import re
from pathlib import Path
from typing import Any

PLAIN_EXAMPLES = ["tdma-central-tsch", "tdma-collect-to-a-sink", "tdma-repair-after-changes", "tdma-schedule-a-grid",
                  "tdma-watch-the-set-up"]
IP_EXAMPLES = ["tdma-collect-over-6lowpan", "tdma-report-over-6lowpan", "tdma-rpl-network", "tdma-udp-over-6lowpan"]


def sources(root: Path, name: str) -> list[str]:
    lists = dict(re.findall(r"set\((\w+)([^)]*)\)", (root / "cmake" / "sources.cmake").read_text()))
    return str(lists[name]).split()


def write(path: Path, text: str) -> None:
    if not path.exists() or path.read_text() != text:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)


def configure(conf: Any) -> None:
    if not conf.env["ENABLE_LIBXML2"]:
        conf.fatal("lr-wpan-tdma needs libxml2 (Debian: libxml2-dev)")
    if not conf.check_cxx(header_name="boost/json/value.hpp", cxxflags="-std=c++17", mandatory=False):
        boost = Path(conf.bldnode.abspath()) / "boost"
        if conf.exec_command([str(Path(conf.path.abspath()) / "utils" / "unpack-boost"), str(boost)]) != 0:
            conf.fatal("lr-wpan-tdma needs the headers of Boost 1.75 or later")
        conf.env["TDMA_BOOST"] = ["-isystem", str(boost / "include")]
    conf.check_cxx(lib="z", header_name="zlib.h", uselib_store="ZLIB", errmsg="lr-wpan-tdma needs zlib1g-dev")


def build(bld: Any) -> None:
    root, out = Path(bld.path.abspath()), Path(bld.bldnode.abspath())
    version = re.findall(r"^version: (.*)", (root / "CITATION.cff").read_text(), re.M)[0]
    write(out / "ns3" / "tdma-ns3-version.h",
          f'#define TDMA_NS3_MINOR 35\n#define TDMA_NS3_VERSION "3.35"\n#define TDMA_VERSION "{version}"\n')
    for header in sources(root, "tdma_core_headers"):
        write(out / "tdma" / Path(header).name, f'#include "{root / header}"\n')
    for asset in sources(root, "tdma_assets"):
        write(out / "ns3" / f"tdma-{Path(asset).name}.inc", f'R"asset({(root / asset).read_text()})asset"\n')

    module = bld.create_ns3_module("lr-wpan-tdma", ["lr-wpan", "energy", "internet"])
    module.features = "c " + module.features
    core = [path for pattern in sources(root, "tdma_core_patterns") for path in sorted(root.glob(pattern))]
    module.source = [str(path.relative_to(root)) for path in core] + sources(root, "tdma_sources")
    module.use += ["LIBXML2", "ZLIB"]
    module.defines = ["BOOST_ALLOW_DEPRECATED_HEADERS"]
    module.env.append_value("CFLAGS", ["-fPIC", "-O2"])
    tests = bld.create_ns3_module_test_library("lr-wpan-tdma")
    tests.source = sources(root, "tdma_test_sources")
    module.cxxflags = tests.cxxflags = ["-std=c++17", "-Wno-error", "-include", str(root / "model" / "tdma-compat.h"),
                                        *bld.env["TDMA_BOOST"]]
    bld(features="ns3header", module="lr-wpan-tdma", source=sources(root, "tdma_headers"))
    if not bld.env.ENABLE_EXAMPLES:
        return

    programs = {name: [f"examples/{name}.cc"] for name in PLAIN_EXAMPLES + IP_EXAMPLES}
    programs["tdma-sim"] = sources(root, "tdma_sim_sources")
    programs["tdma-own-scheduler"] = ["examples/tdma-own-scheduler.cc", "examples/lowest-first.c",
                                      "examples/take-turns.c"]
    programs["tdma-own-tsch-scheduler"] = ["examples/tdma-own-tsch-scheduler.cc", "examples/link-cells.c"]
    for name, files in programs.items():
        internet = ["applications", "flow-monitor", "internet-apps", "sixlowpan"] if name in IP_EXAMPLES else []
        program = bld.create_ns3_program(name, ["lr-wpan-tdma", *internet])
        program.features = "c " + program.features
        # test.py looks for it in examples/.
        program.path = bld.path.find_dir("examples")
        program.source = [bld.path.find_node(file) for file in files]
        program.cxxflags = module.cxxflags
