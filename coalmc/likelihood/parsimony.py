"""A quick tree by parsimony: add the tips in random order, each where it needs the fewest changes.

The root's place means nothing.
"""

import numpy as np
from numpy.random import Generator

from coalmc.arrays import Floats, Ints, Words
from coalmc.jit.compiler import inline, kernel
from coalmc.likelihood.fitch import Fitch, added_changes, graft, new_fitch
from coalmc.likelihood.patterns import Patterns
from coalmc.trees.genealogy import NO_NODE
from coalmc.trees.tree import Tree, new_tree, sort_nodes

_MOST_SITES = 32_768  # a sample of this many variable sites is plenty for a rough tree


def parsimony_tree(patterns: Patterns, rng: Generator) -> tuple[Ints, Floats]:
    """Each node's parent and its branch's length in changes per site."""
    tips = len(patterns.masks)
    variable = patterns.variable()
    sites = np.repeat(np.arange(len(variable)), variable.counts)
    sites = rng.permutation(sites)[:_MOST_SITES]
    tree = new_tree(np.zeros(tips), np.zeros(tips))
    fitch = new_fitch(tree, variable.masks.take(sites, axis=1))
    order = rng.permutation(tips)
    first, second = tree.children[tree.root] = order[:2]
    tree.parent[[first, second]] = tree.root
    fitch.above[first], fitch.above[second] = fitch.below[second], fitch.below[first]
    for joint, tip in enumerate(order[2:].tolist(), tips):
        _add(fitch, tip, joint, rng)
    changes = _count_changes(tree, fitch.below)
    return tree.parent, changes * variable.sites / max(len(sites), 1) / patterns.sites


def _count_changes(tree: Tree, sets: Words) -> Floats:
    """From the root down, let each node keep its parent's base where its own set allows."""
    sort_nodes(tree)
    sets[tree.root] = _choose(*sets[tree.children[tree.root]])
    changes = np.zeros(len(tree.parent))
    for node in tree.order[-2::-1]:
        inherited = sets[tree.parent[node]]
        sets[node] = _choose(sets[node], inherited)
        changes[node] = np.bitwise_count(sets[node] & ~inherited).sum()
    return changes


def _choose(allowed: Words, wished: Words) -> Words:
    """At each site the first allowed base that is wished for, or else the first allowed one."""
    both = allowed & wished
    choice: Words = both | (allowed & ~np.bitwise_or.reduce(both, axis=1, keepdims=True))
    choice[:, 1:] &= ~np.bitwise_or.accumulate(choice, axis=1)[:, :-1]
    return choice


@kernel
def _add(fitch: Fitch, tip: int, joint: int, rng: Generator) -> None:
    tree = fitch.tree
    branch = _best_branch(fitch, tip, rng)
    tree.parent[tip], tree.children[joint, 0], tree.children[joint, 1] = joint, tip, branch
    graft(fitch, tip, branch)


@inline
def _best_branch(fitch: Fitch, tip: int, rng: Generator) -> int:
    """A uniform choice among the branches where the tip adds the fewest changes."""
    best, least, ties = NO_NODE, 1 << 60, 0
    for node in range(len(fitch.tree.parent)):
        if fitch.tree.parent[node] != NO_NODE:
            cost = added_changes(fitch, tip, node, least)
            ties = 1 if cost < least else ties + (cost == least)
            if cost <= least and rng.random() * ties < 1.0:
                best, least = node, cost
    return best
