"""A chain whose data can be redrawn in place, and which can be measured and wound back, all in compiled code."""

import math
from dataclasses import dataclass, field
from typing import Annotated

import numpy as np

from coalmc.arrays import Bytes, Floats, Ints
from coalmc.coalescent.density import log_density
from coalmc.inputs.alignment import MISSING, Alignment
from coalmc.inputs.dates import Dates
from coalmc.jit.bits import count_ones
from coalmc.jit.chance import pick_weighted
from coalmc.jit.compiler import inline, kernel
from coalmc.jit.record import Record
from coalmc.likelihood.evolution import evolve_site
from coalmc.likelihood.fitch import find_sets, new_fitch
from coalmc.likelihood.pruning import Pruner, log_likelihood, new_pruner
from coalmc.model.model import Model
from coalmc.model.parameters import coordinate
from coalmc.moves.chain import UNKNOWN, Chain, Gene, column_slots, new_chain
from coalmc.problem import Problem
from coalmc.trees.tree import duration, sort_nodes

# What each base is read as: itself, purine or pyrimidine, and A or anything else.
CODES = np.array([[1, 2, 4, 8], [5, 10, 5, 10], [1, 14, 14, 14], [MISSING] * 4], np.uint8)
STATISTICS = (
    *("root", "length", "heights", "durations", "tip_heights", "imbalance", "cherries", "first_pair", "root_split"),
    *("rates", "rate_spread", "coalescent", "likelihood", "parsimony", "jumps", "tip_jumps"),
)
ROOT, LENGTH, HEIGHTS, DURATIONS, TIP_HEIGHTS, IMBALANCE, CHERRIES, FIRST_PAIR, ROOT_SPLIT = range(9)
RATES, RATE_SPREAD, COALESCENT, LIKELIHOOD, PARSIMONY, JUMPS, TIP_JUMPS, PARAMETERS = range(9, 17)


@dataclass(frozen=True)
class Setting:
    """A model with narrow priors, and the shape of its data."""

    model: Model = field(default_factory=Model)
    tips: tuple[int, ...] = (6,)  # of each locus
    dates: tuple = ()  # a number or a pair for each tip
    sites: int = 16  # whole blocks
    ambiguous: float = 0.0  # the shares of the cells
    missing: float = 0.0
    empty: int = 0  # the first so many tips have no called base
    capacity: int | None = None  # of a history
    message_bytes: float = math.inf


class Probe(Record):
    """What the rig keeps for one locus."""

    gene: Gene
    pruner: Pruner  # a second one, so that measuring mends no stale message
    reads_as: Annotated[Bytes, 3]  # [tip, site, base]
    bases: Bytes
    below: Ints  # the tips below each node, as bits
    parent: Ints
    children: Annotated[Ints, 2]
    height: Floats
    rate: Floats


class Rig(Record):
    chain: Chain
    probes: tuple[Probe, ...]
    values: Floats


def new_rig(setting, rng, power=1.0):
    """Returns the rig, and the place of each statistic in a measurement.

    Each site counts 1 / `power` times, so that the tempered posterior is the plain one of the sites as drawn.
    """
    problem = _problem(setting)
    chain = new_chain(problem, rng, setting.message_bytes)
    chain.power = power
    probes = tuple(_probe(gene, setting, power, rng) for gene in chain.genes)
    places = {name: place for place, name in enumerate(STATISTICS)}
    places |= {name: PARAMETERS + slot for name, slot in column_slots(problem).items()}
    return Rig(chain=chain, probes=probes, values=chain.parameters.values.copy()), places


def _problem(setting):
    """Its columns all differ, so that each site has a pattern to itself."""
    names = tuple(map(str, range(max(setting.tips))))
    digits = np.arange(setting.sites) // 15 ** np.arange(len(names)).clip(max=3)[:, None] % 15
    alignments = [Alignment(names[:tips], 1 + digits[:tips].astype(np.uint8)) for tips in setting.tips]
    spans = {name: date if isinstance(date, tuple) else (date, date) for name, date in zip(names, setting.dates)}
    return Problem(alignments, Dates(spans) if spans else None, setting.model)


def _probe(gene, setting, power, rng):
    tree, columns = gene.tree, gene.pruner.columns
    assert columns.masks.shape == (tree.tips, setting.sites)
    columns.counts[:] = 1 / power if power else 1
    columns.changed_tip = np.zeros(columns.words.size, np.int64)
    columns.changed_word = np.zeros(columns.words.size, np.uint64)
    gene.history.capacity = setting.capacity or gene.history.capacity
    shares = [1 - setting.ambiguous - setting.missing, setting.ambiguous / 2, setting.ambiguous / 2, setting.missing]
    reads_as = CODES[rng.choice(len(CODES), columns.masks.shape, p=shares)]
    reads_as[: setting.empty], gene.empty_tips = MISSING, np.arange(setting.empty)
    # Whatever sites guide a relocation, it must be exact. A few random ones give it many islands to cross.
    gene.placements.fitch = new_fitch(tree, rng.choice(CODES[0, :2], (tree.tips, 4)))
    return Probe(
        gene=gene,
        pruner=new_pruner(tree, columns, gene.pruner.process, gene.pruner.values),
        reads_as=reads_as,
        bases=np.zeros(len(tree.parent), np.uint8),
        below=np.zeros(len(tree.parent), np.int64),
        parent=tree.parent.copy(),
        children=tree.children.copy(),
        height=tree.height.copy(),
        rate=tree.rate.copy(),
    )


@kernel
def redraw_data(rig):
    rng, process = rig.chain.rng, rig.chain.process
    for probe in rig.probes:
        columns = probe.pruner.columns
        sort_nodes(probe.gene.tree)
        for site in range(len(columns.counts)):
            rate = process.category_rate[pick_weighted(rng, process.category_share, len(process.category_share))]
            evolve_site(probe.pruner, rng, rate, rng.standard_exponential(), probe.bases)
            for tip in range(len(columns.masks)):
                columns.masks[tip, site] = probe.reads_as[tip, site, probe.bases[tip]]
        _list_changes(columns)
    rig.chain.in_view = UNKNOWN


@inline
def _list_changes(columns):
    count = 0
    for block in range(columns.blocks):
        for tip in range(len(columns.words)):
            if block == 0 or columns.words[tip, block] != columns.words[tip, block - 1]:
                columns.changed_tip[count], columns.changed_word[count] = tip, columns.words[tip, block]
                count += 1
        columns.first_change[block + 1] = count


@kernel
def measure(rig, found):
    """Add the statistics of all loci to `found`. What is positive is measured on the log scale."""
    for slot in range(len(rig.values)):
        found[PARAMETERS + slot] = coordinate(rig.chain.parameters, slot)
    for probe in rig.probes:
        found[LIKELIHOOD] += log_likelihood(probe.pruner)
        found[COALESCENT] += log_density(probe.gene.timeline)
        found[PARSIMONY] += _parsimony(probe.gene.placements.fitch)
        _measure_branches(probe.gene, found)
        _measure_clades(probe, found)


@inline
def _parsimony(fitch):
    """The changes at the sites that guide a relocation, which a wrong Hastings ratio would favour or shun."""
    find_sets(fitch)
    changes = 0
    for node in range(fitch.tree.tips, len(fitch.tree.parent)):
        shared = np.uint64(0)
        for base in range(4):
            shared |= (
                fitch.below[fitch.tree.children[node, 0], 0, base] & fitch.below[fitch.tree.children[node, 1], 0, base]
            )
        changes += count_ones(~shared)
    return changes


@inline
def _measure_branches(gene, found):
    tree, length = gene.tree, 0.0
    for node in range(len(tree.parent)):
        found[RATES] += math.log(tree.rate[node])
        found[RATE_SPREAD] += abs(math.log(tree.rate[node]))
        if node < tree.tips:
            found[TIP_HEIGHTS] += tree.height[node]
        else:
            found[HEIGHTS] += math.log(tree.height[node])
        if node != tree.root:
            length += duration(tree, node)
            found[DURATIONS] += math.log(duration(tree, node))
            found[JUMPS] += gene.history.jumps[node]
            found[TIP_JUMPS] += gene.history.jumps[node] * (node < tree.tips)
    found[ROOT] += math.log(tree.height[tree.root])
    found[LENGTH] += math.log(length)


@inline
def _measure_clades(probe, found):
    tree, below, first_pair = probe.gene.tree, probe.below, math.inf
    for node in tree.order:
        if node < tree.tips:
            below[node] = 1 << node
            continue
        left, right = below[tree.children[node, 0]], below[tree.children[node, 1]]
        below[node] = left | right
        found[IMBALANCE] += abs(_size(left) - _size(right))
        found[CHERRIES] += _size(below[node]) == 2
        if below[node] & 3 == 3:
            first_pair = min(first_pair, tree.height[node])
        if node == tree.root:
            found[ROOT_SPLIT] += min(_size(left), _size(right))
    found[FIRST_PAIR] += math.log(first_pair)


@inline
def _size(clade):
    size = 0
    while clade:
        size, clade = size + 1, clade & (clade - 1)
    return size


@kernel
def copy_state(rig, back):
    """Save the parameters and the trees, or put them back. The chain then needs `refresh`."""
    _copy(rig.chain.parameters.values, rig.values, back)
    for probe in rig.probes:
        tree = probe.gene.tree
        _copy(tree.parent, probe.parent, back)
        _copy(tree.height, probe.height, back)
        _copy(tree.rate, probe.rate, back)
        for node in range(len(tree.parent)):
            _copy(tree.children[node], probe.children[node], back)
            if tree.parent[node] < 0:
                tree.root = node


@inline
def _copy(live, saved, back):
    for index in range(len(live)):
        live[index] = saved[index] = saved[index] if back else live[index]
