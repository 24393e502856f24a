"""`simulate`: data drawn from a model, with the truth behind them."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from coalmc.analyses.simulation import Outcome, blank_problem, simulate_problem
from coalmc.api.options import (
    ModelOptions,
    Options,
    Place,
    check_names,
    check_time_unit,
    date_options_from,
    model_from,
)
from coalmc.api.out_folder import check_out
from coalmc.errors import InputError
from coalmc.inputs import limits
from coalmc.inputs.date_reader import DatesLike, read_dates
from coalmc.inputs.dates import DateOptions, Dates
from coalmc.outputs.newick import newick
from coalmc.outputs.progress import watcher_for
from coalmc.outputs.simulated import Date, dates_as_given, truth_document, write_dates, write_loci, write_truth
from coalmc.problem import Problem
from coalmc.runs.folder import claim, new_numbered_folder
from coalmc.runs.settings import random_seed, whole_number
from coalmc.runs.watcher import announcing_compilation

_MOST_LOCI = 10_000
_BYTES_PER_BASE = 5  # the masks, the text, and the patterns while the likelihood is found


class SimulationOptions(ModelOptions, total=False):
    date_column: str | None
    ages: bool
    whole_years: bool
    day_first: bool
    month_first: bool
    seed: int | None
    out: Place | bool | None
    force: bool
    progress: bool


@dataclass(frozen=True)
class Simulation:
    """What `simulate` made. `estimate(simulation.alignments, dates=simulation.dates)` analyses it.

    Attributes:
        alignments: For each locus, each name to its sequence.
        trees: For each locus, its genealogy as Newick text, with branch lengths in units of time.
        dates: Each name to its date, or to the two ends of an imprecise one. None without dates.
        truth: What `truth.json` holds. Its `parameters` are named as `estimate` names them.
        folder: Where the files were written, if they were.
    """

    alignments: tuple[dict[str, str], ...] = field(repr=False)
    trees: tuple[str, ...] = field(repr=False)
    dates: dict[str, Date] | None = field(repr=False)
    truth: dict[str, Any]
    folder: Path | None


def simulate(
    *,
    sites: int,
    samples: int | None = None,
    dates: DatesLike | None = None,
    loci: int = 1,
    **options: Unpack[SimulationOptions],
) -> Simulation:
    """Draw whatever is not fixed from its prior, and then a genealogy and an alignment for each locus.

    Args:
        sites: The length of each alignment.
        samples: The number of sequences, if they are all from one time.
        dates: Or else their names and dates: a path, a mapping or a pandas object.
        loci: The number of unlinked loci.
        **options: The model and the reading of dates as for `estimate`, and `seed`, `out`, `force` and `progress`.
            `alpha`, and with dates `pop_size`, must be in `fix` or in `prior`. Nothing is written without `out`.

    Raises:
        InputError: If a file or an option can't be used.
    """
    check_names(options, SimulationOptions)
    model, seed = model_from(options), options.get("seed")
    seed = random_seed() if seed is None else whole_number("--seed", seed, least=0)
    check_out(options)
    names, times = _samples(samples, dates, options)
    check_time_unit(times, model)
    _check_size(len(names), whole_number("--sites", sites, least=1), whole_number("--loci", loci, least=1))
    blank = blank_problem(names, loci, times, model)
    _check_scales(blank)
    with announcing_compilation(watcher_for(options.get("progress", False))):
        outcome = simulate_problem(blank, sites, np.random.default_rng(seed))
    return _deliver(outcome, seed, options)


def _samples(samples: int | None, dates: DatesLike | None, options: Options) -> tuple[list[str], Dates | None]:
    if (samples is None) == (dates is None):
        raise InputError("Give either --samples N, for sequences from one time, or --dates FILE, but not both.")
    if dates is None:
        if date_options_from(options) != DateOptions():
            raise InputError("The options for reading dates need --dates FILE. Give that, or drop them.")
        count = whole_number("--samples", samples, least=2)
        if count > limits.SEQUENCES:
            raise InputError(f"--samples {count}: the limit is {limits.SEQUENCES:,}.")
        return [f"s{number}" for number in range(1, count + 1)], None
    times = read_dates(dates, options=date_options_from(options))
    if not 2 <= len(times.intervals) <= limits.SEQUENCES:
        raise InputError(f"{times.source}: give the dates of 2 to {limits.SEQUENCES:,} samples.")
    return list(times.intervals), times


def _check_size(samples: int, sites: int, loci: int) -> None:
    for option, given, most in (("--sites", sites, limits.SITES), ("--loci", loci, _MOST_LOCI)):
        if given > most:
            raise InputError(f"{option} {given}: the limit is {most:,}.")
    limits.require_memory(_BYTES_PER_BASE * samples * sites * loci, f"Simulating {samples * sites * loci:,} bases")


def _check_scales(problem: Problem) -> None:
    """The default priors of these two span so many powers of ten that a draw from them is of no use."""
    for name, example in [("alpha", "1e-3"), *[("pop_size", "10")] * problem.dated]:
        if name not in problem.model.fixed and name not in problem.model.priors:
            raise InputError(f"A simulation needs {name}. Give a value, such as --fix {name}={example}, or a --prior.")


def _deliver(outcome: Outcome, seed: int, options: Options) -> Simulation:
    problem, truth = outcome.problem, truth_document(outcome, seed)
    alignments = tuple(alignment.to_dict() for alignment in problem.alignments)
    trees = tuple(newick(tree, each.names) for tree, each in zip(outcome.trees, problem.alignments))
    out = options.get("out")
    folder = new_numbered_folder("simulation") if out is True else Path(out) if out else None
    if folder:
        with claim(folder, bool(options.get("force")), "simulate"):
            write_loci(folder, alignments, trees)
            if problem.dates:
                write_dates(folder, problem.dates)
            write_truth(folder, truth)
    return Simulation(alignments, trees, dates_as_given(problem.dates) if problem.dates else None, truth, folder)
