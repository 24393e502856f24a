"""Recompute all that a chain has cached, from its trees, parameters and data alone, and object to any difference."""

from itertools import pairwise

import numpy as np
from numpy.testing import assert_allclose

from coalmc.coalescent.density import log_density
from coalmc.coalescent.population import CONSTANT, EXPONENTIAL
from coalmc.likelihood import textbook
from coalmc.likelihood.history import END
from coalmc.model import slots
from coalmc.model.parameters import FIXED
from coalmc.moves.chain import HISTORY, INTEGRATED
from coalmc.trees.regression import parents_first
from coalmc.trees.tree import to_genealogy


def check_chain(chain):
    """Messages last only within one move. They are checked through the log likelihood that it took from them.

    So do Fitch's sets, which have a test of their own.
    """
    values = chain.parameters.values
    assert np.all(
        (chain.parameters.low < values) & (values < chain.parameters.high) | (chain.parameters.family == FIXED)
    )
    q, categories = _check_process(chain.process, values)
    for gene in chain.genes:
        tree = _check_tree(gene.tree)
        _check_timeline(gene.timeline, tree, chain.population)
        columns = gene.pruner.columns
        if chain.in_view == INTEGRATED:
            lengths = values[slots.ALPHA] * tree.rate * tree.durations
            sites = textbook.site_log_likelihoods(columns.masks, tree.parent, lengths, q, categories)
            assert_allclose(gene.log_likelihood, sites @ columns.counts, rtol=1e-8)
        if chain.in_view == HISTORY:
            check_history(gene.history, -np.diag(q))


def _check_process(process, values):
    rates = values[slots.RATES : slots.RATES + 6].copy()
    rates[[1, 4]] *= values[[slots.KAPPA, slots.KAPPA + process.two_kappas]]
    freqs = values[slots.FREQS : slots.FREQS + 4] / values[slots.FREQS : slots.FREQS + 4].sum()
    q = textbook.rate_matrix(rates, freqs)
    invariant = values[slots.P_INVARIANT] * (len(process.category_rate) > process.gamma_categories)
    categories = textbook.rate_categories(process.gamma_categories, values[slots.GAMMA_SHAPE], invariant)
    assert_allclose(process.flow - np.diag(process.leaving), q)
    assert_allclose(process.powers[1], np.eye(4) + q / process.tempo, atol=1e-12)
    assert_allclose(np.column_stack([process.category_rate, process.category_share]), categories)
    return q, categories


def _check_tree(live):
    tree = to_genealogy(live)
    assert live.root == tree.root
    assert np.array_equal(np.sort(live.children[live.tips :]), tree.children()[live.tips :])
    assert np.all(np.delete(tree.durations, tree.root) > 0)
    assert np.all((live.youngest <= tree.height[: live.tips]) & (tree.height[: live.tips] <= live.oldest))
    return tree


def _check_timeline(timeline, tree, population):
    size, intensity = size_and_intensity(population)
    when = np.array([intensity(height) for height in tree.height])
    assert_allclose(timeline.when, when, rtol=1e-9)
    assert_allclose(timeline.samples, np.sort(when[: tree.tips]), rtol=1e-9)
    assert_allclose(timeline.mergers, np.sort(when[tree.tips :]), rtol=1e-9)
    expected = coalescent_log_density(tree, size, intensity)
    if population.scaled_by_root:
        expected += _log_root_weight(population, tree.height[tree.root], size, intensity)
    assert_allclose(log_density(timeline), expected, rtol=1e-7, atol=1e-7)


def size_and_intensity(population):
    """The size at a height, and the integral of the newest size over it."""
    values = population.parameters.values
    newest, growth = values[slots.POP_SIZE], values[slots.GROWTH_RATE]
    if population.kind == CONSTANT:
        return lambda _: newest, lambda height: height
    if population.kind == EXPONENTIAL:
        return lambda height: newest * np.exp(-growth * height), lambda height: np.expm1(growth * height) / growth
    starts, sizes = population.grid.start, np.array([newest, *np.exp(values[slots.LOG_POP_SIZE :])])
    return (
        lambda height: sizes[np.searchsorted(starts, height, side="right") - 1],
        lambda height: np.diff(np.minimum([*starts, np.inf], height)) @ (newest / sizes),
    )


def coalescent_log_density(tree, size, intensity):
    total = -sum(np.log(size(height)) for height in tree.height[tree.tips :])
    for low, high in pairwise(np.unique(tree.height)):
        lineages = np.sum((tree.height <= low) & (tree.height + tree.durations > (low + high) / 2))
        total -= lineages * (lineages - 1) / 2 * (intensity(high) - intensity(low)) / size(0)
    return total


def _log_root_weight(population, height, size, intensity):
    parameters, slot = population.parameters, slots.TREE_HEIGHT
    weight = np.log(intensity(height) * size(height) / size(0))
    if parameters.family[slot] == FIXED:
        assert height == parameters.values[slot]
        return weight
    score = (np.log(height) - parameters.first[slot]) / parameters.second[slot]  # The tests' prior is lognormal.
    return weight - score**2 / 2 - np.log(height * parameters.second[slot] * np.sqrt(2 * np.pi))


def check_history(history, leaving):
    tree, changes = history.pruner.tree, history.changes
    order = parents_first(tree.parent)
    lists = {node: _follow(changes, history.first[node]) for node in order}
    used = [change for node in order for change in lists[node]]
    assert not lists[tree.root]
    assert changes.live == len(used) <= history.capacity
    assert np.array_equal(history.site_changes[: history.sites], np.bincount(changes.site[list(used)]))
    assert sorted(used + _follow(changes, changes.vacant)) == list(range(changes.touched))
    assert history.hidden_jumps.sum() == sum(jumps for jumps in changes.jumps[used] if jumps > 1)
    assert_allclose(changes.dwell[used].sum(axis=1), 1)
    bases = _bases(history, order, lists)
    _check_data(history, bases)
    rates = history.site_rate[: history.sites]
    unnumbered = history.root_rate @ leaving - rates @ leaving[bases[tree.root]]
    for node in order[1:]:
        along = leaving[bases[node]]
        assert_allclose(history.leaving_at[node], unnumbered + rates @ along, atol=1e-9)
        along[changes.site[lists[node]]] = changes.dwell[lists[node]] @ leaving
        assert_allclose(history.leaving[node], unnumbered + rates @ along, atol=1e-9)
        assert history.jumps[node] == changes.jumps[lists[node]].sum()


def _follow(changes, change):
    found = []
    while change != END:
        assert len(found) < changes.touched
        found.append(change)
        change = changes.following[change]
    return found


def _bases(history, order, lists):
    """Each node's base at each numbered site. The changes must join up."""
    changes, parent = history.changes, history.pruner.tree.parent
    bases = np.full((len(order), history.sites), -1)
    for node in reversed(order):
        bases[order[0], changes.site[lists[node]]] = changes.source[lists[node]]
    assert np.all(bases[order[0]] >= 0)
    for node in order[1:]:
        sites, bases[node] = changes.site[lists[node]], bases[parent[node]]
        assert len(set(sites)) == len(sites)
        assert np.array_equal(bases[node, sites], changes.source[lists[node]])
        bases[node, sites] = changes.target[lists[node]]
    return bases


def _check_data(history, bases):
    tree, columns = history.pruner.tree, history.pruner.columns
    patterns = history.pattern[: history.sites]
    assert np.all(columns.masks[:, patterns] >> bases[: tree.tips] & 1)
    unnumbered = columns.counts - np.bincount(patterns, minlength=len(columns.counts))
    assert np.all(unnumbered >= 0)
    assert np.all(np.bitwise_and.reduce(columns.masks)[unnumbered > 0])
    assert np.all(history.root_count >= np.bincount(bases[tree.root], minlength=4))
    assert history.root_count.sum() == columns.counts.sum()
