"""`bench gamma`, `bench growth` and `bench bearings`: a paper's table, measured again."""

import argparse
from dataclasses import replace
from functools import partial

from swarm_tracker.bench.papers.experiments import EXPERIMENTS, repeat
from swarm_tracker.bench.papers.models import gamma_trial
from swarm_tracker.bench.papers.plots import plot_experiment
from swarm_tracker.bench.papers.trials import CONTENDERS
from swarm_tracker.cli.bench.plotting import saved_figure
from swarm_tracker.cli.bench.printing import print_results
from swarm_tracker.cli.bench.study import add_study_arguments, contenders


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    name = parser.prog.split()[-1]
    add_study_arguments(parser, EXPERIMENTS[name].runs, CONTENDERS, CONTENDERS)
    if name == "gamma":
        parser.add_argument(
            "--rate", action="store_true", help="read the 2 in Ga(3, 2) as a rate, not a scale"
        )


def run(args: argparse.Namespace) -> None:
    """Repeat the experiment, and print its table."""
    experiment = replace(EXPERIMENTS[args.command], runs=args.runs)
    if getattr(args, "rate", False):
        experiment = replace(experiment, model=partial(gamma_trial, scale=0.5))
    with saved_figure(args.plot) as figure:
        results = repeat(experiment, contenders(args), args.seed)
        print_results(results, args.json)
        if figure:
            figure.suptitle(f"{args.command}: {args.runs} runs, {experiment.particles} particles")
            plot_experiment(figure, results, experiment.metric)
