"""`isobandit compare`."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from isobandit import Band, Regions, compare_arms
from isobandit._inputs import Floats
from isobandit._intervals import abridged
from isobandit._text import plot_label
from isobandit.cli import _options as options
from isobandit.cli import _output as output


def compare(
    file: options.File,
    context: options.Context,
    arm: Annotated[str, typer.Option(metavar="COL", help="The column of the arm each row got.")],
    reward: Annotated[str, typer.Option(metavar="COL", help="The column of rewards.")],
    minimize: options.Minimize = False,
    tau: options.Tau = 0.5,
    alpha: options.Alpha = 0.05,
    decreasing: options.Decreasing = False,
    plot: options.Plot = None,
    json: options.Json = False,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
) -> None:
    """Find where one arm of a finished randomised experiment is certainly best.

    Each arm gets a monotone quantile curve and a band. The level holds over all arms together.
    """
    options.check_outputs(file, plot)
    columns = options.load(file, [context, reward], [arm], decimal, encoding, sheet).columns
    xs, labels, rewards = columns[context], columns[arm], columns[reward]
    regions = compare_arms(
        xs, labels, rewards, tau=tau, alpha=alpha, increasing=not decreasing, maximize=not minimize
    )
    title = f"{tau:g}-quantile of each arm, with {100 * (1 - alpha):.10g}% bands for all together"
    if plot is not None:
        _draw(regions, (context, reward), title, plot)

    rows = {name: int(np.count_nonzero(labels == name)) for name in regions.arms}
    if json:
        arms = {
            name: {"rows": rows[name], **_curves(band, np.unique(xs[labels == name]))}
            for name, band in regions.bands.items()
        }
        report = {"rows": xs.size, "tau": tau, "alpha": alpha, "arms": arms}
        output.print_json(report | output.regions_json(regions))
        return
    places = np.unique(np.quantile(xs, [0.25, 0.5, 0.75], method="inverted_cdf"))
    output.say(f"{title}, at the quartiles of {context}:")
    output.print_table(
        ["arm", "rows", *(f"at {place:.6g}" for place in places)],
        [
            [name, f"{rows[name]:,}", *(_estimate(band, place) for place in places)]
            for name, band in regions.bands.items()
        ],
    )
    output.print_regions(regions, xs, context)
    for name, where in regions._candidates.items():
        if len(rows) > 2 and ~where:
            output.say(f"{name} is ruled out for {context} in {abridged(~where)}.")
    if not any(regions.certain.values()):
        output.say("The bands overlap. That does not show that the arms are equal.")


def _estimate(band: Band, x: float) -> str:
    return f"{band.fit(x):.5g} [{band.lower(x):.5g}, {band.upper(x):.5g}]"


def _curves(band: Band, x: Floats) -> dict[str, Any]:
    curves = {"fit": band.fit, "lower": band.lower, "upper": band.upper}
    values = {name: output.finite_or_null(curve(x).tolist()) for name, curve in curves.items()}
    return {"x": x.tolist(), **values}


def _draw(regions: Regions, names: tuple[str, str], title: str, path: Path) -> None:
    from isobandit._plots import new_figure, save_figure

    figure = new_figure()
    ax = regions.plot(figure.add_subplot())
    ax.set(xlabel=plot_label(names[0]), ylabel=plot_label(names[1]), title=title)
    save_figure(figure, path)
    output.note(f"wrote {path}")
