"""The coalescent's density, and its exact change when one node moves.

    log p(T, B) = −Σ log size(merger's height) − pressure / pop_size,

where the *pressure* is the integral of k (k − 1) / 2 over the intensity, with k lineages. A timeline
keeps the intensities of the samples and of the mergers in two sorted arrays. Moving a node changes k
by one between its two heights, which costs four binary searches and a vector sum over the events between.
"""

import math

import numpy as np

from coalmc.arrays import Floats, Ints
from coalmc.coalescent.population import Population, intensity, log_relative_size, log_root_weight
from coalmc.jit.compiler import inline, kernel, routine
from coalmc.jit.record import Record
from coalmc.jit.search import count_up_to
from coalmc.model.slots import POP_SIZE
from coalmc.trees.tree import Tree, sort_by_height


class Timeline(Record):
    tree: Tree
    population: Population
    tips: Ints  # by height, as of the last `rebuild`
    ancestors: Ints
    when: Floats  # each node's intensity
    samples: Floats
    mergers: Floats
    pressure: float = 0.0
    log_factors: float = 0.0  # the terms of the log density that don't hold pop_size
    # What the last `height_change` found, for `commit_height`.
    new_when: float = 0.0
    old_rank: int = 0  # the events of the node's kind up to its old intensity
    new_rank: int = 0
    pressure_change: float = 0.0
    factors_change: float = 0.0


def new_timeline(tree: Tree, population: Population) -> Timeline:
    nodes = len(tree.parent)
    return Timeline(
        tree=tree,
        population=population,
        tips=np.arange(tree.tips),
        ancestors=np.arange(tree.tips, nodes),
        when=np.zeros(nodes),
        samples=np.zeros(tree.tips),
        mergers=np.zeros(tree.tips - 1),
    )


@kernel
def rebuild(timeline: Timeline) -> None:
    """Start afresh, after any change to the heights or to the population's shape."""
    tree, population = timeline.tree, timeline.population
    _lay_out(timeline, timeline.tips, timeline.samples)
    _lay_out(timeline, timeline.ancestors, timeline.mergers)
    timeline.pressure = _pressure(timeline.samples, timeline.mergers)
    log_factors = log_root_weight(population, tree.height[tree.root]) if population.scaled_by_root else 0.0
    for node in range(tree.tips, len(tree.parent)):
        log_factors -= log_relative_size(population, tree.height[node])
    timeline.log_factors = log_factors


@routine
def _lay_out(timeline: Timeline, nodes: Ints, events: Floats) -> None:
    sort_by_height(timeline.tree, nodes)
    for place in range(len(nodes)):
        node = nodes[place]
        events[place] = timeline.when[node] = intensity(timeline.population, timeline.tree.height[node])


@inline
def _pressure(samples: Floats, mergers: Floats) -> float:
    pressure, last, sampled = 0.0, samples[0], 0
    for merged in range(len(mergers)):
        while sampled < len(samples) and samples[sampled] < mergers[merged]:
            lineages = sampled - merged
            pressure += lineages * (lineages - 1) * (samples[sampled] - last)
            last = samples[sampled]
            sampled += 1
        lineages = sampled - merged
        pressure += lineages * (lineages - 1) * (mergers[merged] - last)
        last = mergers[merged]
    return 0.5 * pressure


@kernel
def log_density(timeline: Timeline) -> float:
    pop_size: float = timeline.population.parameters.values[POP_SIZE]
    return timeline.log_factors - len(timeline.mergers) * math.log(pop_size) - timeline.pressure / pop_size


@routine
def height_change(timeline: Timeline, node: int, height: float) -> float:
    """The change in the log density if this node, and no other, moved to this height."""
    tree, population = timeline.tree, timeline.population
    old, new = timeline.when[node], intensity(population, height)
    sampled = count_up_to(timeline.samples, old), count_up_to(timeline.samples, new)
    merged = count_up_to(timeline.mergers, old), count_up_to(timeline.mergers, new)
    low, high = min(old, new), max(old, new)
    lineage_time = _area(timeline.samples, sampled, low, high) - _area(timeline.mergers, merged, low, high)
    gains_a_lineage = (new > old) == (node >= tree.tips)
    timeline.new_when = new
    timeline.old_rank, timeline.new_rank = merged if node >= tree.tips else sampled
    timeline.pressure_change = lineage_time if gains_a_lineage else high - low - lineage_time
    timeline.factors_change = 0.0
    if node >= tree.tips:
        timeline.factors_change = log_relative_size(population, tree.height[node]) - log_relative_size(
            population, height
        )
    if population.scaled_by_root and node == tree.root:
        timeline.factors_change += log_root_weight(population, height) - log_root_weight(population, tree.height[node])
    return timeline.factors_change - timeline.pressure_change / float(population.parameters.values[POP_SIZE])


@inline
def _area(events: Floats, ranks: tuple[int, int], low: float, high: float) -> float:
    """The integral from low to high of the number of events so far, given that number at both ends."""
    before, by_then = min(ranks), max(ranks)
    area = before * (high - low)
    for place in range(np.uint64(before), np.uint64(by_then)):  # Unsigned indices let the loop be vectorised.
        area += high - events[place]
    return area


@inline
def other_lineages(timeline: Timeline, node: int, when: float) -> int:
    """The lineages at an intensity, if this ancestor lay below it."""
    mergers = count_up_to(timeline.mergers, when) + int(timeline.when[node] > when)
    return count_up_to(timeline.samples, when) - mergers


@routine
def commit_height(timeline: Timeline, node: int, height: float) -> None:
    """Make the move that `height_change` has just priced."""
    events = timeline.mergers if node >= timeline.tree.tips else timeline.samples
    old, new = timeline.old_rank - 1, timeline.new_rank
    one = np.uint64(1)
    if new > old:
        new -= 1
        for place in range(np.uint64(old), np.uint64(new)):
            events[place] = events[place + one]
    else:
        for place in range(old, new, -1):
            events[np.uint64(place)] = events[np.uint64(place - 1)]
    events[new] = timeline.when[node] = timeline.new_when
    timeline.tree.height[node] = height
    timeline.pressure += timeline.pressure_change
    timeline.log_factors += timeline.factors_change
