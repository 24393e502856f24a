"""Prune a subtree and regraft it where its mutations fit, which may be anywhere in the tree.

The rest of the history stays. The changes of the branch that is split go above or below the new joint so
as to spare the subtree mutations, or at random where that makes no difference; each keeps its fractions.
The subtree's own branch gains or loses one jump at each site where the joint's base differs from before.
A tip's missing sites just follow the joint. A state that this recipe could not have made is left alone, and
so is a move that keeps the joint's sequence: `regions` makes those for far less.

The Hastings ratio has four factors each way: the subtree, chosen by its interest; the branch, chosen by
`scouting`'s odds; the height, a beta draw that leaves room for the changes on each side; and the sides of
the indifferent changes.
"""

import math

from numpy.random import Generator

from coalmc.coalescent.density import commit_height, height_change
from coalmc.jit.chance import pick, pick_weighted
from coalmc.jit.compiler import inline, kernel, routine
from coalmc.likelihood.history import END, History, has_homoplasy, log_branch_density, release
from coalmc.moves import splicing
from coalmc.moves.chain import HISTORY, Chain, Gene
from coalmc.moves.scouting import ABOVE, BELOW, EITHER, Scout, log_beta, side_for, survey, take_up
from coalmc.moves.tuning import accepts
from coalmc.trees.tree import duration, room_on, sibling

_LEAST_PLACES = 3
_LEAST_INTEREST = 0.15
_UNLIMITED = 1 << 40


@kernel
def regraft_subtrees(chain: Chain, percent: int) -> None:
    """Consider this many subtrees for every hundred nodes."""
    if chain.in_view != HISTORY:
        return
    for gene in chain.genes:
        tree = gene.tree
        for _ in range(int(len(tree.parent) * percent / 100 + chain.rng.random())):
            node = pick(chain.rng, len(tree.parent))
            if node == tree.root or tree.parent[node] == tree.root:
                continue
            if chain.rng.random() < _interest(gene.history, node):
                try_regraft(chain, gene, node)


@routine
def _interest(history: History, node: int) -> float:
    """The chance that a try goes ahead. Only a subtree that shares a mutation with another can save one by moving."""
    return 1.0 if has_homoplasy(history, node) else _LEAST_INTEREST


@inline
def _draw_range(rng: Generator, nodes: int) -> tuple[int, int]:
    """How far to survey: at most so many branches, and past no node with so many more differences than the start.

    Short surveys make the most moves for their cost, but the slowest changes need long ones. So each doubling of
    the range gets the same share of the work, and a try's mean cost grows only with the log of the tree's size.
    """
    luck = 1.0 - rng.random()
    if luck * (nodes + 100) < 1.0:
        return _UNLIMITED, _UNLIMITED
    return int(_LEAST_PLACES / luck), 1 if rng.random() < 0.8 else 2


@inline
def try_regraft(chain: Chain, gene: Gene, node: int) -> None:
    tree, history, scout = gene.tree, gene.history, gene.scout
    scout.most_places, scout.slack = _draw_range(chain.rng, len(tree.parent))
    joint, home, old_height = tree.parent[node], sibling(tree, node), tree.height[tree.parent[node]]
    differences = take_up(scout, node)
    shared = _count_shared(scout, joint, home)
    if shared < 0:
        return
    log_ratio = -_log_density_around(history, node) - math.log(_interest(history, node))
    splicing.detach(scout, node)
    survey(scout, home, differences + shared)
    place = pick_weighted(chain.rng, scout.odds, scout.reached)
    branch = scout.places[place]
    height = old_height if branch == home else _draw_height_and_sides(scout, branch, chain.rng)
    if branch == home or not splicing.trace_bases(scout, home, branch):
        splicing.attach(scout, node, home, old_height)
        return
    log_ratio += _log_proposal(scout, home, old_height) - _log_proposal(scout, branch, height)
    log_ratio -= math.log(scout.odds[place])
    survey(scout, branch, scout.differences[branch])
    log_ratio += math.log(_odds_of(scout, home))
    log_ratio += log_branch_density(history, home) - log_branch_density(history, branch)
    log_ratio += height_change(gene.timeline, joint, height)
    dropped, added, log_rates = splicing.rewrite_branch(scout, chain.rng)
    splicing.attach(scout, node, branch, height)
    log_ratio += log_rates + _log_density_around(history, node) + math.log(_interest(history, node))
    possible = min(duration(tree, node), duration(tree, branch), duration(tree, joint)) > 0.0
    if possible and accepts(chain.tuner, log_ratio):
        release(history, dropped)
        commit_height(gene.timeline, joint, height)
    else:
        splicing.detach(scout, node)
        splicing.restore_branch(scout, dropped, added)
        splicing.attach(scout, node, home, old_height)


@routine
def _log_density_around(history: History, node: int) -> float:
    tree = history.pruner.tree
    below = log_branch_density(history, node) + log_branch_density(history, sibling(tree, node))
    return below + log_branch_density(history, tree.parent[node])


@inline
def _count_shared(scout: Scout, joint: int, home: int) -> int:
    """The changes above the joint that lead to the subtree's bases, or -1 if no regraft could have left them so."""
    changes, shared, possible = scout.history.changes, 0, True
    change = scout.history.first[joint]
    while change != END:
        side = side_for(scout, change, True)
        shared, possible = shared + (side == ABOVE), possible and side != BELOW
        scout.new_base[changes.site[change]] = ~changes.source[change]  # Marked, to catch a site on both branches.
        change = changes.following[change]
    change = scout.history.first[home]
    while change != END:
        possible = possible and side_for(scout, change, False) != ABOVE and scout.new_base[changes.site[change]] >= 0
        change = changes.following[change]
    return shared if possible else -1


@inline
def _draw_height_and_sides(scout: Scout, branch: int, rng: Generator) -> float:
    ceiling, room = room_on(scout.history.pruner.tree, scout.node, branch)
    upper, lower = rng.standard_gamma(scout.toward[branch] + 1.0), rng.standard_gamma(scout.away[branch] + 1.0)
    drop = room * upper / (upper + lower)
    change = scout.history.first[branch]
    while change != END:
        side = side_for(scout, change, False)
        by_chance = side == EITHER and rng.random() * duration(scout.history.pruner.tree, branch) < drop
        scout.above[change] = side == ABOVE or by_chance
        change = scout.history.changes.following[change]
    return float(ceiling - drop)


@routine
def _log_proposal(scout: Scout, branch: int, height: float) -> float:
    """The log density of `_draw_height_and_sides`, for this height and the sides that the changes have."""
    ceiling, room = room_on(scout.history.pruner.tree, scout.node, branch)
    toward, away, drop = scout.toward[branch], scout.away[branch], ceiling - height
    density = toward * math.log(drop / room) + away * math.log1p(-drop / room) - log_beta(toward, away) - math.log(room)
    chance_above = drop / duration(scout.history.pruner.tree, branch)
    change = scout.history.first[branch]
    while change != END:
        if side_for(scout, change, False) == EITHER:
            density += math.log(chance_above if scout.above[change] else 1.0 - chance_above)
        change = scout.history.changes.following[change]
    return float(density)


@inline
def _odds_of(scout: Scout, branch: int) -> float:
    for place in range(scout.reached):
        if scout.places[place] == branch:
            return float(scout.odds[place])
    return 0.0
