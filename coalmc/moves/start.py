"""A starting state near the posterior, but on no optimum and different for every chain.

The trees come from parsimony with the tips in random order, and are dated at a randomly wrong rate.
"""

import math

import numpy as np

from coalmc.likelihood.sketch import sketch
from coalmc.model.parameters import FIXED
from coalmc.model.scale import Scale
from coalmc.model.slots import ALPHA, CLOCK_SD, FREQS, GROWTH_RATE, LOG_POP_SIZE, POP_SIZE, TREE_HEIGHT
from coalmc.moves.chain import Chain, column_slots, refresh
from coalmc.problem import Problem
from coalmc.trees.tree import set_genealogy

_SCATTER = 0.5  # of the log of the starting rate
_HUGE = 1e30


def start_near_data(chain: Chain, problem: Problem) -> None:
    values, rng = chain.parameters.values, chain.rng
    slots = column_slots(problem)
    for column, prior in problem.priors.items():
        # Much of a very vague prior lies beyond the range of floating point.
        value = np.clip(prior.quantile(rng.uniform(0.25, 0.75)), -_HUGE, _HUGE)
        values[slots[column]] = value if abs(value) > 1 / _HUGE else 1 / _HUGE

    def scatter(rate: float) -> float:
        if problem.dated:
            return _set(chain, problem, ALPHA, rate * math.exp(_SCATTER * rng.standard_normal()))
        root_height = values[TREE_HEIGHT] if problem.scale is Scale.TREE_HEIGHT else 2 * values[POP_SIZE]
        return _set(chain, problem, ALPHA, rate / root_height * math.exp(_SCATTER * rng.standard_normal()))

    loci = [(locus.patterns, rng.uniform(locus.youngest, locus.oldest)) for locus in problem.loci]
    _, trees = sketch(loci, scatter, rng)
    for gene, tree in zip(chain.genes, trees):
        set_genealogy(gene.tree, tree)
    oldest = max(tree.height.max() for tree in trees)
    if problem.scale is Scale.TREE_HEIGHT:
        only = chain.genes[0].tree
        only.height[:] *= values[TREE_HEIGHT] / oldest
        only.height[only.root] = oldest = values[TREE_HEIGHT]
    _start_population(chain, problem, oldest)
    _start_process(chain, problem)
    refresh(chain)


def _start_population(chain: Chain, problem: Problem, oldest: float) -> None:
    _set(chain, problem, GROWTH_RATE, chain.rng.uniform(0, 1 / oldest))
    size = _set(chain, problem, POP_SIZE, oldest / 2) if problem.scale is not Scale.POP_SIZE else None
    for slot in range(LOG_POP_SIZE, len(chain.parameters.values)):
        _set(chain, problem, slot, math.log(size or chain.parameters.values[POP_SIZE]) + chain.rng.normal(0, 0.1))


def _start_process(chain: Chain, problem: Problem) -> None:
    composition = 1 + sum(locus.patterns.base_counts @ locus.patterns.counts for locus in problem.loci)
    for slot, count in enumerate(np.asarray(composition), FREQS):
        _set(chain, problem, slot, 4 * count / np.sum(composition) * chain.rng.uniform(0.9, 1.1))
    for gene in chain.genes if chain.relaxed else ():
        gene.tree.rate[:] = chain.rng.lognormal(0, chain.parameters.values[CLOCK_SD], len(gene.tree.rate))


def _set(chain: Chain, problem: Problem, slot: int, value: float) -> float:
    """Give a free parameter the nearest value that its prior finds plausible. Returns the value that it has."""
    if chain.parameters.family[slot] != FIXED:
        priors = [
            problem.priors[column]
            for column, at in column_slots(problem).items()
            if at == slot and column in problem.priors
        ]
        chain.parameters.values[slot] = np.clip(value, *priors[0].quantile([1e-9, 1 - 1e-9])) if priors else value
    return float(chain.parameters.values[slot])
