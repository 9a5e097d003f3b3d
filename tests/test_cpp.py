"""Builds and runs the C++ tests, and the example by each route that a C++ project can take."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import isobandit

ROOT = Path(__file__).parents[1]
EXAMPLE = ROOT / "examples" / "cpp"


@pytest.fixture(autouse=True)
def tools_of_this_environment(monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


def run(*command):
    result = subprocess.run([*map(str, command)], capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def build(source, folder, *options):
    run("cmake", "-S", source, "-B", folder, "-G", "Ninja", *options)
    run("cmake", "--build", folder)


def assert_prints_regions(program):
    lines = dict(line.split(": ") for line in run(program).splitlines())
    assert lines["Cert 0"].startswith("[0.0")
    assert lines["Cert 1"].startswith("[0.6")
    assert lines["Unc"].startswith("(-inf")


def test_core(tmp_path):
    strict = os.environ.get("ISOBANDIT_STRICT", "OFF")
    options = [f"-DISOBANDIT_SANITIZE={strict}", f"-DCMAKE_COMPILE_WARNING_AS_ERROR={strict}"]
    options += ["-DCMAKE_UNITY_BUILD=ON", "-DCMAKE_UNITY_BUILD_BATCH_SIZE=5"]  # Half the time.
    build(ROOT, tmp_path, "-DISOBANDIT_TESTS=ON", *options)
    assert "100% tests passed" in run("ctest", "--test-dir", tmp_path, "--output-on-failure")


def test_find_package_after_the_install_is_moved(tmp_path):
    build(ROOT, tmp_path / "library")
    run("cmake", "--install", tmp_path / "library", "--prefix", tmp_path / "first")
    (tmp_path / "first").rename(tmp_path / "moved")
    build(EXAMPLE, tmp_path / "app", f"-DCMAKE_PREFIX_PATH={tmp_path / 'moved'}")
    assert_prints_regions(tmp_path / "app" / "two_arms")


def test_add_subdirectory_forces_nothing_on_its_user(tmp_path):
    build(EXAMPLE, tmp_path, f"-DISOBANDIT_FOLDER={ROOT}", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON")
    assert_prints_regions(tmp_path / "two_arms")
    commands = (tmp_path / "compile_commands.json").read_text()
    assert commands.count('"command"') == 1
    assert not any(f" {flag}" in commands for flag in ("-W", "-O", "-march", "-mavx", "-D"))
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
    build(EXAMPLE, tmp_path / "app", f"-DISOBANDIT_GIT={source.as_uri()}")
    assert_prints_regions(tmp_path / "app" / "two_arms")


def test_get_include(tmp_path):
    compiler, source = os.environ.get("CXX", "c++"), EXAMPLE / "two_arms.cpp"
    run(compiler, "-std=c++17", "-I", isobandit.get_include(), source, "-o", tmp_path / "two_arms")
    assert_prints_regions(tmp_path / "two_arms")
