"""Alignments simulated from one draw of the posterior, with the real pattern of missing data."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from coalmc.analyses.checks.statistics import Sites
from coalmc.arrays import Bytes, Ints
from coalmc.diagnostics.draws import Trees
from coalmc.inputs.alignment import MISSING
from coalmc.inputs.summaries import BASE_MASKS
from coalmc.likelihood.evolution import simulate_sites
from coalmc.likelihood.patterns import Patterns
from coalmc.model.slots import ALPHA
from coalmc.moves.chain import new_chain, refresh
from coalmc.moves.prior import draw_trees
from coalmc.moves.readout import set_parameters
from coalmc.problem import Problem
from coalmc.trees.genealogy import Genealogy
from coalmc.trees.tree import set_genealogy, to_genealogy

MOST_TRIES = 1000  # at fresh genealogies: in a shrinking population, lineages may never meet
MOST_CHANGES = 1000  # for each segregating site of the data; a wild draw is still wild when cut down to this


class Replicator:
    """`observed` holds each locus's real alignment, with ambiguous bases taken as missing."""

    def __init__(self, problem: Problem, rng: Generator) -> None:
        self._problem, self._rng, self._chain = problem, rng, new_chain(problem, rng)
        self._gaps = [_Gaps(locus.patterns) for locus in problem.loci]
        self.observed = [gaps.observed for gaps in self._gaps]

    def take(self, row: Mapping[str, float], trees: Trees) -> None:
        """Use this draw from now on."""
        set_parameters(self._chain, self._problem, row)
        for gene, tree in zip(self._chain.genes, trees):
            set_genealogy(gene.tree, tree)
        refresh(self._chain)

    def fresh_genealogies(self) -> Trees | None:
        if not any(draw_trees(self._chain) for _ in range(MOST_TRIES)):
            return None
        return tuple(to_genealogy(gene.tree) for gene in self._chain.genes)

    def alignment(self, locus: int, tree: Genealogy) -> Sites:
        gene, gaps = self._chain.genes[locus], self._gaps[locus]
        changes = gaps.sites * self._chain.parameters.values[ALPHA] * (tree.durations @ tree.rate)
        wildness = max(1.0, changes / (MOST_CHANGES * (gaps.observed.masks.shape[1] + 10)))
        set_genealogy(gene.tree, replace(tree, rate=tree.rate / wildness))
        touched = simulate_sites(gene.pruner, gaps.sites, self._rng).masks
        sites = _sites(touched | gaps.at_random_sites(touched.shape[1], self._rng), np.ones(touched.shape[1], np.int64))
        others = gaps.called_sites - sites.masks.shape[1] - sites.constant.sum()
        return Sites(sites.masks, sites.constant + self._rng.multinomial(others, self._chain.process.freqs))


class _Gaps:
    """Where an alignment has no plain base."""

    def __init__(self, patterns: Patterns) -> None:
        gaps = np.where(np.bitwise_count(patterns.masks) == 1, np.uint8(0), np.uint8(MISSING))
        self._by_pattern, self._ends = gaps.T.copy(), np.cumsum(patterns.counts)
        self.sites, self.called_sites = patterns.sites, int(patterns.counts[gaps.min(axis=0) == 0].sum())
        self.observed = _sites(patterns.masks | gaps, patterns.counts)

    def at_random_sites(self, count: int, rng: Generator) -> Bytes:
        places = rng.choice(self.sites, count, replace=False)
        return self._by_pattern[np.searchsorted(self._ends, places, side="right")].T


def _sites(masks: Bytes, counts: Ints) -> Sites:
    """From columns that occur so many times each, and hold only plain bases and missing data."""
    shared = np.bitwise_and.reduce(masks, axis=0)
    segregating = np.repeat(np.flatnonzero(shared == 0), counts[shared == 0])
    return Sites(masks.take(segregating, axis=1), np.array([counts[shared == mask].sum() for mask in BASE_MASKS]))
