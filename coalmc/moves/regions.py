"""Changes of topology within a *region*: a set of ancestors joined by branches without a mutation.

All of a region's nodes have one sequence, so what hangs from them can be rearranged with no work on
sequences. Neither move alters any region's members, so a uniform choice among them is symmetric.
"""

import math

from coalmc.coalescent.density import commit_height, height_change
from coalmc.jit.chance import between, pick
from coalmc.jit.compiler import inline, kernel
from coalmc.likelihood.history import duration_change
from coalmc.likelihood.regions import find_regions
from coalmc.model.slots import ALPHA
from coalmc.moves.chain import HISTORY, Chain, Gene
from coalmc.moves.tuning import accepts
from coalmc.trees.tree import exchange, graft, prune, sibling


@kernel
def rearrange_regions(chain: Chain, sweeps: int) -> None:
    """Offer every subtree a regraft and an exchange within its parent's region."""
    if chain.in_view != HISTORY:
        return
    for gene in chain.genes:
        tree = gene.tree
        find_regions(gene.regions)
        for _ in range(sweeps):
            for node in range(len(tree.parent)):
                if node != tree.root and gene.regions.size[gene.regions.top[tree.parent[node]]] > 1:
                    _regraft(chain, gene, node, _pick_branch(chain, gene, node))
                    _exchange(chain, gene, node, _pick_branch(chain, gene, node))


@inline
def _pick_branch(chain: Chain, gene: Gene, node: int) -> int:
    """A branch below a member of the region of this node's parent."""
    region = gene.regions.top[gene.tree.parent[node]]
    choice = pick(chain.rng, 2 * gene.regions.size[region])
    return int(gene.tree.children[gene.regions.members[gene.regions.start[region] + (choice >> 1)], choice & 1])


@inline
def _regraft(chain: Chain, gene: Gene, node: int, branch: int) -> None:
    """Move the node's parent to a uniform height on the branch, above its mutations.

    The Hastings ratio is the room there over the room here.
    """
    tree, history, alpha = gene.tree, gene.history, chain.parameters.values[ALPHA]
    joint, home = tree.parent[node], sibling(tree, node)
    floor, ceiling = max(tree.height[node], tree.height[branch]), tree.height[tree.parent[branch]]
    if ceiling <= floor or joint == gene.regions.top[joint] or joint in (branch, tree.parent[branch]):
        return
    height, old_ceiling = between(chain.rng, floor, ceiling), tree.height[tree.parent[joint]]
    log_ratio = math.log((ceiling - floor) / (old_ceiling - max(tree.height[node], tree.height[home])))
    log_ratio += duration_change(history, node, height - tree.height[node], alpha)
    log_ratio += duration_change(history, branch, height - tree.height[branch], alpha)
    log_ratio += duration_change(history, home, old_ceiling - tree.height[home], alpha)
    log_ratio += duration_change(history, joint, ceiling - height, alpha)
    if floor < height < ceiling and accepts(chain.tuner, log_ratio + height_change(gene.timeline, joint, height)):
        prune(tree, node)
        graft(tree, node, branch)
        commit_height(gene.timeline, joint, height)


@inline
def _exchange(chain: Chain, gene: Gene, one: int, other: int) -> None:
    """Let two subtrees trade parents. No height changes, so neither does the coalescent."""
    tree, alpha = gene.tree, chain.parameters.values[ALPHA]
    first = tree.height[tree.parent[other]] - tree.height[one]
    second = tree.height[tree.parent[one]] - tree.height[other]
    if min(first, second) <= 0.0 or tree.parent[one] == tree.parent[other]:
        return
    log_ratio = duration_change(gene.history, one, first, alpha) + duration_change(gene.history, other, second, alpha)
    if accepts(chain.tuner, log_ratio):
        exchange(tree, one, other)
