"""Posterior predictive checks: could the fitted model have made these data?

Each replicate takes one draw. A fresh genealogy from its population tests the population model, and the draw's
own genealogy tests the substitution model and the clock. With m statistics, one that lies beyond all of 200 m
replicates has p < 1 / (100 m) on two sides, so that by Bonferroni's bound the check errs at most 1% of the time.
"""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial

import numpy as np

from coalmc.analyses.checks import statistics
from coalmc.analyses.checks.findings import LONGER, Finding, PosteriorPredictive, Spectrum, StatisticFit, finding
from coalmc.analyses.checks.remedies import misfit_advice
from coalmc.analyses.checks.replicates import Replicator
from coalmc.analyses.checks.statistics import STATISTICS, Sites
from coalmc.arrays import Floats, Ints
from coalmc.diagnostics.draws import Trees
from coalmc.diagnostics.reasons import listed
from coalmc.problem import Problem
from coalmc.runs.result import Result
from coalmc.runs.supply import Workers
from coalmc.runs.tasks import in_parallel
from coalmc.trees.genealogy import Genealogy

LEVEL = 0.01
REPLICATES = round(2 * len(STATISTICS) / LEVEL)
FEWEST_REPLICATES = 400  # The verdict is often plain sooner, but the pictures need so many.
BATCH = 50
QUANTILES = 201

Draw = tuple[Mapping[str, float], Trees]


@dataclass(frozen=True)
class _Replicates:
    """A row for each replicate, of statistics and then the spectrum. Some of the data's depend on the draw's tree."""

    observed: Floats
    simulated: Floats

    def joined(self, other: "_Replicates") -> "_Replicates":
        return _Replicates(np.vstack([self.observed, other.observed]), np.vstack([self.simulated, other.simulated]))


def posterior_predictive(
    result: Result, seed: np.random.SeedSequence, workers: Workers, seconds: float, progress: Callable[[int, int], None]
) -> PosteriorPredictive:
    """Simulate until no statistic can fail any more, or all the replicates are done, or the `seconds` are up."""
    draws: list[Draw] = [
        ({name: float(column[row]) for name, column in chain.values.items()}, trees)
        for chain in result.chains
        for row, trees in sorted(chain.trees.items())
    ]
    if not draws:
        untested = finding("not-applicable", "The run has no trees to simulate from.")
        return {**untested, "replicates": 0, "statistics": [], "spectrum": None}
    deadline, chosen = time.monotonic() + seconds, np.random.default_rng(seed).permutation(len(draws))
    rows = np.resize(chosen, REPLICATES).reshape(-1, BATCH)
    batches = [(own, [draws[row] for row in batch]) for own, batch in zip(seed.spawn(len(rows)), rows)]
    simulate = partial(_simulate, result.problem)
    done = simulate(batches[0])  # Here, so that the workers inherit its compiled code.
    with closing(in_parallel(simulate, batches[1:], workers)) as others:
        while len(done.simulated) < REPLICATES and not _decided(done) and time.monotonic() < deadline:
            progress(len(done.simulated), REPLICATES)
            done = done.joined(next(others))
    comparisons, count = _comparisons(done), len(done.simulated)
    spectrum = _spectrum(done, _classes(result.problem))
    return {**_judge(comparisons, count, result), "replicates": count, "statistics": comparisons, "spectrum": spectrum}


def _classes(problem: Problem) -> Ints:
    return statistics.spectrum_classes(max(len(locus.names) for locus in problem.loci))


def _simulate(problem: Problem, batch: tuple[np.random.SeedSequence, Sequence[Draw]]) -> _Replicates:
    rng, classes = np.random.default_rng(batch[0]), _classes(problem)
    table = np.empty((2, len(batch[1]), len(problem.loci), len(STATISTICS) + len(classes)))
    replicator = Replicator(problem, rng)
    real = [_of_population(sites, classes) for sites in replicator.observed]
    for place, (row, sampled) in enumerate(batch[1]):
        replicator.take(row, sampled)
        for locus, (fresh, own) in enumerate(zip(replicator.fresh_genealogies() or sampled, sampled)):
            table[0, place, locus] = _row(real[locus], replicator.observed[locus], own)
            population = _of_population(replicator.alignment(locus, fresh), classes)
            table[1, place, locus] = _row(population, replicator.alignment(locus, own), own)
    known = np.isfinite(table)
    with np.errstate(invalid="ignore"):
        return _Replicates(*(np.where(known, table, 0).sum(axis=2) / known.sum(axis=2)))  # the mean over loci


def _of_population(sites: Sites, classes: Ints) -> tuple[dict[str, float], Ints]:
    return statistics.population_statistics(sites), statistics.spectrum(sites, classes)


def _row(population: tuple[dict[str, float], Ints], sites: Sites, tree: Genealogy) -> list[float]:
    values = population[0] | statistics.substitution_statistics(sites, tree)
    return [*(values[name] for name in STATISTICS), *population[1]]


def _decided(done: _Replicates) -> bool:
    return len(done.simulated) >= FEWEST_REPLICATES and not any(each["beyond"] for each in _comparisons(done))


def _comparisons(done: _Replicates) -> list[StatisticFit]:
    """Of the statistics that these data define, and that vary."""
    comparisons: list[StatisticFit] = []
    for name, observed, simulated in zip(STATISTICS, done.observed.T, done.simulated.T):
        excess = np.round(simulated - observed, 12)
        known = np.isfinite(excess)
        if known.mean() < 0.5 or not excess[known].any():
            continue
        # A replicate that lacks the statistic counts on both sides, as a tie does.
        higher, lower = int(np.sum(~(excess < 0))), int(np.sum(~(excess > 0)))
        centre = float(observed[known].mean())
        comparisons.append(
            {
                "name": name,
                "observed": centre,
                "simulated": (centre + np.quantile(excess[known], np.linspace(0, 1, QUANTILES))).tolist(),
                "p_value": min(1.0, 2 * (min(higher, lower) + 1) / (len(excess) + 1)),
                "beyond": "above" if not higher else "below" if not lower else None,
            }
        )
    return comparisons


def _spectrum(done: _Replicates, classes: Ints) -> Spectrum | None:
    counts = np.vstack([done.observed[:1], done.simulated])[:, len(STATISTICS) :]
    if not counts[0].any():
        return None
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), math.ulp(0))
    lower, median, upper = np.quantile(shares[1:], [0.025, 0.5, 0.975], axis=0).tolist()
    observed = shares[0].tolist()
    return {"copies": classes.tolist(), "observed": observed, "lower": lower, "median": median, "upper": upper}


def _judge(comparisons: list[StatisticFit], replicates: int, result: Result) -> Finding:
    misfits = [each for each in comparisons if each["beyond"]]
    if not misfits:
        grounds = f"On all {len(comparisons)} statistics, the data lie among {replicates:,} simulations from the model."
        return finding("pass", grounds)
    sides = {"above": "too high", "below": "too low"}
    where = listed(f"{STATISTICS[each['name']].noun} ({sides[str(each['beyond'])]})" for each in misfits)
    grounds = f"None of {replicates:,} simulations from the model is as extreme as the data in {where}."
    if replicates < REPLICATES:
        grounds += f" Time ran out before the {REPLICATES:,} that a verdict at 1% needs."
        return finding("warn", grounds, [LONGER])
    return finding("fail", grounds, misfit_advice(misfits, result.problem.model))
