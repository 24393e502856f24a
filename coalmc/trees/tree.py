"""A genealogy that compiled code can change in place. Nodes are numbered as in `Genealogy`."""

from typing import Annotated

import numpy as np

from coalmc.arrays import Floats, Ints
from coalmc.jit.compiler import inline, kernel, routine
from coalmc.jit.record import Record
from coalmc.trees.genealogy import NO_NODE, Genealogy


class Tree(Record):
    tips: int
    root: int
    parent: Ints
    children: Annotated[Ints, 2]
    height: Floats
    rate: Floats  # each branch's rate, as a multiple of alpha
    youngest: Floats  # the bounds on each tip's height
    oldest: Floats
    order: Ints  # children before parents, as of the last `sort_nodes`


def new_tree(youngest: Floats, oldest: Floats) -> Tree:
    """Room for a tree of these tips."""
    nodes = 2 * len(youngest) - 1
    return Tree(
        tips=len(youngest),
        root=nodes - 1,
        parent=np.full(nodes, NO_NODE),
        children=np.full((nodes, 2), NO_NODE),
        height=np.zeros(nodes),
        rate=np.ones(nodes),
        youngest=youngest,
        oldest=oldest,
        order=np.arange(nodes),
    )


def to_genealogy(tree: Tree) -> Genealogy:
    return Genealogy(tree.parent.copy(), tree.height.copy(), tree.rate.copy())


def set_genealogy(tree: Tree, genealogy: Genealogy) -> None:
    tree.parent[:], tree.height[:], tree.rate[:] = genealogy.parent, genealogy.height, genealogy.rate
    tree.children[:] = genealogy.children()
    tree.root = genealogy.root


@inline
def sibling(tree: Tree, node: int) -> int:
    parent = tree.parent[node]
    return int(tree.children[parent, 0] + tree.children[parent, 1] - node)


@inline
def duration(tree: Tree, node: int) -> float:
    """The time that a branch spans. The root has no branch."""
    return float(tree.height[tree.parent[node]] - tree.height[node])


@inline
def older_child_height(tree: Tree, node: int) -> float:
    return float(max(tree.height[tree.children[node, 0]], tree.height[tree.children[node, 1]]))


@inline
def room_on(tree: Tree, node: int, branch: int) -> tuple[float, float]:
    """The greatest height at which a pruned subtree could join a branch, and how far below that it could."""
    ceiling: float = tree.height[tree.parent[branch]]
    return ceiling, ceiling - max(tree.height[branch], tree.height[node])


@inline
def replace_child(tree: Tree, parent: int, old: int, new: int) -> None:
    """With no parent, the new node becomes the root."""
    if parent == NO_NODE:
        tree.root = new
    else:
        tree.children[parent, int(tree.children[parent, 1] == old)] = new
    tree.parent[new] = parent


@inline
def exchange(tree: Tree, one: int, other: int) -> None:
    """Let two subtrees with different parents trade places."""
    first, second = tree.parent[one], tree.parent[other]
    replace_child(tree, first, one, other)
    replace_child(tree, second, other, one)


@inline
def prune(tree: Tree, node: int) -> None:
    """Cut out a subtree together with its parent."""
    joint = tree.parent[node]
    replace_child(tree, tree.parent[joint], joint, sibling(tree, node))


@inline
def graft(tree: Tree, node: int, branch: int) -> None:
    """Put a pruned subtree's parent into a branch, or above the root."""
    joint, former = tree.parent[node], sibling(tree, node)
    replace_child(tree, tree.parent[branch], branch, joint)
    replace_child(tree, joint, former, branch)


@kernel
def sort_nodes(tree: Tree) -> None:
    """Fill `order` level by level, with the root last."""
    order = tree.order
    free = len(order) - 1
    order[free] = tree.root
    for place in range(len(order) - 1, -1, -1):
        node = order[place]
        if node >= tree.tips:
            free -= 2
            order[free], order[free + 1] = tree.children[node, 0], tree.children[node, 1]


@routine
def sort_by_height(tree: Tree, nodes: Ints) -> None:
    """Shell's sort, which is quick when the nodes are nearly in order, and needs no memory."""
    gap = 1
    while gap < len(nodes) // 48:
        gap = 4 * gap + 1
    while gap > 0:
        for start in range(gap, len(nodes)):
            node, place = nodes[start], start
            height = tree.height[node]
            while place >= gap and tree.height[nodes[place - gap]] > height:
                nodes[place] = nodes[place - gap]
                place -= gap
            nodes[place] = node
        gap //= 4


@routine
def total_length(tree: Tree) -> float:
    """The sum of the branches, each weighted by its rate."""
    length = 0.0
    for node in range(len(tree.parent)):
        if node != tree.root:
            length += tree.rate[node] * duration(tree, node)
    return length
