"""One node's height at a time. Given the history this touches three branches and no sequence."""

import math

from numpy.random import Generator

from coalmc.coalescent.density import commit_height, height_change
from coalmc.jit.chance import between
from coalmc.jit.compiler import inline, kernel
from coalmc.likelihood.history import duration_change
from coalmc.model.slots import ALPHA
from coalmc.moves.chain import HISTORY, Chain, Gene
from coalmc.moves.tuning import ROOT, accepts, adapt, stride
from coalmc.trees.tree import Tree, older_child_height

_ROOT_TRIES = 4  # The root's height is reported, so it is worth more than the others.


@kernel
def move_heights(chain: Chain, sweeps: int) -> None:
    """Propose a new height for every ancestor, and for every tip whose date is imprecise."""
    if chain.in_view != HISTORY:
        return
    for gene in chain.genes:
        tree = gene.tree
        for _ in range(sweeps):
            for node in range(len(tree.parent)):
                if node >= tree.tips or tree.youngest[node] < tree.oldest[node]:
                    for _ in range(_ROOT_TRIES if node == tree.root else 1):
                        _move_height(chain, gene, node)


@inline
def propose_height(tree: Tree, node: int, step: float, rng: Generator) -> tuple[float, float]:
    """A height that keeps the topology, and the log Hastings ratio.

    A tip's is uniform over its dates. The root's gap above its older child is scaled, with the factor as the
    ratio. Any other node takes a symmetric step, as a share of its room, and is reflected at the walls.
    """
    if node < tree.tips:
        return between(rng, tree.youngest[node], min(tree.oldest[node], tree.height[tree.parent[node]])), 0.0
    floor = older_child_height(tree, node)
    if node == tree.root:
        log_factor = stride(rng, step)
        return floor + (tree.height[node] - floor) * math.exp(log_factor), log_factor
    room = tree.height[tree.parent[node]] - floor
    above_floor = abs(tree.height[node] - floor + room * stride(rng, min(step, 0.5)))
    return floor + min(above_floor, 2.0 * room - above_floor), 0.0


@inline
def fits(tree: Tree, node: int, height: float) -> bool:
    """Whether every branch at this node would keep a length, which rounding might deny it."""
    below_parent = node == tree.root or height < tree.height[tree.parent[node]]
    return below_parent and (node < tree.tips or height > older_child_height(tree, node))


@inline
def try_height(chain: Chain, gene: Gene, node: int, height: float, log_hastings: float) -> bool:
    tree, alpha, log_ratio = gene.tree, chain.parameters.values[ALPHA], log_hastings
    if node != tree.root:
        log_ratio += duration_change(gene.history, node, tree.height[tree.parent[node]] - height, alpha)
    if node >= tree.tips:
        for side in range(2):
            child = tree.children[node, side]
            log_ratio += duration_change(gene.history, child, height - tree.height[child], alpha)
    accepted = fits(tree, node, height) and accepts(chain.tuner, log_ratio + height_change(gene.timeline, node, height))
    if accepted:
        commit_height(gene.timeline, node, height)
    return accepted


@inline
def _move_height(chain: Chain, gene: Gene, node: int) -> None:
    tree, tuner = gene.tree, chain.tuner
    step = tuner.steps[ROOT] if node == tree.root else _fitting_step(gene, node, chain.parameters.values[ALPHA])
    height, log_hastings = propose_height(tree, node, step, chain.rng)
    accepted = try_height(chain, gene, node, height, log_hastings)
    if node == tree.root:
        adapt(tuner, tuner.steps, ROOT, accepted)


@inline
def _fitting_step(gene: Gene, node: int, alpha: float) -> float:
    """About two standard deviations of the height, judged by its branches' jumps, as a share of its room."""
    tree, history = gene.tree, gene.history
    if node < tree.tips:
        return 0.0
    precision = 0.0
    for branch in (node, tree.children[node, 0], tree.children[node, 1]):
        precision += (alpha * tree.rate[branch] * history.leaving[branch]) ** 2 / (history.jumps[branch] + 1)
    return 2.2 / (math.sqrt(precision) * float(tree.height[tree.parent[node]] - older_child_height(tree, node)))
