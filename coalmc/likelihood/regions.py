"""A history's *regions*: the sets of ancestors that are joined by branches without a mutation."""

import numpy as np

from coalmc.arrays import Ints
from coalmc.jit.compiler import inline
from coalmc.jit.record import Record
from coalmc.likelihood.history import END, History
from coalmc.trees.tree import sort_nodes


class Regions(Record):
    """A region is named by its top node."""

    history: History
    top: Ints  # each ancestor's region
    members: Ints  # the ancestors, region by region
    start: Ints  # of each region in `members`
    size: Ints


def new_regions(history: History) -> Regions:
    top, members, start, size = np.zeros((4, len(history.first)), np.int64)
    return Regions(history=history, top=top, members=members, start=start, size=size)


@inline
def find_regions(regions: Regions) -> None:
    tree, top, size, start = regions.history.pruner.tree, regions.top, regions.size, regions.start
    sort_nodes(tree)
    for place in range(len(tree.order) - 1, -1, -1):
        node = tree.order[place]
        if node >= tree.tips:
            top[node] = node if node == tree.root or regions.history.first[node] != END else top[tree.parent[node]]
            size[node] = 0
            size[top[node]] += 1
    end = 0
    for node in range(tree.tips, len(tree.parent)):
        start[node] = end = end + size[node]
    for node in range(tree.tips, len(tree.parent)):
        start[top[node]] -= 1
        regions.members[start[top[node]]] = node
