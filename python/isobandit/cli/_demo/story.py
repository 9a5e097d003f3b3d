"""What the demo runs, says and draws."""

from pathlib import Path

import numpy as np

from isobandit import EpochElimination, IsotonicThompson, Policy, Regions
from isobandit._plots import LINES, colour, new_figure
from isobandit._regions.words import certain_report
from isobandit._reporting.phrases import Column, arm_name, share
from isobandit._reporting.report import Report, TextTable
from isobandit.cli import _output as output
from isobandit.cli._pictures import save
from isobandit.experiments import Problem, Simulation, Uniform, named_problem, simulate

_HORIZON = 200_000
_X = Column("x", np.arange(1001) / 1000)

_PROBLEM = (
    "Each round brings a context: a number x from 0 to 1. A policy then picks one of two options, "
    "called arms, and sees the reward of that arm alone. Rewards have wild outliers (Cauchy "
    "noise), so arms are judged by their medians.",
    "The median is 0.3 + 0.4x for arm 0, and 0.1 + 0.8x for arm 1. So arm 0 is better below "
    "x = 0.5, and arm 1 above. A policy is told only that both medians rise with x.",
)


def tell(picture: Path) -> None:
    output.print_report(iter(["The problem", *_PROBLEM]))
    problem = named_problem("cross")
    papers = EpochElimination(_HORIZON, bounds=(0, 1), seed=0)
    default = IsotonicThompson(seed=0)
    policies: dict[str, Uniform | Policy] = {
        "a fair coin": Uniform(seed=0),
        "EpochElimination": papers,
        "IsotonicThompson": default,
    }
    runs = {name: simulate(problem, policy, _HORIZON, seed=0) for name, policy in policies.items()}

    for part in (_of_the_papers_policy(papers.regions()), _of_the_default(default), _regrets(runs)):
        output.say()
        output.print_report(part)
    _draw(picture, problem, runs, papers.regions())
    output.say()
    output.say("Next, redraw the paper's figures:  isobandit experiment figures")
    output.say("Or find a rule for your own table: isobandit replay --help")


def _of_the_papers_policy(regions: Regions) -> Report:
    yield "The paper's policy, EpochElimination"
    yield (
        "It tosses a coin, and draws a confidence band around each arm's median. Where one band "
        "lies wholly above the other, that arm is certainly best, and is played from then on. "
        "Those contexts are called Cert. The others are Unc, for uncertain, and there it goes on "
        "tossing."
    )
    yield f"After {_HORIZON:,} rounds:"
    for sentence in certain_report(regions, _X, units="contexts"):
        yield f"- Cert: {sentence}"
    yield f"- Unc still holds {share(_X.share_in(regions.uncertain))} of contexts."


def _of_the_default(policy: IsotonicThompson) -> Report:
    yield "The default policy, IsotonicThompson"
    yield (
        "It waits for no proof, and plays an arm more often the likelier it is to be best. This is "
        "the rule that it learnt, which is an estimate:"
    )
    for arm, where in policy.rule().items():
        yield f"- Use {arm_name(arm)} {_X.where(where)}."


def _regrets(runs: dict[str, Simulation]) -> Report:
    yield "What learning cost"
    yield TextTable(
        ["policy", "regret"],
        [[name, f"{run.total_regret:,.0f}"] for name, run in runs.items()],
        "Regret is the median reward lost by picking the worse arm, summed over the rounds.",
    )


def _draw(path: Path, problem: Problem, runs: dict[str, Simulation], regions: Regions) -> None:
    figure = new_figure(11, 4.5)
    left, right = figure.subplots(1, 2)
    regions.plot(left)
    medians = problem.quantiles(_X.values).T
    left.plot(_X.values, medians, "k:", linewidth=1, label=["true medians", None], zorder=5)
    left.legend(fontsize="small")
    left.set(xlabel="context x", title="The paper's policy: Cert, Unc, and the last bands of Unc")
    for style, (name, run) in enumerate(runs.items()):
        shown = run.rounds >= 100
        right.loglog(
            run.rounds[shown], run.regret[shown], LINES[style], c=colour(style + 2), label=name
        )
    right.set(xlabel="round", ylabel="regret so far", title="What learning cost")
    right.legend(fontsize="small")
    save(figure, path)
