"""Every branch that a pruned subtree could join, with the changes that parsimony says it would add there."""

import numpy as np

from coalmc.arrays import Floats, Ints
from coalmc.jit.compiler import inline, routine
from coalmc.jit.record import Record
from coalmc.likelihood.fitch import Fitch, added_changes, new_fitch
from coalmc.likelihood.patterns import Patterns
from coalmc.trees.tree import Tree, room_on

_MOST_SITES = 4096
_SLACK = 1  # Only places within so many changes of the best get any odds.
_ODDS_OF_A_CHANGE = 0.1  # far above the truth, since dates and rates, which parsimony ignores, may make up for it


class Placements(Record):
    fitch: Fitch
    changes: Ints  # for each branch; exact if it has odds, and otherwise just more than on any that has
    branches: Ints  # a list of those that end above the subtree
    odds: Floats  # for each of `branches`
    count: int = 0
    most_changes: int = 0  # of a branch that has odds


def new_placements(tree: Tree, patterns: Patterns) -> Placements:
    """Only sites with two shared bases tell places apart. The most evenly split go first, to end a count soon."""
    minority = np.sort(patterns.base_counts, axis=0)[-2]
    order = np.argsort(-minority, kind="stable")
    sites = np.repeat(order, np.minimum(patterns.counts, _MOST_SITES)[order] * (minority[order] > 1))[:_MOST_SITES]
    changes, branches = np.zeros((2, len(tree.parent)), np.int64)
    fitch = new_fitch(tree, patterns.masks.take(sites, axis=1))
    return Placements(fitch=fitch, changes=changes, branches=branches, odds=np.zeros(len(tree.parent)))


@routine
def list_placements(placements: Placements, node: int, hint: int) -> None:
    """The outcome is a function of the pruned tree and the subtree alone. A good branch as a hint saves time."""
    fitch, tree, branches = placements.fitch, placements.fitch.tree, placements.branches
    most = added_changes(fitch, node, hint, _MOST_SITES) + _SLACK
    branches[0], branches[1], count, done = tree.children[tree.root, 0], tree.children[tree.root, 1], 2, 0
    while done < count:
        branch, done = branches[done], done + 1
        placements.changes[branch] = added_changes(fitch, node, branch, most)
        most = min(most, placements.changes[branch] + _SLACK)
        if branch >= tree.tips and tree.height[branch] > tree.height[node]:
            branches[count], branches[count + 1] = tree.children[branch, 0], tree.children[branch, 1]
            count += 2
    placements.count, placements.most_changes = count, most
    for place in range(count):
        placements.odds[place] = room_on(tree, node, branches[place])[1] * odds_density(placements, branches[place])


@inline
def odds_density(placements: Placements, branch: int) -> float:
    """A branch's odds for each unit of its room."""
    to_spare: int = placements.most_changes - placements.changes[branch]
    return _ODDS_OF_A_CHANGE**-to_spare if to_spare >= 0 else 0.0


@inline
def are_apart(placements: Placements, one: int, other: int) -> bool:
    """Whether the way between two branches passes one that is worse than both."""
    tree, changes = placements.fitch.tree, placements.changes
    worse = max(changes[one], changes[other])
    while one != other and max(changes[one], changes[other]) <= worse:
        if tree.parent[one] == tree.parent[other]:
            return False
        if tree.height[tree.parent[one]] < tree.height[tree.parent[other]]:
            one = tree.parent[one]
        else:
            other = tree.parent[other]
    return one != other
