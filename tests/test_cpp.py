"""Builds and runs the C++ tests, and the example by each route that a C++ project can take."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pybind11
import pytest

import isobandit

ROOT = Path(__file__).parents[1]
EXAMPLE = ROOT / "examples" / "cpp"
pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def tools_of_this_environment(monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


def run(*command):
    result = subprocess.run([*map(str, command)], capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def configure(source, folder, *options):
    run("cmake", "-S", source, "-B", folder, "-G", "Ninja", *options)


def build(source, folder, *options):
    configure(source, folder, *options)
    run("cmake", "--build", folder)


def command_that_finds_the_headers(folder, *options):
    """An example's compile command. One route builds it; the others only preprocess it."""
    configure(EXAMPLE, folder, "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON", *options)
    entry = json.loads((folder / "compile_commands.json").read_text())[0]
    words = shlex.split(entry["command"])
    assert "isobandit/sign_band.hpp" in run(*words[: words.index("-o")], "-M", entry["file"])
    return entry["command"]


def assert_prints_regions(program):
    lines = dict(line.split(": ") for line in run(program).splitlines())
    assert lines["Cert 0"].startswith("[0.0")
    assert lines["Cert 1"].startswith("[0.6")
    assert lines["Unc"].startswith("(-inf")


def assert_plays_the_papers_policy(program):
    text = run(program)
    epochs = re.findall(r"^(\d+) rounds left: regret (\S+), Unc (\S+)$", text, re.M)
    left, regret, unc = np.array(epochs, float).T
    assert left.tolist() == [*(10**6 - 1000 * (2**i - 1) for i in range(1, 10)), 0]
    assert unc[0] == 1 > 0.4 > unc[-1]
    assert (np.diff(unc) <= 0).all()
    assert 11_000 < regret[-1] < 15_000  # Python's has 13,000, and a coin 50,000.
    cert_0, cert_1 = (re.findall(r"\d\.\d+", line) for line in text.splitlines()[-2:])
    assert max(map(float, cert_0)) < 0.5 < min(map(float, cert_1))


def test_core(tmp_path):
    strict = os.environ.get("ISOBANDIT_STRICT", "OFF")
    options = [f"-DISOBANDIT_SANITIZE={strict}", f"-DCMAKE_COMPILE_WARNING_AS_ERROR={strict}"]
    options += ["-DCMAKE_UNITY_BUILD=ON", "-DCMAKE_UNITY_BUILD_BATCH_SIZE=5"]  # Half the time.
    build(ROOT, tmp_path, "-DISOBANDIT_TESTS=ON", *options)
    assert "100% tests passed" in run("ctest", "--test-dir", tmp_path, "--output-on-failure")


@pytest.mark.parametrize("generator", ["Ninja", "Unix Makefiles"])
def test_every_file_of_the_extension_is_optimised(generator, tmp_path):
    """The linker may keep any file's copy of a kernel, so one slow file can slow them all."""
    if generator != "Ninja" and not shutil.which("make"):
        pytest.skip("needs make")
    options = ["-DISOBANDIT_PYTHON=ON", f"-Dpybind11_DIR={pybind11.get_cmake_dir()}"]
    options += ["-DCMAKE_BUILD_TYPE=Release", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON"]
    run("cmake", "-S", ROOT, "-B", tmp_path, "-G", generator, *options)
    commands = json.loads((tmp_path / "compile_commands.json").read_text())
    levels = [re.findall(r" -O\w*", each["command"]) for each in commands]
    assert {level[-1] for level in levels} == {" -O2"}


def test_find_package_after_the_install_is_moved(tmp_path):
    build(ROOT, tmp_path / "library")
    run("cmake", "--install", tmp_path / "library", "--prefix", tmp_path / "first")
    (tmp_path / "first").rename(tmp_path / "moved")
    build(EXAMPLE, tmp_path / "app", f"-DCMAKE_PREFIX_PATH={tmp_path / 'moved'}")
    assert_prints_regions(tmp_path / "app" / "two_arms")
    assert_plays_the_papers_policy(tmp_path / "app" / "epochs")


def test_the_readmes_cmake_and_cpp(tmp_path):
    readme = (ROOT / "README.md").read_text("utf-8")
    (cmake,) = re.findall(r"^```cmake\n(.*?)^```", readme, re.M | re.S)
    (program,) = re.findall(r"^```cpp\n(.*?)^```", readme, re.M | re.S)
    preamble = "cmake_minimum_required(VERSION 3.21)\nproject(app LANGUAGES CXX)\n"
    (tmp_path / "CMakeLists.txt").write_text(preamble + cmake)
    (tmp_path / "app.cpp").write_text(program)
    (tmp_path / "isobandit").symlink_to(ROOT, target_is_directory=True)
    build(tmp_path, tmp_path / "build")
    assert run(tmp_path / "build" / "app").split() == re.findall(r"// Prints (.*)\.", program)


def test_add_subdirectory_forces_nothing_on_its_user(tmp_path):
    command = command_that_finds_the_headers(tmp_path, f"-DISOBANDIT_FOLDER={ROOT}")
    assert not any(f" {flag}" in command for flag in ("-W", "-O", "-march", "-mavx", "-D"))
    assert "Python_" not in (tmp_path / "CMakeCache.txt").read_text()


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_fetch_content(tmp_path):
    source = tmp_path / "source"
    for folder in ("cpp", "cmake"):
        shutil.copytree(ROOT / folder, source / folder)
    shutil.copy(ROOT / "CMakeLists.txt", source)
    git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    run(*git, "init", "--initial-branch=main")
    run(*git, "add", ".")
    run(*git, "commit", "--no-gpg-sign", "--message=Add the library")
    command = command_that_finds_the_headers(tmp_path / "app", f"-DISOBANDIT_GIT={source.as_uri()}")
    assert "isobandit-src" in command


def test_get_include():
    compiler, source = os.environ.get("CXX", "c++"), EXAMPLE / "two_arms.cpp"
    assert "sign_band.hpp" in run(
        compiler, "-std=c++17", "-I", isobandit.get_include(), "-M", source
    )
