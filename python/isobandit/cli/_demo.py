"""`isobandit demo`."""

from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from isobandit import EpochElimination, IsotonicThompson, Policy, Regions
from isobandit._regions.words import certain_report
from isobandit._reporting.phrases import Column
from isobandit.cli import _options as options
from isobandit.cli import _output as output
from isobandit.experiments import Problem, Simulation, Uniform, named_problem, simulate

_HORIZON = 200_000
_FOLDER = Path("isobandit-demo")
_CONTEXTS = np.linspace(0, 1, 1001)
_EXPLORER = "IsotonicThompson(explore=0.5)"


def demo(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the picture.")] = _FOLDER,
) -> None:
    """Watch both policies learn which of two arms is better where, under Cauchy noise."""
    options.prepare_folder(out)
    output.say("Two arms, with median rewards 0.3 + 0.4x and 0.1 + 0.8x, under Cauchy noise.")
    output.say(f"Arm 0 is better below x = 0.5 and arm 1 above. {_HORIZON:,} rounds:")
    problem = named_problem("cross")
    policies: dict[str, Policy] = {
        "IsotonicThompson": IsotonicThompson(seed=0),
        _EXPLORER: IsotonicThompson(explore=0.5, seed=0),
        "EpochElimination": EpochElimination(_HORIZON, bounds=(0, 1), seed=0),
    }
    runs = {name: simulate(problem, policy, _HORIZON, seed=0) for name, policy in policies.items()}
    runs["fair coin"] = simulate(problem, Uniform(seed=0), _HORIZON, seed=0)

    output.say()
    regrets = [[name, f"{run.total_regret:,.0f}"] for name, run in runs.items()]
    output.print_table(["policy", "regret"], regrets)
    for name, policy in policies.items():
        output.say()
        output.say(f"{name}:")
        output.print_report(certain_report(policy.regions(), Column("x", _CONTEXTS)))
    _draw(out / "demo.png", problem, runs, policies[_EXPLORER].regions())


def _draw(path: Path, problem: Problem, runs: dict[str, Simulation], regions: Regions) -> None:
    from isobandit._plots import LINES, colour, new_figure
    from isobandit.cli._pictures import save

    figure = new_figure(11, 4.5)
    left, right = figure.subplots(1, 2)
    for style, (name, run) in enumerate(runs.items()):
        shown = run.rounds >= 100
        left.loglog(
            run.rounds[shown], run.regret[shown], LINES[style], c=colour(style + 2), label=name
        )
    left.set(xlabel="round", ylabel="regret so far", title="Regret under Cauchy noise")
    left.legend(fontsize="small")
    regions.plot(right)
    medians = problem.quantiles(_CONTEXTS).T
    right.plot(_CONTEXTS, medians, "k:", linewidth=1, label=["true medians", None], zorder=5)
    right.legend(fontsize="small")
    right.set(xlabel="context x", title=f"What {_EXPLORER} has certified")
    save(figure, path)
