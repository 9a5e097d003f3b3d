"""`replay` reads its table, calls the library, and prints."""

from __future__ import annotations

from isobandit import EpochElimination, FeaturePolicy, IsotonicThompson, Policy
from isobandit._data.target import Target
from isobandit._isotonic.methods import method_for
from isobandit.cli import _advice as advice
from isobandit.cli import _inputs as inputs
from isobandit.cli import _output as output
from isobandit.cli._replay import words
from isobandit.cli._replay.jobs import Jobs, load_jobs
from isobandit.cli._replay.options import Options, PolicyName
from isobandit.cli._replay.output import run_json
from isobandit.cli._replay.run import Run


def run(options: Options) -> None:
    options.check()
    jobs = load_jobs(inputs.open_table(options.file, options.reading, options.timeout), options)
    needs_limits = options.policy is PolicyName.epochs
    target = inputs.with_limits(options.target(), jobs.arms, are_needed=needs_limits)
    _advise(jobs, target, options)
    policy = _policy(jobs, target, options)
    with advice.relaying(jobs.contexts[0].unit):
        found = Run(
            policy, jobs, target, minimize=options.minimize, increasing=not options.decreasing
        )
    if not options.shuffle and found.does_order_matter:
        output.warn("order", words.ORDER_MATTERS)
    if options.plot is not None:
        from isobandit.cli._replay.picture import draw_run

        draw_run(options.plot, found)
    if options.code is not None:
        for line in words.about_code(found):
            output.note(line)
        output.print_code(found.rule.code(options.code.value))
    elif options.json:
        output.print_json(run_json(found) | {"conditions": jobs.conditions})
    else:
        output.print_report(words.report(found))
    output.note(words.own_time(found))


def _advise(jobs: Jobs, target: Target, options: Options) -> None:
    advice.check_ties(" and ".join(jobs.names[:3]), [arm.values for arm in jobs.arms], [target])
    if (x := jobs.only_context) is not None:
        advice.check_order(x)
        responses = [(arm.name, x.values, arm.values) for arm in jobs.arms]
        advice.relay(advice.wrong_direction(x, responses, options.decreasing), x.unit)


def _policy(jobs: Jobs, target: Target, options: Options) -> Policy | FeaturePolicy:
    maximize = not options.minimize
    if jobs.only_context is None:
        if options.decreasing or options.policy is PolicyName.epochs:
            raise ValueError("--decreasing and --policy epochs need one context, which is a number")
        return FeaturePolicy(
            jobs.names, target=target.kind, tau=target.tau, maximize=maximize, seed=options.seed
        )
    if options.policy is PolicyName.epochs:
        return EpochElimination(
            horizon=jobs.only_context.size,
            arms=jobs.names,
            method=method_for(target),
            tau=target.tau,
            increasing=not options.decreasing,
            maximize=maximize,
            seed=options.seed,
        )
    return IsotonicThompson(
        jobs.names,
        target=target.kind,
        tau=target.tau,
        reward_range=target.limits,
        increasing=not options.decreasing,
        maximize=maximize,
        seed=options.seed,
    )
