"""A subtree crosses to a distant place that fits it about as well, with the mutations integrated out.

A history fills in missing bases, and those of a subtree's neighbours can hold it on one such island. Parsimony
fills in nothing. It gives odds to every branch of the pruned tree, and the joint goes to a uniform height on
the one that is drawn. The odds are the same from either end, so the Hastings ratio is theirs. A try that would
stay on its island ends there, and only the few others cost a pass of pruning.
"""

import math

from coalmc.coalescent.density import commit_height, height_change
from coalmc.jit.chance import between, pick, pick_weighted
from coalmc.jit.compiler import inline, kernel
from coalmc.likelihood import fitch
from coalmc.likelihood.pruning import log_likelihood
from coalmc.moves.chain import Chain, Gene
from coalmc.moves.heights import fits
from coalmc.moves.placements import are_apart, list_placements, odds_density
from coalmc.moves.views import accepts_tempered, enter_integrated
from coalmc.trees.tree import room_on, sibling


@kernel
def relocate_subtrees(chain: Chain, tries: int) -> None:
    enter_integrated(chain)
    for gene in chain.genes:
        tree = gene.tree
        fitch.find_sets(gene.placements.fitch)
        for _ in range(tries):
            node = pick(chain.rng, len(tree.parent))
            if node != tree.root and tree.parent[node] != tree.root:
                _relocate(chain, gene, node)


@inline
def _relocate(chain: Chain, gene: Gene, node: int) -> None:
    tree, placements, home = gene.tree, gene.placements, sibling(gene.tree, node)
    fitch.prune(placements.fitch, node)
    list_placements(placements, node, home)
    branch = placements.branches[pick_weighted(chain.rng, placements.odds, placements.count)]
    if odds_density(placements, home) > 0.0 and are_apart(placements, home, branch):
        ceiling, room = room_on(tree, node, branch)
        log_hastings = math.log(odds_density(placements, home) / odds_density(placements, branch))
        fitch.graft(placements.fitch, node, branch)
        if _try_height(chain, gene, tree.parent[node], between(chain.rng, ceiling - room, ceiling), log_hastings):
            return
        fitch.prune(placements.fitch, node)
    fitch.graft(placements.fitch, node, home)


@inline
def _try_height(chain: Chain, gene: Gene, joint: int, height: float, log_hastings: float) -> bool:
    tree, old_height = gene.tree, gene.tree.height[joint]
    other_change = log_hastings + height_change(gene.timeline, joint, height)
    tree.height[joint] = height
    proposed = log_likelihood(gene.pruner)
    tree.height[joint] = old_height
    chain.evaluations += 1
    accepted = fits(tree, joint, height) and accepts_tempered(chain, proposed - gene.log_likelihood, other_change)
    if accepted:
        gene.log_likelihood = proposed
        commit_height(gene.timeline, joint, height)
    return accepted
