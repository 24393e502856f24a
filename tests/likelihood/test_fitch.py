import numpy as np

from coalmc.jit.compiler import kernel
from coalmc.likelihood import fitch
from coalmc.trees.tree import new_tree, set_genealogy, sort_nodes
from tests.trees.samples import random_tree

TIPS, SITES = 30, 100


@kernel
def find_sets(sets):
    fitch.find_sets(sets)


@kernel
def regraft(sets, node, branch):
    fitch.prune(sets, node)
    added = fitch.added_changes(sets, node, branch, SITES)
    fitch.graft(sets, node, branch)
    return added


def fewest_changes(tree, masks):
    sets, changes = dict(enumerate(masks)), 0
    sort_nodes(tree)
    for node in tree.order[tree.order >= TIPS]:
        left, right = (sets[child] for child in tree.children[node])
        sets[node] = np.where(left & right, left & right, left | right)
        changes += np.count_nonzero(left & right == 0)
    return changes


def places_for(tree, node):
    """The branches of the pruned tree."""
    found = tree.children[tree.root].tolist()
    for branch in found:
        if branch >= TIPS and branch != node:
            found += tree.children[branch].tolist()
    return [branch for branch in found if branch not in (node, tree.parent[node])]


def test_regrafts_keep_the_sets_right_and_their_added_changes_are_those_of_the_whole_tree():
    rng = np.random.default_rng(1)
    masks = rng.choice(np.array([1] * 20 + [2, 4, 5, 15, 15], np.uint8), (TIPS, SITES))
    tree = new_tree(np.zeros(TIPS), np.zeros(TIPS))
    set_genealogy(tree, random_tree(rng, TIPS))
    sets, fresh = fitch.new_fitch(tree, masks), fitch.new_fitch(tree, masks)
    find_sets(sets)
    for _ in range(50):
        node = rng.choice(np.flatnonzero((tree.parent >= 0) & (tree.parent != tree.root)))
        one, other = rng.choice(places_for(tree, node), 2)
        without = regraft(sets, node, one) - fewest_changes(tree, masks)
        assert regraft(sets, node, other) - fewest_changes(tree, masks) == without
        find_sets(fresh)
        assert np.array_equal(np.delete(sets.below, tree.root, 0), np.delete(fresh.below, tree.root, 0))
        assert np.array_equal(sets.above, fresh.above)
