import io
import sys

import numpy as np
import pandas as pd
import pytest

import isobandit as ib

BAND = ("band", "t.csv", "--y", "ms", "--x")


@pytest.fixture
def frame(run):
    rng = np.random.default_rng(0)
    load, size = rng.integers(1, 20, (2, 3000)) * 5
    frame = pd.DataFrame(
        {"load": load, "size": size, "ms": (50 + load**2 / 15) * rng.lognormal(0, 0.2, 3000)}
    )
    frame.to_csv("t.csv", index=False)
    return frame


def test_a_target_is_answered_in_words_and_in_json(run, frame):
    flags = *BAND, "load", "--convex", "--target", 400
    assert run(*flags, "--plot", "t.png").out == (
        "With 95% confidence, if the curve is convex, the median of ms is proved under 400 for "
        "load up to 70, and over 400 for load from 80 on.\n"
        "If all that is known is that it rises, it is proved under 400 for load up to 70, "
        "and over 400 for load from 80 on.\n"
    )
    report = run(*flags, "--json").json()
    assert 70 < report["below"][0]["upper"] < report["above"][0]["lower"] < 80
    assert len(run(*flags, "--json", "--tau", "0.5,0.9").json()["bands"]) == 2
    assert "Nothing is proved" in run(*flags, "--decreasing").out


def test_the_csv_is_the_librarys(run, frame):
    table = pd.read_csv(io.StringIO(run(*BAND, "load,size", "--plot", "t.png").out))
    band = ib.confidence_band(frame[["load", "size"]].to_numpy(), frame.ms)
    assert table.upper.to_numpy() == pytest.approx(band.upper(table[["x1", "x2"]]))
    table = pd.read_csv(io.StringIO(run(*BAND, "size", "--smooth").out))
    assert table.fit.to_numpy() == pytest.approx(
        ib.fit_quantile(frame["size"], frame.ms, smooth=True)(table.x)
    )


def test_a_picture_does_not_flood_a_terminal(run, frame, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    outcome = run(*BAND, "load", "--plot", "t.png")
    assert (outcome.out, "--out" in outcome.err) == ("", True)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["load", "--convex", "--concave"], "not both"),
        (["load", "--any-direction"], "needs --convex"),
        (["load", "--convex", "--timeout", 9], "--timeout or --convex"),
        (["load", "--concave", "--gamma", 1, 1], "takes no --convex"),
        (["load,size", "--smooth"], "--smooth needs one covariate"),
    ],
)
def test_refusals(run, frame, flags, cause):
    assert cause in run(*BAND, *flags).refusal()
