"""`bench sweeps`: Mollaret's sweeps over particles, dimension and noise."""

import argparse
from collections.abc import Mapping

from swarm_tracker.bench.papers import sweeps
from swarm_tracker.bench.papers.plots import plot_sweeps
from swarm_tracker.bench.papers.trials import CONTENDERS
from swarm_tracker.cli.bench.plotting import saved_figure
from swarm_tracker.cli.bench.printing import Results, format_table, print_results
from swarm_tracker.cli.bench.study import add_study_arguments, contenders


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_study_arguments(parser, 5, [*CONTENDERS, "tpso_printed_mmse"], sweeps.MOLLARET_FILTERS)


def run(args: argparse.Namespace) -> None:
    """Run the sweeps; print a summary where they cross, then each one's errors."""
    with saved_figure(args.plot) as figure:
        results = sweeps.sweep(contenders(args), args.runs, args.seed)
        summary = _summary(results)
        if args.json:
            print_results({name: {**summary[name], **results[name]} for name in results}, True)
        else:
            errors = [
                format_table(_errors(results, swept), f"rmse by {swept}") for swept in sweeps.SWEEPS
            ]
            print(format_table(summary, "filter"), *errors, sep="\n\n")
        if figure:
            plot_sweeps(figure, results)


def _summary(results: Mapping[str, sweeps.Curves]) -> Results:
    return {
        name: {
            **curves["particles"][sweeps.Point.particles],
            "effective_of_500": curves["particles"][500].get("effective"),
            "printed_effective": sweeps.PRINTED_EFFECTIVE.get(name),
        }
        for name, curves in results.items()
    }


def _errors(results: Mapping[str, sweeps.Curves], swept: str) -> Results:
    return {
        name: {
            str(value): f"{figures['rmse']:.2f} ({figures['rmse_se']:.2f})"
            for value, figures in curves[swept].items()
        }
        for name, curves in results.items()
    }
