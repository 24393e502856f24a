"""Which moves a round makes, and how many of each.

A round draws a history, makes the cheap moves that it allows, and ends in the integrated view. The mix
follows from counts alone (nodes, messages computed in a pass, mutations), and so never from the clock.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from coalmc.model.parameters import free_among
from coalmc.model.slots import ALPHA, CLOCK_SD, GAMMA_SHAPE, P_INVARIANT, POP_SIZE
from coalmc.moves.branch_rates import keep_lengths, move_rates, spread_rates
from coalmc.moves.chain import Chain
from coalmc.moves.effort import MATRIX, MESSAGE
from coalmc.moves.empty_tips import regraft_empty_tips
from coalmc.moves.heights import move_heights
from coalmc.moves.rate import update_alpha
from coalmc.moves.reflection import reflect_heights
from coalmc.moves.regions import rearrange_regions
from coalmc.moves.regraft import regraft_subtrees
from coalmc.moves.relocation import relocate_subtrees
from coalmc.moves.root import move_root
from coalmc.moves.scalars import walk_parameters
from coalmc.moves.site_rates import update_site_rates
from coalmc.moves.sizes import update_population
from coalmc.moves.stretch import stretch, stretch_integrated
from coalmc.moves.substitution import update_substitution
from coalmc.moves.tour import tour

Move = Callable[[Chain, int], None]

_CALL, _MUTATION = 700, 150  # nominal nanoseconds, like all costs here
_REGRAFTING = 280  # for each node, in a sweep of a small tree
_SWEEPS_PER_DRAW = 2.0  # the work in sweeps, as a multiple of the work in drawing their history


@dataclass(frozen=True)
class Step:
    move: Move
    count: int
    cost: float  # in nominal nanoseconds
    every: int = 1  # rounds


@dataclass(frozen=True)
class Mix:
    steps: tuple[Step, ...]
    seconds: float  # the nominal cost of an average round, its history included

    def run(self, chain: Chain, round_number: int) -> None:
        for step in self.steps:
            if round_number % step.every == 0:
                step.move(chain, step.count)


def choose_mix(chain: Chain, messages: float, mutations: float) -> Mix:
    """The mix for a chain whose pass of pruning computes so many messages, and whose history has so many changes."""
    nodes = sum(len(gene.tree.parent) for gene in chain.genes)
    pruning = _CALL + MESSAGE * messages + MATRIX * nodes * len(chain.process.category_rate)
    drawing = 1.5 * pruning + _MUTATION * mutations
    sweeps = math.ceil(_SWEEPS_PER_DRAW * drawing / _cost(_sweep(chain, nodes, mutations, _REGRAFTING)))
    # Whether a site mutated once or twice is slow to change. Large trees have many such doubts, and fast sites more.
    doubt = max(1, min(nodes / 1000, 2) * len(chain.process.category_rate))
    steps = sweeps * _sweep(chain, nodes, mutations, doubt * _REGRAFTING)
    steps.append(Step(update_substitution, 1, 6 * _CALL + 20 * mutations))
    if len(free_among(chain.parameters, (GAMMA_SHAPE, P_INVARIANT))):
        steps.append(Step(update_site_rates, 1, 40 * _CALL + 150 * mutations))
    if empty_tips := sum(len(gene.empty_tips) for gene in chain.genes):
        steps.append(Step(regraft_empty_tips, 12, _CALL + 2000 * empty_tips))
    steps += _integrated(chain, nodes, pruning, drawing + _cost(steps))
    return Mix(tuple(steps), 1e-9 * (drawing + _cost(steps)))


def _cost(steps: list[Step]) -> float:
    return sum(step.cost / step.every for step in steps)


def _sweep(chain: Chain, nodes: int, mutations: float, regrafting: float) -> list[Step]:
    """The moves given the history, about once over for each node."""
    shapes = len(free_among(chain.parameters, range(POP_SIZE + 1, len(chain.parameters.values))))
    # Where the branches are long a regraft is dear, and there is less doubt about the topology to spend it on.
    per_branch = mutations / nodes
    regraft = 200 + 100 * per_branch
    percent = math.ceil(100 * regrafting / regraft / (1 + (per_branch / 8) ** 2))
    steps = [
        Step(move_heights, 1, _CALL + 100 * nodes),
        Step(reflect_heights, 1, _CALL + 110 * nodes),
        Step(rearrange_regions, 1, _CALL + 110 * nodes),
        Step(regraft_subtrees, percent, _CALL + regraft * nodes * percent / 100),
        Step(stretch, 4, _CALL + 130 * nodes),
        Step(update_alpha, 1, _CALL + 3 * nodes),
        Step(update_population, 1, _CALL + 120 * nodes * (shapes + bool(shapes))),
    ]
    if chain.relaxed:
        steps += [
            Step(move_rates, 2, _CALL + 100 * nodes),
            Step(keep_lengths, 2, _CALL + 400 * nodes),
            Step(spread_rates, 2, _CALL + 80 * nodes),
        ]
    return steps


def _integrated(chain: Chain, nodes: int, pruning: float, budget: float) -> list[Step]:
    """The moves with the mutations integrated out. Each gets at most a share of the work of the rest of the round."""
    cells = sum(gene.pruner.columns.blocks * gene.pruner.categories for gene in chain.genes) / len(chain.genes)
    update = MESSAGE * cells + MATRIX * len(chain.process.category_rate)
    parameters = len(free_among(chain.parameters, range(ALPHA, CLOCK_SD)))
    relocation = 1000 + 15 * nodes + 0.01 * pruning  # About one try in a hundred comes to a pass.
    relocations = math.ceil(4 * pruning / relocation)
    wishes = [
        (tour, chain.holds_messages, pruning + 7 * nodes * update, 0.15),
        (move_root, 3, pruning + 30 * update + 200 * nodes, 0.08),
        (relocate_subtrees, relocations, pruning + relocations * relocation, 0.03 + min(chain.uncalled, 0.25)),
        # These two keep a chain going where its history is too large to hold.
        (walk_parameters, 1, (1 + parameters) * pruning, 0.02),
        (stretch_integrated, 2, 3 * pruning, 0.02),
    ]
    return [
        Step(move, int(count), cost, math.ceil(cost / (share * budget))) for move, count, cost, share in wishes if count
    ]
