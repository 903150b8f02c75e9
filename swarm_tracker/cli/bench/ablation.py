"""`bench ablation`: what the swarm and each cue add on one recording."""

import argparse
from pathlib import Path

from swarm_tracker.bench.ablation import ablate
from swarm_tracker.cli import scoring_options
from swarm_tracker.cli.bench.printing import print_results
from swarm_tracker.cli.ranges import at_least
from swarm_tracker.cli.replaying import Warnings, add_replay_arguments, replay_options
from swarm_tracker.evaluation.reference import read_truth
from swarm_tracker.evaluation.tracks import truth_beside


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    parser.add_argument("input", type=Path, metavar="INPUT", help="a bag, video or image folder")
    parser.add_argument("--truth", type=Path, help="default: NAME.truth.csv beside the input")
    parser.add_argument("--runs", type=at_least(1), default=5, help="seeds per variant (5)")
    scoring_options.add_scoring_arguments(parser, report=False)
    add_replay_arguments(parser)


def run(args: argparse.Namespace) -> None:
    """Track the recording with each part left out, and print the errors."""
    config = scoring_options.config_of(args)
    rules, where = (
        scoring_options.rules_of(args, config),
        scoring_options.bag_truth_of(args, config),
    )
    truth = read_truth(args.truth or truth_beside(args.input), rules.axes, where, Warnings())
    rows = ablate(args.input, replay_options(args), truth, rules, config, args.runs)
    print_results(rows, args.json, "variant")
