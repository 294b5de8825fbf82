# SPDX-License-Identifier: GPL-2.0-only
"""The module as a user's own project gets it: installed, packaged or fetched."""
import csv
import os
import re
import shutil
import subprocess

import pytest
from conftest import BUILD, ROOT


def run(*command, **options):
    result = subprocess.run([str(word) for word in command], capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def block(page, language, number=0):
    """The code that the docs show."""
    text = (ROOT / page).read_text()
    if page.endswith(".md"):
        return re.findall(rf"```{language}\n(.*?)```", text, re.S)[number]
    return re.findall(rf"code-block:: {language}\n\n((?:    .*\n|\n)+)", text)[number]


def build(folder, *flags):
    run("cmake", "-S", folder, "-B", folder / "build", "-G", "Ninja", *flags)
    run("cmake", "--build", folder / "build")


def assert_script_works(program, folder, **options):
    assert re.fullmatch(r"([123] ){3}\n", run(program, cwd=folder, **options))
    assert (folder / "field-0-0.pcap").stat().st_size > 1000


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    run("cmake", "--install", BUILD, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved")


@pytest.fixture
def project(tmp_path):
    (tmp_path / "field.cc").write_text(block("doc/install.rst", "cpp"))
    return tmp_path


def test_the_manuals_script_builds_against_the_cmake_package(prefix, project):
    (project / "CMakeLists.txt").write_text(block("doc/install.rst", "cmake"))
    build(project, f"-DCMAKE_PREFIX_PATH={prefix}")
    assert_script_works(project / "build/field", project)


def test_and_with_pkg_config(prefix, project):
    libdir = next(prefix.glob("**/pkgconfig")).parent
    env = {**os.environ, "PKG_CONFIG_PATH": f"{libdir}/pkgconfig", "LD_LIBRARY_PATH": str(libdir)}
    flags = run("pkg-config", "--cflags", "--libs", "lr-wpan-tdma", env=env).split()
    run("g++", "field.cc", *flags, "-o", "field", cwd=project)
    assert_script_works(project / "field", project, env=env)


@pytest.fixture(scope="module")
def fetched(tmp_path_factory):
    """A project that fetches the work tree, with the examples' algorithms added as the manual says."""
    project = tmp_path_factory.mktemp("fetch")
    origin = project / "origin"
    shutil.copytree(ROOT, origin, ignore=shutil.ignore_patterns(".git", "build*", "results"))
    shutil.copy(ROOT / "examples/lowest-first.c", origin / "c-core/src/schedulers")
    shutil.copy(ROOT / "examples/take-turns.c", origin / "c-core/src/reducers")
    shutil.copy(ROOT / "examples/link-cells.c", origin / "c-core/src/tsch-schedulers")
    with open(origin / "c-core/src/node/algorithms.def", "a") as file:
        file.write(block("doc/own-scheduler.rst", "c") + block("doc/own-tsch-schedule.rst", "c"))
    for command in "init -b main", "add -A", "commit -m All":
        run("git", "-c", "user.name=test", "-c", "user.email=test@test", *command.split(), cwd=origin)
    fetch = block("doc/install.rst", "cmake", 1).replace("URL_OF_THIS_REPOSITORY", origin.as_uri())
    (project / "field.cc").write_text(block("doc/install.rst", "cpp"))
    (project / "CMakeLists.txt").write_text(block("doc/install.rst", "cmake").replace(
        "find_package(lr-wpan-tdma REQUIRED)", fetch))
    build(project, "-DCMAKE_UNITY_BUILD=ON", "-DCMAKE_UNITY_BUILD_BATCH_SIZE=0", f"-DTDMA_BOOST_DIR={BUILD}/boost")
    return project


def test_and_through_fetch_content(fetched):
    assert_script_works(fetched / "build/field", fetched)


def test_one_file_and_one_line_bring_an_algorithm_and_its_setting_to_sweeps(fetched):
    run("cmake", "--build", fetched / "build", "--target", "tdma-sim")
    env = {**os.environ, "TDMA_BUILD_DIR": str(fetched / "build/_deps/lr-wpan-tdma-build")}

    def sweep(*flags):
        run(ROOT / "utils/sweep", "--nodes=20", "--side=80", "--radio=disk", "--traffic=none", "--runs=1",
            "--scheduler=lowest-first", *flags, env=env, cwd=fetched)
        with open(fetched / "results/sweep/runs.csv", newline="") as file:
            folders = [fetched / row["folder"] for row in csv.DictReader(file)]
        run(env["TDMA_BUILD_DIR"] + "/tdma-sim", f"--scenario={folders[0]}/scenario.xml", cwd=fetched)
        return [{int(node["slot"]) for node in csv.DictReader((folder / "nodes.csv").read_text().splitlines())}
                for folder in folders]

    stride = "--ns3::TdmaMac::LowestFirstStride="
    plain, spread = sweep(stride + "1,2")
    assert min(plain) == 1 and max(spread) > max(plain)
    low, high = sweep(stride + "2", "--reducer=take-turns", "--ns3::TdmaMac::TakeTurnsFloor=1,256")
    assert max(low) < max(high) and min(low) == 1


def test_one_file_and_one_line_bring_a_tsch_scheduler_to_comparisons_and_sweeps(fetched):
    run("cmake", "--build", fetched / "build", "--target", "tdma-sim")
    built = fetched / "build/_deps/lr-wpan-tdma-build"
    flags = ["--nodes=12", "--side=50", "--connected", "--hardware=typical", "--routing=tree", "--acks", "--runs=2",
             "--duration=60", "--ns3::TdmaMac::LinkCellsFrame=7"]
    run(built / "tdma-sim", *flags, "--compare=link-cells", "--intervals=none", "--out=compared", cwd=fetched)
    run(ROOT / "utils/sweep", *flags, "--scheduler=link-cells", "--out=swept", cwd=fetched,
        env={**os.environ, "TDMA_BUILD_DIR": str(built)})
    for table in "compared/comparison.csv", "swept/means.csv":
        row, = csv.DictReader((fetched / table).read_text().splitlines())
        assert row["scheduler"] == "link-cells" and float(row["delivery_of_offered"]) > 0.99


def test_the_released_headers_and_examples_work_unchanged(prefix, tmp_path):
    shutil.copytree(ROOT / "test/released", tmp_path, dirs_exist_ok=True)
    for header in (tmp_path / "headers.txt").read_text().split():
        assert (prefix / "include" / header).exists()
    build(tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    for name, expected in {"core-without-ns3": r"node 3: slot [123] of 3",
                           "core-without-ns3-b78921a": "20 received and 20 acknowledged",
                           "core-with-cells": "20 received and 20 acknowledged",
                           "tdma-collect-over-6lowpan-b78921a": r"UDP: 1100 of 1100 collected\nping: 11 of 11",
                           "tdma-own-scheduler-b78921a": r"ready with \d+ slots and 0 conflicts",
                           "tdma-udp-over-6lowpan-b78921a": "UDP",
                           "tdma-collect-to-a-sink": "from 00:08: 20 of 20",
                           "tdma-own-scheduler": r"ready with \d+ slots and 0 conflicts",
                           "tdma-repair-after-changes": "120 s: 1/1 0/0 1/1",
                           "tdma-schedule-a-grid": "slots.* and 0 conflicts",
                           "tdma-udp-over-6lowpan": "UDP",
                           "tdma-watch-the-set-up": "READY"}.items():
        assert re.search(expected, run(tmp_path / "build" / name, cwd=tmp_path)), name


def test_the_readmes_script_is_from_an_example_that_is_tested():
    shown, example = block("README.md", "cpp"), (ROOT / "examples/tdma-rpl-network.cc").read_text()
    assert "TdmaRplHelper" in shown and "".join(shown.split()) in "".join(example.split())


def test_the_installed_program_runs(prefix, tmp_path):
    assert "0 conflicts" in run(prefix / "bin/tdma-sim", "--nodes=5", cwd=tmp_path)
    assert str(prefix) in run("ldd", prefix / "bin/tdma-sim")
    assert {path.name for path in (prefix / "share/lr-wpan-tdma").iterdir()} == {"scenario.xsd", "tdma.lua"}


def test_the_debian_package_holds_a_program_that_runs(tmp_path):
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path)
    package = next(tmp_path.glob("lr-wpan-tdma_*.deb"))
    assert "libns3" in run("dpkg-deb", "--field", package, "Depends")
    run("dpkg-deb", "--extract", package, tmp_path / "root")
    assert "0 conflicts" in run(tmp_path / "root/usr/bin/tdma-sim", "--nodes=5", cwd=tmp_path)


@pytest.mark.parametrize("source, flag", [("c-core", "-DCMAKE_CXX_COMPILER=false"),
                                          (".", "-DCMAKE_DISABLE_FIND_PACKAGE_ns3=ON")])
def test_the_core_installs_and_runs_without_ns3(tmp_path, source, flag):
    run("cmake", "-S", ROOT / source, "-B", tmp_path / "core", "-G", "Ninja", flag, "-DCMAKE_BUILD_TYPE=Debug",
        f"-DCMAKE_INSTALL_PREFIX={tmp_path}/prefix")
    run("cmake", "--build", tmp_path / "core", "--target", "install")
    (tmp_path / "main.c").write_text((ROOT / "examples/core-without-ns3.c").read_text())
    (tmp_path / "CMakeLists.txt").write_text(block("doc/porting.rst", "cmake"))
    build(tmp_path, f"-DCMAKE_PREFIX_PATH={tmp_path}/prefix")
    assert sorted(re.findall(r"slot (\d) of 3", run(tmp_path / "build/mote"))) == ["1", "2", "3"]
