"""Growth from a million rows to ten million, memory, start-up and workers. It needs Linux."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
from joblib.externals.loky import ProcessPoolExecutor

import isobandit as ib
from core.fits import usual_shapes
from isobandit.experiments import named_problem, study
from support.memory import peak_extra_bytes
from support.report import Summary, Table, Tables
from support.timing import race, seconds

SIZES = (10**6, 10**7)
CAP = 4 * 10**9


def growth() -> Tables:
    """
    A fit of ordered points, and a band from shuffled rows. Memory is the growth of the peak
    resident size at 10⁶ points, in a new process.
    """
    rows = []
    for shape in ("x + 0.1 Cauchy", "x"):
        for name, call in [("fit", _fit), ("band", _band)]:
            small, large = race(*(call(shape, n) for n in SIZES), rounds=5)
            with ProcessPoolExecutor(1) as fresh:
                extra = fresh.submit(_peak_extra_bytes, call, shape).result()
            rows.append([f"{name} of {shape}", f"{large / small:.1f}", f"{extra / SIZES[0]:.0f}"])
    header = ["call", "time at 10⁷ over 10⁶", "peak extra bytes a point, result included"]
    yield Table("Growth and memory", header, rows)


BARE_SCRIPT = """
import sys, numpy as np, polars as pl, isobandit as ib
table = pl.read_csv(sys.argv[1])
band, x = ib.confidence_band(table["x"], table["y"]), np.unique(table["x"])
columns = {"x": x, "fit": band.fit(x), "lower": band.lower(x), "upper": band.upper(x)}
pl.DataFrame(columns).write_csv(sys.stdout.buffer)
"""


def command() -> Tables:
    """
    The command's address space is capped at 4 GB. The bare script reads with Polars, calls
    `confidence_band` and writes the same columns. A messy file has a title, semicolons, decimal
    commas, a currency, blanks and a footnote.
    """
    with tempfile.TemporaryDirectory() as folder:
        clean = _write_table(Path(folder, "clean.csv"), 3 * 10**6, is_messy=False)
        ours, bare = race(
            _band_command(clean), partial(_capped_python, "-c", BARE_SCRIPT, clean), rounds=25
        )
        messy = [_write_table(Path(folder, f"{n}.csv"), n, is_messy=True) for n in SIZES]
        small, large = race(*map(_band_command, messy), rounds=1)
    yield Summary(
        "`isobandit band` on a CSV",
        ["file", "seconds", "beside", "seconds", "ratio"],
        [
            [
                "clean, 3 million rows",
                f"{ours:.1f}",
                "a bare script",
                f"{bare:.1f}",
                f"{ours / bare:.2f}",
            ],
            ["messy, 10⁷ rows", f"{large:.1f}", "10⁶ rows", f"{small:.1f}", f"{large / small:.1f}"],
        ],
    )


def _write_table(path: Path, n: int, *, is_messy: bool) -> Path:
    rng = np.random.default_rng(0)
    x = rng.random(n)
    table = pl.DataFrame({"x": x, "y": x + 0.1 * rng.standard_cauchy(n)})
    if not is_messy:
        table.write_csv(path)
        return path
    text = table.select(pl.all().round(6).cast(pl.String).str.replace(".", ",", literal=True))
    text = text.with_columns(y=pl.when(pl.int_range(pl.len()) % 1000 > 0).then(pl.col("y") + " €"))
    path.write_text(f"Prices\n\n{text.write_csv(separator=';')}\nSource: a simulation\n", "utf-8")
    return path


def _band_command(path: Path) -> Callable[[], None]:
    return partial(_capped_python, "-m", "isobandit", "band", path, "--x", "x", "--y", "y")


def overheads() -> Tables:
    """The import is the median of 15. The study has 30 runs of 100,000 rounds."""
    program = "import numpy, time; t = time.time(); import isobandit; print(time.time() - t)"
    imports = [float(subprocess.check_output([sys.executable, "-c", program])) for _ in range(15)]
    policy = {"thompson": lambda problem, horizon, seed: ib.IsotonicThompson(seed=seed)}
    run = partial(study, {"cross": named_problem("cross")}, policy, 100_000, replicates=30)
    one, two = (seconds(partial(run, jobs=jobs)) for jobs in (1, 2))
    yield Table(
        "Start-up and workers",
        ["measure", "value"],
        [
            ["`import isobandit`, after NumPy", f"{np.median(imports) * 1e3:.0f} ms"],
            ["speed-up of a study on two workers, their start included", f"{one / two:.2f}"],
        ],
    )


def _fit(shape: str, n: int) -> Callable[[], object]:
    return partial(ib.isotonic_quantile, usual_shapes(n)[shape])


def _band(shape: str, n: int) -> Callable[[], object]:
    order = np.random.default_rng(1).permutation(n)
    return partial(ib.confidence_band, order / n, usual_shapes(n)[shape][order])


def _peak_extra_bytes(call: Callable[[str, int], Callable[[], object]], shape: str) -> int:
    return peak_extra_bytes(call(shape, SIZES[0]))


def _capped_python(*words: object) -> None:
    command = ["prlimit", f"--as={CAP}", sys.executable, *map(str, words)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
