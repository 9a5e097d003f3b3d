"""Chooses the policies' constants, on randomly drawn problems that are never reported.

python bench/tune.py search quantile
python bench/tune.py healing "" "healing.most_quota=25" "healing.most_quota=25 healing.retry=1"
python bench/tune.py features "" "relevance=0" "noises=(0.25,1)"
"""

from __future__ import annotations

import argparse

from tuning import search, trials


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    commands = parser.add_subparsers(dest="command", required=True)
    searching = commands.add_parser("search", help="search for IsotonicThompson's constants")
    searching.add_argument("kind", choices=search.CONSTANTS)
    searching.add_argument("--steps", type=int, default=100)
    searching.add_argument("--rate", type=float, default=0.5)
    searching.add_argument("--seed", type=int, default=0)
    for name, task in [
        ("healing", "try IsotonicThompson's constants, with faults and without"),
        ("features", "try FeaturePolicy's constants"),
    ]:
        commands.add_parser(name, help=task).add_argument("settings", nargs="+")

    options = parser.parse_args()
    if options.command == "search":
        search.search(options.kind, options.steps, options.rate, options.seed)
    elif options.command == "healing":
        trials.try_healing(options.settings)
    else:
        trials.try_features(options.settings)


if __name__ == "__main__":
    main()
