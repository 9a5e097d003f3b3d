import io

import numpy as np
import pytest
from matplotlib.figure import Figure

import isobandit as ib


def test_an_outlier_at_the_end_does_not_flatten_the_plot():
    x = np.linspace(0, 1, 2000)
    y = x + 0.1 * np.random.default_rng(0).standard_cauchy(x.size)
    y[[0, -1]] = -1e9, 1e9
    low, high = ib.confidence_band(x, y).plot(Figure().add_subplot()).get_ylim()
    assert -1 < low < 0.1
    assert 0.9 < high < 2


def test_arm_names_are_drawn_as_text():
    names = [r"$\broken{$", "_hidden"]
    arm = np.arange(400) % 2
    regions = ib.compare_arms(np.arange(400), np.array(names)[arm], arm + np.arange(400) / 400)
    ax = regions.plot(Figure().add_subplot())
    ax.figure.savefig(io.BytesIO())
    labels = [text.get_text().strip() for text in ax.get_legend().get_texts()]
    assert labels == ["uncertain", r"\$\broken{\$", "_hidden", "_hidden certainly best"]


@pytest.mark.filterwarnings("ignore::isobandit.DataWarning")
def test_next_to_no_data_can_be_drawn():
    for result in [ib.confidence_band([1], [1]), ib.IsotonicThompson().regions()]:
        assert np.isfinite(result.plot().get_ylim()).all()
