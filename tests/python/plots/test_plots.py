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
    assert {r"\$\broken{\$", "_hidden", "_hidden certainly best"} < set(labels)


@pytest.mark.filterwarnings("ignore::isobandit.DataWarning")
def test_next_to_no_data_can_be_drawn():
    for result in [ib.confidence_band([1], [1]), ib.IsotonicThompson().regions()]:
        assert np.isfinite(result.plot().get_ylim()).all()


def test_axes_are_logarithmic_only_where_the_data_call_for_it():
    rng = np.random.default_rng(0)
    x = rng.random(2000)
    for transform, scale in [(np.asarray, "linear"), (np.exp, "log")]:
        band = ib.confidence_band(transform(15 * x), transform(15 * x + rng.normal(size=x.size)))
        ax = band.plot(Figure().add_subplot())
        assert (ax.get_xscale(), ax.get_yscale()) == (scale, scale)
        assert "no bound" in ax.get_legend_handles_labels()[1]


def test_an_axis_that_is_not_linear_says_so():
    rng = np.random.default_rng(0)
    x = np.exp(15 * rng.random(2000))
    ax = ib.confidence_band(x, x * rng.lognormal(size=2000) - 5).plot(Figure().add_subplot())
    assert ax.get_xlabel() == "x, log scale"
    assert ax.get_ylabel().startswith("y, log scale beyond ±")


def test_a_surface_is_drawn_between_its_bounds_unless_it_is_given_axes():
    x = np.random.default_rng(0).random((900, 2))
    band = ib.confidence_band(x, x.sum(axis=1))
    assert [ax.get_title() for ax in band.plot().figure.axes] == ["at least", "fit", "at most", ""]
    assert len(band.plot(Figure().add_subplot()).figure.axes) == 2  # With its scale of shades.


def test_many_timeouts_do_not_flatten_the_quick_runs():
    rng = np.random.default_rng(0)
    x = rng.random(4000)
    seconds = np.minimum(10 ** (20 * x + rng.normal(size=x.size)), 1e9)
    assert ib.confidence_band(x, seconds).plot(Figure().add_subplot()).get_yscale() == "log"


@pytest.mark.filterwarnings("ignore::isobandit.DataWarning")
@pytest.mark.parametrize("increasing", [True, False])
def test_a_crossing_is_shaded(increasing):
    x = np.linspace(0, 1, 500)
    ax = ib.confidence_band(x, -x, increasing=increasing).plot(Figure().add_subplot())
    assert ("where the sides cross" in ax.get_legend_handles_labels()[1]) is increasing
