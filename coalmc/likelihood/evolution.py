"""Sequences simulated along a tree.

At each site, steps of the uniformised process fall on the branches as a Poisson process. Most sites of
a long alignment get none, and they are only counted. No transition matrix is used, so the simulator is
an independent check on the likelihood.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from coalmc.arrays import Bytes, Floats, Ints
from coalmc.inputs.summaries import BASE_MASKS
from coalmc.jit.chance import pick_weighted
from coalmc.jit.compiler import kernel, routine
from coalmc.likelihood.pruning import Pruner, branch_length
from coalmc.model.slots import ALPHA
from coalmc.model.substitution import BASES
from coalmc.trees.genealogy import NO_NODE
from coalmc.trees.tree import sort_nodes, to_genealogy

_FORGOTTEN = 1e4  # steps on one branch after which its end is taken to be stationary


@dataclass(frozen=True, eq=False)
class Simulated:
    """The columns that a step fell on, as `masks[tip, column]`, and the number of the others for each base."""

    masks: Bytes
    untouched: Ints

    def in_full(self, rng: Generator) -> Bytes:
        """All the columns, in random order."""
        constant = np.repeat(BASE_MASKS, self.untouched)
        places = rng.permutation(len(constant) + self.masks.shape[1])
        whole = np.empty((len(self.masks), len(places)), np.uint8)
        whole[:, places[: len(constant)]] = constant
        whole[:, places[len(constant) :]] = self.masks
        return whole


def simulate_sites(pruner: Pruner, sites: int, rng: Generator) -> Simulated:
    """Evolve sites on a pruner's tree, under its parameters. Its data play no part."""
    process, genealogy = pruner.process, to_genealogy(pruner.tree)
    length = pruner.values[ALPHA] * (genealogy.durations @ genealogy.rate)
    chance_of_step = -np.expm1(-process.tempo * process.category_rate * length)
    touched = rng.binomial(rng.multinomial(sites, process.category_share), chance_of_step)
    first_step = -np.log1p(-rng.random(touched.sum()) * np.repeat(chance_of_step, touched))
    bases = np.empty((touched.sum(), len(genealogy.parent)), np.uint8)
    _evolve_sites(pruner, rng, np.repeat(process.category_rate, touched), first_step, bases)
    masks = np.ascontiguousarray((np.uint8(1) << bases[:, : genealogy.tips]).T)
    return Simulated(masks, rng.multinomial(sites - touched.sum(), process.freqs))


@kernel
def _evolve_sites(pruner: Pruner, rng: Generator, rates: Floats, first_step: Floats, bases: Bytes) -> None:
    sort_nodes(pruner.tree)
    for site in range(len(rates)):
        evolve_site(pruner, rng, rates[site], first_step[site], bases[site])


@routine
def evolve_site(pruner: Pruner, rng: Generator, rate: float, wait: float, bases: Bytes) -> None:
    """Draw every node's base. `wait` is the distance to the first step, in expected steps along the tree's `order`."""
    tree, process = pruner.tree, pruner.process
    for place in range(len(tree.order) - 1, -1, -1):
        node = tree.order[place]
        steps = np.inf if tree.parent[node] == NO_NODE else process.tempo * rate * branch_length(pruner, node)
        if steps > _FORGOTTEN:
            bases[node] = pick_weighted(rng, process.freqs, BASES)
            continue
        base = int(bases[tree.parent[node]])
        wait -= steps
        while wait < 0.0:
            base = pick_weighted(rng, process.powers[1, base], BASES)
            wait += rng.standard_exponential()
        bases[node] = base
