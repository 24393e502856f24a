"""Looking for places to put a pruned subtree, by how its sequence differs from the sequence there.

The walk starts where the subtree was, and goes outwards. It learns a site's base in the subtree when it
first meets a change at that site, so it costs the changes that it crosses and never the length of the genome.
"""

import math

import numpy as np

from coalmc.arrays import Floats, Ints
from coalmc.inputs.alignment import MISSING
from coalmc.jit.compiler import inline, routine
from coalmc.jit.record import Record
from coalmc.likelihood.history import END, History
from coalmc.model.slots import ALPHA
from coalmc.trees.tree import room_on, sibling

UNSEEN = -1
ANY_BASE = 4  # what a tip wants where its data are missing
ABOVE, BELOW, EITHER = range(3)
UP, DOWN = 1, 2
_TYPICAL_RATE = 0.5  # of one jump, for a guess at what a difference costs
_HOMESICKNESS = 0.15  # The start keeps this share of its odds, so that a hopeless try mostly ends at once.
# A second origin of a mutation is unlikely at any one place, but may have hundreds of places and suit the dates better.
# So places worse than the start together get this share of the others' odds, if that takes no larger boost.
_DARING, _MOST_BOOST = 0.5, 3000.0
_LEAST_LOG_ODDS = -40.0  # Every place keeps some odds, so that a move away from a bad one can be reversed.


class Scout(Record):
    history: History
    # For each numbered site:
    wanted: Ints  # the subtree's base
    old_base: Ints  # the base where the subtree was joined
    new_base: Ints  # and where it is to be
    seen: Ints  # a list of the sites that are not UNSEEN
    above: Ints  # for each change, whether it lies above the joint
    # For each branch that the last survey reached:
    differences: Ints  # from the subtree, at the top of the branch
    toward: Ints  # changes that lead to the subtree's base
    away: Ints  # and from it
    onward: Ints  # the ways that the walk goes on from it
    places: Ints  # those branches, in the order reached
    odds: Floats  # for each of `places`
    node: int = 0  # the top of the subtree
    # How far a survey goes: to about so many branches, and past no node with this many more differences than the start.
    most_places: int = 0
    slack: int = 0
    sites_seen: int = 0
    reached: int = 0


def new_scout(history: History) -> Scout:
    nodes, sites = len(history.first), len(history.pattern)
    old_base, new_base, seen = np.zeros((3, sites), np.int64)
    differences, toward, away, onward, places = np.zeros((5, nodes), np.int64)
    return Scout(
        history=history,
        wanted=np.full(sites, UNSEEN),
        old_base=old_base,
        new_base=new_base,
        seen=seen,
        above=np.zeros(len(history.changes.site), np.int64),
        differences=differences,
        toward=toward,
        away=away,
        onward=onward,
        places=places,
        odds=np.zeros(nodes),
    )


@inline
def is_missing(scout: Scout, site: int) -> bool:
    pruner = scout.history.pruner
    return scout.node < pruner.tree.tips and pruner.columns.masks[scout.node, scout.history.pattern[site]] == MISSING


@inline
def _note(scout: Scout, site: int, base: int, wanted: int) -> None:
    scout.old_base[site] = scout.new_base[site] = base
    scout.wanted[site] = wanted
    scout.seen[scout.sites_seen] = site
    scout.sites_seen += 1


@inline
def take_up(scout: Scout, node: int) -> int:
    """Forget the last subtree and start on this one. Returns the differences along its own branch."""
    changes = scout.history.changes
    for index in range(scout.sites_seen):
        scout.wanted[scout.seen[index]] = UNSEEN
    scout.node, scout.sites_seen = node, 0
    differences, change = 0, scout.history.first[node]
    while change != END:
        _note(scout, changes.site[change], changes.source[change], changes.target[change])
        differences += changes.source[change] != changes.target[change]
        change = changes.following[change]
    return differences


@inline
def side_for(scout: Scout, change: int, from_below: bool) -> int:
    """On which side of the joint a change saves the subtree a mutation."""
    changes = scout.history.changes
    site, source, target = changes.site[change], changes.source[change], changes.target[change]
    if scout.wanted[site] == UNSEEN:
        near = target if from_below else source
        _note(scout, site, near, ANY_BASE if is_missing(scout, site) else near)
    wanted = scout.wanted[site]
    if (source == wanted) == (target == wanted):
        return EITHER
    return ABOVE if target == wanted else BELOW


@routine
def survey(scout: Scout, start: int, differences: int) -> None:
    """List the branches around the start, at the top of which there are so many differences, nearest first.

    The start comes first in the list. Branches that end below the subtree are left out.
    """
    tree = scout.history.pruner.tree
    scout.reached = 0
    _reach(scout, start, differences, UP | DOWN)
    most_differences = differences - scout.toward[start] + scout.slack
    done = 0
    while done < scout.reached < scout.most_places:
        branch = scout.places[done]
        top = scout.differences[branch]
        bottom = top + scout.away[branch] - scout.toward[branch]
        done += 1
        descends = scout.onward[branch] & DOWN and branch >= tree.tips and bottom <= most_differences
        if descends and tree.height[branch] > tree.height[scout.node]:
            for side in range(2):
                _reach(scout, tree.children[branch, side], bottom, DOWN)
        if scout.onward[branch] & UP and top <= most_differences:
            _reach(scout, sibling(tree, branch), top, DOWN)
            if tree.parent[branch] != tree.root:
                _reach(scout, tree.parent[branch], top, UP)
    _set_odds(scout)
    _favour_departures(scout)


@routine
def _reach(scout: Scout, branch: int, differences: int, onward: int) -> None:
    """Add a branch to the list. `differences` are those at the end from which it is entered."""
    toward, away, change = 0, 0, scout.history.first[branch]
    while change != END:
        side = side_for(scout, change, onward == UP)
        toward, away = toward + (side == ABOVE), away + (side == BELOW)
        change = scout.history.changes.following[change]
    scout.differences[branch] = differences + toward - away if onward == UP else differences
    scout.toward[branch], scout.away[branch] = toward, away
    scout.onward[branch] = onward
    scout.places[scout.reached] = branch
    scout.reached += 1


@routine
def log_beta(toward: int, away: int) -> float:
    """The log of the integral of x^toward (1 − x)^away."""
    beta = 1.0 / (toward + away + 1)
    if min(toward, away) > 20:
        return math.lgamma(toward + 1.0) + math.lgamma(away + 1.0) - math.lgamma(toward + away + 2.0)
    for count in range(1, min(toward, away) + 1):
        beta *= count / (max(toward, away) + count)
    return math.log(beta)


@inline
def _set_odds(scout: Scout) -> None:
    """Approximate each branch's posterior probability, by the density at a typical height on it times the room."""
    history, tree, odds = scout.history, scout.history.pruner.tree, scout.odds
    rate, leaving = history.pruner.values[ALPHA] * tree.rate[scout.node], history.leaving_at[tree.root]
    best = -math.inf
    for place in range(scout.reached):
        branch = scout.places[place]
        toward, away = scout.toward[branch], scout.away[branch]
        ceiling, room = room_on(tree, scout.node, branch)
        length = rate * (ceiling - room * (toward + 1) / (toward + away + 2) - tree.height[scout.node])
        odds[place] = -length * leaving + (log_beta(toward, away) if toward > 0 else 0.0)
        if scout.differences[branch] > toward:
            odds[place] += (scout.differences[branch] - toward) * math.log(_TYPICAL_RATE * length)
        best = max(best, odds[place])
    for place in range(scout.reached):
        branch = scout.places[place]
        room = room_on(tree, scout.node, branch)[1] / (1 if scout.toward[branch] > 0 else scout.away[branch] + 1)
        odds[place] = room * math.exp(max(odds[place] - best, _LEAST_LOG_ODDS))


@inline
def _favour_departures(scout: Scout) -> None:
    """Turn the odds into the chances of a proposal."""
    odds, worse, others = scout.odds, 0.0, 0.0
    odds[0] *= _HOMESICKNESS
    for place in range(scout.reached):
        worse += odds[place] * _is_worse(scout, place)
        others += odds[place] * (not _is_worse(scout, place))
    boost = min(max(_DARING * others / worse, 1.0), _MOST_BOOST)
    for place in range(scout.reached):
        odds[place] *= (boost if _is_worse(scout, place) else 1.0) / (others + boost * worse)


@inline
def _is_worse(scout: Scout, place: int) -> bool:
    branch, start = scout.places[place], scout.places[0]
    return bool(scout.differences[branch] - scout.toward[branch] > scout.differences[start] - scout.toward[start])
