"""Writes each table in one place: a summary in the manual, and any other in results.md."""

from __future__ import annotations

import inspect
import os
import platform
import re
import subprocess
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from isobandit import _core
from support.report import Section, Summary, Table

BENCH = Path(__file__).parents[1]
RESULTS = BENCH / "results.md"
PAGES = sorted(BENCH.parent.glob("docs/performance*.md"))
HEADING = "\n## "
LIBRARIES = (
    "numpy",
    "polars",
    "scipy",
    "scikit-learn",
    "model-diagnostics",
    "scores",
    "mabwiser",
    "bayesianbandits",
    "vowpalwabbit",
)
OPENING = """# Benchmark results

`bench/run.py --write` writes this file, and the tables in [the manual](../docs/performance.md).

- Machine: {machine}.
- Software: {software}.
- Libraries: {libraries}.
"""


class Results:
    """The published sections, which all come from one machine and one set of libraries."""

    def __init__(self, order: Sequence[str]) -> None:
        self._order = order
        self._opening = _opening()

    def is_from_here(self) -> bool:
        return RESULTS.exists() and RESULTS.read_text("utf-8").split(HEADING)[0] == self._opening

    def clear(self) -> None:
        RESULTS.write_text(self._opening, "utf-8")

    def write(self, section: Section, tables: Sequence[Table]) -> None:
        name = section.__name__
        paragraphs = [f"{name}\n", f"{inspect.getdoc(section)}\n"]
        for table in tables:
            if isinstance(table, Summary):
                page = _write_summary(name, table)
                paragraphs.append(f"{table.caption}: see [the manual](../docs/{page.name}).\n")
            else:
                paragraphs.append(str(table))

        published = RESULTS.read_text("utf-8").split(HEADING)[1:]
        texts = {text.partition("\n")[0]: text for text in published}
        texts[name] = "\n".join(paragraphs)
        in_order = [texts[each] for each in self._order if each in texts]
        RESULTS.write_text(HEADING.join([self._opening, *in_order]), "utf-8")


def _write_summary(name: str, summary: Summary) -> Path:
    """Replaces the table under `<!-- name -->`, and returns its page."""
    marker = f"<!-- {name} -->\n"
    for page in PAGES:
        before, found, after = page.read_text("utf-8").partition(marker)
        if found:
            rest = re.sub(r"\A(\|.*\n)*", "", after)
            page.write_text(before + marker + summary.grid() + rest, "utf-8")
            return page
    raise SystemExit(f"no performance page has the line {marker.strip()}")


def _opening() -> str:
    processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    machine = f"{processor}, {os.cpu_count()} cores, {_core.instruction_sets()[-1]}"
    system = platform.freedesktop_os_release()["PRETTY_NAME"]
    compiler = subprocess.check_output([os.environ.get("CXX", "c++"), "--version"], text=True)
    software = f"{system}, {compiler.splitlines()[0]}, Python {platform.python_version()}"
    libraries = ", ".join(f"{name} {version(name)}" for name in LIBRARIES)
    return OPENING.format(machine=machine, software=software, libraries=libraries)
