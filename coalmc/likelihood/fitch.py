"""Fitch's (1971) sets of bases, from which follow the changes that a subtree would add at any place.

Sets are bits, 64 sites to a word, as `[node, word, base]`. Each branch has a set from `below` and one from
`above`. A cut or a graft alters them only nearby, and only those are computed again.
"""

from typing import Annotated

import numpy as np

from coalmc.arrays import Bytes, Ints, Words
from coalmc.inputs.alignment import MISSING
from coalmc.jit.bits import count_ones
from coalmc.jit.compiler import inline, routine
from coalmc.jit.record import Record
from coalmc.model.substitution import BASES
from coalmc.trees import tree as trees
from coalmc.trees.tree import Tree, sibling, sort_nodes


class Fitch(Record):
    tree: Tree
    below: Annotated[Words, 3]
    above: Annotated[Words, 3]
    stack: Ints


def new_fitch(tree: Tree, masks: Bytes) -> Fitch:
    """The tips' sets, from their masks at some sites. The others are still to be found."""
    tips, sites = masks.shape
    padded = np.pad(masks, ((0, 0), (0, 64 - sites % 64)), constant_values=MISSING)
    below, above = np.zeros((2, len(tree.parent), padded.shape[1] // 64, BASES), np.uint64)
    for base in range(BASES):
        below[:tips, :, base] = np.packbits(padded & (1 << base), axis=1).view(np.uint64)
    return Fitch(tree=tree, below=below, above=above, stack=np.zeros(8 * tips, np.int64))


@routine
def find_sets(fitch: Fitch) -> None:
    tree = fitch.tree
    sort_nodes(tree)
    for node in tree.order:
        if node >= tree.tips:
            _renew_below(fitch, node)
    for place in range(len(tree.order) - 2, -1, -1):
        _renew_above(fitch, tree.order[place])


@routine
def prune(fitch: Fitch, node: int) -> None:
    """Cut out a subtree, whose parent is not the root."""
    home = sibling(fitch.tree, node)
    trees.prune(fitch.tree, node)
    _renew_around(fitch, fitch.tree.parent[home])


@routine
def graft(fitch: Fitch, node: int, branch: int) -> None:
    """Put a pruned subtree into a branch below the root."""
    joint = fitch.tree.parent[node]
    trees.graft(fitch.tree, node, branch)
    _renew_below(fitch, joint)
    _renew_around(fitch, fitch.tree.parent[joint])
    _renew_around(fitch, joint)


@inline
def added_changes(fitch: Fitch, node: int, branch: int, enough: int) -> int:
    """The changes that a pruned subtree would add on a branch. The count stops once it is above `enough`."""
    below, above, subtree = fitch.below[branch], fitch.above[branch], fitch.below[node]
    changes = 0
    for word in range(len(subtree)):
        apart, matched = ~_meet(below, above, word), np.uint64(0)
        for base in range(BASES):
            one, other = below[word, base], above[word, base]
            matched |= (one & other | apart & (one | other)) & subtree[word, base]
        changes += count_ones(~matched)
        if changes > enough:
            break
    return changes


@routine
def _renew_around(fitch: Fitch, node: int) -> None:
    """After an ancestor has had a child replaced: go up, and then down, as far as any set changes."""
    tree, stack = fitch.tree, fitch.stack
    stack[0], stack[1], waiting = tree.children[node, 0], tree.children[node, 1], 2
    while node != tree.root and _renew_below(fitch, node):
        stack[waiting] = sibling(tree, node)
        waiting, node = waiting + 1, tree.parent[node]
    while waiting > 0:
        waiting -= 1
        node = stack[waiting]
        if _renew_above(fitch, node) and node >= tree.tips:
            stack[waiting], stack[waiting + 1] = tree.children[node, 0], tree.children[node, 1]
            waiting += 2


@inline
def _renew_below(fitch: Fitch, node: int) -> bool:
    left, right = fitch.tree.children[node, 0], fitch.tree.children[node, 1]
    return _join(fitch.below[node], fitch.below[left], fitch.below[right])


@inline
def _renew_above(fitch: Fitch, node: int) -> bool:
    parent, beside = fitch.tree.parent[node], fitch.below[sibling(fitch.tree, node)]
    return _join(fitch.above[node], beside if parent == fitch.tree.root else fitch.above[parent], beside)


@routine
def _join(result: Words, one: Words, other: Words) -> bool:
    """Fitch's rule: the intersection, or the union where that is empty. Returns whether the result changed."""
    changed = np.uint64(0)
    for word in range(len(result)):
        apart = ~_meet(one, other, word)
        for base in range(BASES):
            bits = one[word, base] & other[word, base] | apart & (one[word, base] | other[word, base])
            changed |= bits ^ result[word, base]
            result[word, base] = bits
    return bool(changed)


@inline
def _meet(one: Words, other: Words, word: int) -> np.uint64:
    sites = np.uint64(0)
    for base in range(BASES):
        sites |= one[word, base] & other[word, base]
    return sites
