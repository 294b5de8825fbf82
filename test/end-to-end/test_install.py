# SPDX-License-Identifier: GPL-2.0-only
"""The module as a user's own project gets it: installed, packaged or fetched."""
import os
import re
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
    (tmp_path / "field.cc").write_text(block("README.md", "cpp"))
    return tmp_path


def test_the_readmes_script_builds_against_the_cmake_package(prefix, project):
    (project / "CMakeLists.txt").write_text(block("doc/install.rst", "cmake"))
    build(project, f"-DCMAKE_PREFIX_PATH={prefix}")
    assert_script_works(project / "build/field", project)


def test_and_with_pkg_config(prefix, project):
    libdir = next(prefix.glob("**/pkgconfig")).parent
    env = {**os.environ, "PKG_CONFIG_PATH": f"{libdir}/pkgconfig", "LD_LIBRARY_PATH": str(libdir)}
    flags = run("pkg-config", "--cflags", "--libs", "lr-wpan-tdma", env=env).split()
    run("g++", "field.cc", *flags, "-o", "field", cwd=project)
    assert_script_works(project / "field", project, env=env)


def test_and_through_fetch_content(project):
    # A repository of the work tree, so that what is not yet committed is tested too.
    origin = project / "origin"
    git = ["git", f"--git-dir={origin}", f"--work-tree={ROOT}", "-c", "user.name=test", "-c", "user.email=test@test"]
    run("git", "init", "--bare", "-b", "main", origin)
    run(*git, "add", "-A", cwd=ROOT)
    run(*git, "commit", "-m", "All", cwd=ROOT)
    fetch = block("doc/install.rst", "cmake", 1).replace("URL_OF_THIS_REPOSITORY", origin.as_uri())
    (project / "CMakeLists.txt").write_text(block("doc/install.rst", "cmake").replace(
        "find_package(lr-wpan-tdma REQUIRED)", fetch))
    build(project, "-DCMAKE_UNITY_BUILD=ON", "-DCMAKE_UNITY_BUILD_BATCH_SIZE=0")
    assert_script_works(project / "build/field", project)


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
