"""A mutation history: for each branch, a list of the sites that mutate on it.

An entry of a list is a *change*: one site's whole path along that branch, nearly always a single jump.
Its times are fractions of the branch, so they stretch with it. Given the history, a branch of length l
(in substitutions per site) with m jumps has the density

    l^m × exp(−l × leaving) × the rates of its jumps,

where `leaving` is the sequence's total rate of leaving its bases, averaged along the branch, and l^m
includes the Jacobian of the fractions. So a change of heights needs two numbers a branch, and no sequence.

Only the sites that mutate somewhere have numbers. The others are just counted at the root, which is why
a million constant sites cost nothing. Missing bases are filled in, like those of the ancestors.
"""

import math
from typing import Annotated

import numpy as np

from coalmc.arrays import Floats, Ints
from coalmc.jit.compiler import inline, kernel, routine
from coalmc.jit.record import Record
from coalmc.likelihood.paths import Path
from coalmc.likelihood.patterns import Patterns
from coalmc.likelihood.pruning import Pruner, branch_length
from coalmc.model.substitution import BASES
from coalmc.trees.tree import duration, sort_nodes

END = -1
_MOST_CHANGES = 2_000_000


class Changes(Record):
    """A pool of changes, linked into lists."""

    following: Ints
    site: Ints
    source: Ints  # the base at the top of the branch
    target: Ints  # and at the bottom
    jumps: Ints
    dwell: Annotated[Floats, 2]  # the fraction of the branch spent in each base
    mean_effect: Floats  # what the change adds to the rate of leaving, on average along its branch
    effect: Floats  # and from the bottom of its branch on
    touched: int = 0  # entries that have ever been used
    vacant: int = END
    live: int = 0


class History(Record):
    pruner: Pruner
    changes: Changes
    capacity: int  # moves that use the history stand still while it has more changes than this
    # For each numbered site:
    pattern: Ints
    site_rate: Floats
    root_base: Ints
    site_changes: Ints
    site_jumps: Ints  # these two as of the last `counts.count_sites`
    site_exposure: Floats
    # For each branch:
    first: Ints
    jumps: Ints
    leaving: Floats
    leaving_at: Floats  # at the node itself
    # For each base, the sites that have it at the root: their number, and the sum of their rates.
    root_count: Floats
    root_rate: Floats
    # And, as of the last `counts.count_sites`, the number of those that never mutate, and the exposure of each.
    quiet_count: Floats
    quiet_exposure: Floats
    hidden_jumps: Annotated[Floats, 2]  # those within changes of several jumps, by source and target
    sites: int = 0
    complete: bool = False


def capacity_for(patterns: Patterns) -> int:
    """Several times the changes that the worst tree would need."""
    counts = patterns.base_counts
    return int(min(4 * (counts.sum(axis=0) - counts.max(axis=0)) @ patterns.counts + 4096, _MOST_CHANGES))


def new_history(pruner: Pruner, capacity: int) -> History:
    nodes, room = len(pruner.tree.parent), 2 * capacity + 1  # A regraft adds changes before it drops others.
    following, site, source, target, jumps = np.zeros((5, room), np.int64)
    return History(
        pruner=pruner,
        changes=Changes(
            following=following,
            site=site,
            source=source,
            target=target,
            jumps=jumps,
            dwell=np.zeros((room, BASES)),
            mean_effect=np.zeros(room),
            effect=np.zeros(room),
        ),
        capacity=capacity,
        pattern=np.zeros(capacity + 1, np.int64),
        site_rate=np.zeros(capacity + 1),
        root_base=np.zeros(capacity + 1, np.int64),
        site_changes=np.zeros(capacity + 1, np.int64),
        site_jumps=np.zeros(capacity + 1, np.int64),
        site_exposure=np.zeros(capacity + 1),
        first=np.full(nodes, END),
        jumps=np.zeros(nodes, np.int64),
        leaving=np.zeros(nodes),
        leaving_at=np.zeros(nodes),
        root_count=np.zeros(BASES),
        root_rate=np.zeros(BASES),
        quiet_count=np.zeros(BASES),
        quiet_exposure=np.zeros(BASES),
        hidden_jumps=np.zeros((BASES, BASES)),
    )


@inline
def clear(history: History) -> None:
    history.changes.touched, history.changes.vacant, history.changes.live = 0, END, 0
    history.sites, history.complete = 0, True
    for node in range(len(history.first)):
        history.first[node] = END
    for base in range(BASES):
        history.root_count[base] = history.root_rate[base] = 0.0
        for other in range(BASES):
            history.hidden_jumps[base, other] = 0.0


@inline
def push(history: History, node: int, change: int) -> None:
    history.changes.following[change], history.first[node] = history.first[node], change


@routine
def new_change(history: History, node: int, site: int, source: int, target: int) -> int:
    """Add a change of one jump to a branch. Its times are still to be set."""
    changes = history.changes
    change = changes.vacant
    if change == END:
        change = changes.touched
        changes.touched += 1
    else:
        changes.vacant = changes.following[change]
    changes.live += 1
    history.site_changes[site] += 1
    changes.site[change], changes.source[change], changes.target[change] = site, source, target
    changes.jumps[change] = 1
    for base in range(BASES):
        changes.dwell[change, base] = 0.0
    push(history, node, change)
    return change


@inline
def release(history: History, change: int) -> None:
    """Return a whole list to the pool."""
    changes = history.changes
    while change != END:
        following = changes.following[change]
        changes.following[change], changes.vacant = changes.vacant, change
        changes.live -= 1
        history.site_changes[changes.site[change]] -= 1
        change = following


@inline
def add_path(history: History, node: int, site: int, path: Path) -> None:
    change = new_change(history, node, site, path.bases[0], path.bases[path.jumps])
    history.changes.jumps[change] = path.jumps
    for piece in range(path.jumps + 1):
        history.changes.dwell[change, path.bases[piece]] += path.spans[piece]
    if path.jumps > 1:
        for piece in range(path.jumps):
            history.hidden_jumps[path.bases[piece], path.bases[piece + 1]] += 1.0


@inline
def has_homoplasy(history: History, node: int) -> bool:
    """Whether a site that changes on this branch changes on another too."""
    change = history.first[node]
    while change != END and history.site_changes[history.changes.site[change]] == 1:
        change = history.changes.following[change]
    return bool(change != END)


@inline
def price(history: History, change: int) -> None:
    """Work out a change's effects on the rate of leaving."""
    changes, leaving = history.changes, history.pruner.process.leaving
    rate, before = history.site_rate[changes.site[change]], leaving[changes.source[change]]
    mean = 0.0
    for base in range(BASES):
        mean += changes.dwell[change, base] * leaving[base]
    changes.mean_effect[change] = rate * (mean - before)
    changes.effect[change] = rate * (leaving[changes.target[change]] - before)


@routine
def tally(history: History, node: int) -> None:
    """Sum up a branch's list. Its parent must have been tallied."""
    changes = history.changes
    mean = bottom = history.leaving_at[history.pruner.tree.parent[node]]
    jumps, change = 0, history.first[node]
    while change != END:
        jumps += changes.jumps[change]
        mean += changes.mean_effect[change]
        bottom += changes.effect[change]
        change = changes.following[change]
    history.jumps[node], history.leaving[node], history.leaving_at[node] = jumps, mean, bottom


@kernel
def tally_all(history: History) -> None:
    """Price every change and tally every branch, under the process as it now is."""
    tree = history.pruner.tree
    for change in range(history.changes.touched):
        price(history, change)
    at_root = 0.0
    for base in range(BASES):
        at_root += history.root_rate[base] * history.pruner.process.leaving[base]
    history.leaving_at[tree.root] = history.leaving[tree.root] = at_root
    history.jumps[tree.root] = 0
    sort_nodes(tree)
    for place in range(len(tree.order) - 2, -1, -1):
        tally(history, tree.order[place])


@inline
def log_branch_density(history: History, node: int) -> float:
    """A branch's log density, without the rates of its jumps."""
    length = branch_length(history.pruner, node)
    waiting: float = length * history.leaving[node]
    return history.jumps[node] * math.log(length) - waiting if history.jumps[node] else -waiting


@inline
def duration_change(history: History, node: int, new: float, alpha: float) -> float:
    """The change in a branch's log density if it spanned another time."""
    tree = history.pruner.tree
    old = duration(tree, node)
    waiting: float = alpha * tree.rate[node] * history.leaving[node] * (new - old)
    return history.jumps[node] * math.log(new / old) - waiting if history.jumps[node] else -waiting
