"""Overrelaxation (Adler 1981): each ancestor's height jumps to the other side of its conditional distribution.

Nine in ten such jumps are accepted, so the shape that ties the rate to the dates changes in fewer sweeps than by
a random walk alone. A height is a share x of its room, and logit x is reflected about a centre that does not
depend on x. That map undoes itself, so the Hastings ratio is its Jacobian.
"""

import math

from coalmc.coalescent.density import other_lineages
from coalmc.jit.compiler import inline, kernel
from coalmc.model.slots import ALPHA, POP_SIZE
from coalmc.moves.chain import HISTORY, Chain, Gene
from coalmc.moves.heights import try_height


@kernel
def reflect_heights(chain: Chain, sweeps: int) -> None:
    if chain.in_view != HISTORY:
        return
    for gene in chain.genes:
        tree = gene.tree
        for _ in range(sweeps):
            for node in range(tree.tips, len(tree.parent)):
                if node != tree.root:
                    _reflect(chain, gene, node)


@inline
def _reflect(chain: Chain, gene: Gene, node: int) -> None:
    tree = gene.tree
    older, younger = tree.children[node, 0], tree.children[node, 1]
    if tree.height[older] < tree.height[younger]:
        older, younger = younger, older
    floor, room = tree.height[older], tree.height[tree.parent[node]] - tree.height[older]
    share, centre = (tree.height[node] - floor) / room, _centre(chain, gene, node, older, younger)
    up, down = centre**2, (1.0 - centre) ** 2
    total = up * (1.0 - share) + down * share
    try_height(chain, gene, node, floor + room * up * (1.0 - share) / total, math.log(up * down / total**2))


@inline
def _centre(chain: Chain, gene: Gene, node: int, older: int, younger: int) -> float:
    """Near the mode of logit x, whose density is x^a (1 − x)^b (x + lead)^c exp(−slope × x).

    Given a guess, the third factor is folded into the first and the last, and the mode solves a quadratic.
    """
    tree, history, when, values = gene.tree, gene.history, gene.timeline.when, chain.parameters.values
    room = tree.height[tree.parent[node]] - tree.height[older]
    a, b, c = history.jumps[older] + 1.0, history.jumps[node] + 1.0, history.jumps[younger]
    lead = (tree.height[older] - tree.height[younger]) / room
    below = tree.rate[older] * history.leaving[older] + tree.rate[younger] * history.leaving[younger]
    slope = values[ALPHA] * room * (below - tree.rate[node] * history.leaving[node])
    guess = _mode(a, b, c, lead, slope + 1.0, 0.4)
    span = when[tree.parent[node]] - when[older]
    slope += span * other_lineages(gene.timeline, node, when[older] + guess * span) / values[POP_SIZE]
    return _mode(a, b, c, lead, slope, guess)


@inline
def _mode(a: float, b: float, c: float, lead: float, slope: float, guess: float) -> float:
    weight = c / (guess + lead) ** 2
    a, slope = a + weight * guess**2, slope - weight * lead
    return 2.0 * a / (slope + a + b + math.sqrt((slope + a + b) ** 2 - 4.0 * slope * a))
