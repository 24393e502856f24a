"""A chain: the parameters, a tree for each locus, and the working memory of the moves."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from coalmc.arrays import Floats, Ints
from coalmc.coalescent.density import Timeline, new_timeline, rebuild
from coalmc.coalescent.population import Population, new_population, refresh_population
from coalmc.inputs.alignment import MISSING
from coalmc.jit.compiler import kernel, routine
from coalmc.jit.record import Record
from coalmc.likelihood.counts import Counts, new_counts
from coalmc.likelihood.history import History, capacity_for, new_history
from coalmc.likelihood.mapping import Mapper, new_mapper
from coalmc.likelihood.messages import Messages, bytes_for_whole_tree, new_messages
from coalmc.likelihood.pruning import Pruner, new_columns, new_pruner
from coalmc.likelihood.regions import Regions, new_regions
from coalmc.model.parameters import Parameters, new_parameters
from coalmc.model.priors import Prior, Support
from coalmc.model.scale import Scale
from coalmc.model.slots import CATALOGUE, LOG_POP_SIZE, POP_SIZE
from coalmc.model.substitution import Process, new_process, refresh_process
from coalmc.moves.placements import Placements, new_placements
from coalmc.moves.scouting import Scout, new_scout
from coalmc.moves.slicing import Slice
from coalmc.moves.tuning import STEP_NAMES, Tuner, new_tuner
from coalmc.problem import Locus, Problem
from coalmc.trees.genealogy import Genealogy
from coalmc.trees.tree import Tree, new_tree, set_genealogy, to_genealogy

UNKNOWN, INTEGRATED, HISTORY = range(3)


class Gene(Record):
    """One locus of a chain. `log_likelihood` holds in the integrated view, and on entering the other."""

    tree: Tree
    timeline: Timeline
    pruner: Pruner
    messages: Messages
    history: History
    mapper: Mapper
    regions: Regions
    scout: Scout
    placements: Placements
    empty_tips: Ints  # those with no called base
    saved_height: Floats
    saved_rate: Floats
    log_likelihood: float = 0.0
    saved_log_likelihood: float = 0.0


class Chain(Record):
    rng: Generator
    parameters: Parameters
    process: Process
    population: Population
    genes: tuple[Gene, ...]
    tuner: Tuner
    slice: Slice
    counts: Counts
    saved_values: Floats
    relaxed: bool
    uncalled: float  # the largest share of missing or ambiguous cells in a locus
    holds_messages: bool  # whether there is room for `tour`
    in_view: int = UNKNOWN
    power: float = 1.0  # on the likelihood, in the integrated view
    prior_power: float = 1.0  # on all the rest, in the integrated view: 0 to search for a maximum
    evaluations: int = 0  # of the likelihood by pruning, whole or in part


def new_chain(problem: Problem, rng: Generator, message_bytes: float = 0.0) -> Chain:
    """A chain that has no trees yet. It gets room for `tour` if that takes at most `message_bytes`."""
    parameters = _parameters(problem)
    process = new_process(problem.model)
    free_size = "pop_size" not in problem.fixed
    population = new_population(problem.model, parameters, free_size, problem.scale is Scale.TREE_HEIGHT)
    pruners = [
        new_pruner(new_tree(locus.youngest, locus.oldest), new_columns(locus.patterns), process, parameters.values)
        for locus in problem.loci
    ]
    whole = sum(map(bytes_for_whole_tree, pruners)) <= message_bytes
    return Chain(
        rng=rng,
        parameters=parameters,
        process=process,
        population=population,
        genes=tuple(_gene(locus, pruner, population, whole, rng) for locus, pruner in zip(problem.loci, pruners)),
        tuner=new_tuner(len(parameters.values), rng),
        slice=Slice(rng=rng),
        counts=new_counts(max(len(pruner.tree.parent) for pruner in pruners)),
        saved_values=parameters.values.copy(),
        relaxed=problem.model.clock == "relaxed",
        uncalled=max(locus.patterns.uncalled for locus in problem.loci),
        holds_messages=whole,
    )


def chain_bytes(problem: Problem) -> float:
    """Roughly the memory of a chain without room for `tour`: the patterns, their changes, and each node's share."""
    categories = max(problem.model.gamma, 1) + problem.model.invariant
    return sum(
        3 * locus.patterns.masks.nbytes + categories * (1200 * len(locus.names) + 800 * len(locus.patterns))
        for locus in problem.loci
    )


def _gene(locus: Locus, pruner: Pruner, population: Population, whole: bool, rng: Generator) -> Gene:
    history = new_history(pruner, capacity_for(locus.patterns))
    return Gene(
        tree=pruner.tree,
        timeline=new_timeline(pruner.tree, population),
        pruner=pruner,
        messages=new_messages(pruner, whole),
        history=history,
        mapper=new_mapper(history, rng),
        regions=new_regions(history),
        scout=new_scout(history),
        placements=new_placements(pruner.tree, locus.patterns),
        empty_tips=np.flatnonzero(locus.patterns.masks.min(axis=1) == MISSING),
        saved_height=pruner.tree.height.copy(),
        saved_rate=pruner.tree.rate.copy(),
    )


def column_slots(problem: Problem) -> dict[str, int]:
    """The slot of each of the model's parameters, by its name in the outputs."""
    model = problem.model
    return {
        column: slot
        for name in model.parameters
        for slot, column in enumerate(model.columns(name), CATALOGUE[name].slot)
    }


def _parameters(problem: Problem) -> Parameters:
    slots = column_slots(problem)
    priors = {slots[column]: prior for column, prior in problem.priors.items()}
    fixed = {
        slot: value for name, values in problem.fixed.items() for slot, value in enumerate(values, CATALOGUE[name].slot)
    }
    implied = {POP_SIZE: Support.POSITIVE} if problem.scale is Scale.TREE_HEIGHT else {}
    for column, slot in slots.items():
        if column.startswith(("freqs", "rates")) and slot not in fixed:
            priors[slot] = Prior("exponential", (1.0,))
        if slot >= LOG_POP_SIZE and slot not in fixed:
            implied[slot] = Support.REAL
    return new_parameters(LOG_POP_SIZE + len(problem.model.grid or ()), priors, fixed, implied)


@kernel
def refresh(chain: Chain) -> None:
    """Rebuild all that follows from the parameters and the trees, after setting those."""
    refresh_process(chain.process, chain.parameters.values)
    refresh_timelines(chain)
    chain.in_view = UNKNOWN


@routine
def refresh_timelines(chain: Chain) -> None:
    refresh_population(chain.population)
    for gene in chain.genes:
        rebuild(gene.timeline)


def genealogies(chain: Chain) -> tuple[Genealogy, ...]:
    return tuple(to_genealogy(gene.tree) for gene in chain.genes)


def save_chain(chain: Chain, problem: Problem) -> dict[str, NDArray[Any]]:
    """The parameters, the trees and the tuning, by name."""
    slots = column_slots(problem)
    state = {
        "parameter_names": np.array(list(slots)),
        "parameter_values": chain.parameters.values[list(slots.values())],
        "parameter_steps": chain.tuner.parameter_steps[list(slots.values())],
        "step_names": np.array(STEP_NAMES),
        "steps": chain.tuner.steps.copy(),
    }
    for number, tree in enumerate(genealogies(chain), 1):
        state |= {f"parent_{number}": tree.parent, f"height_{number}": tree.height, f"rate_{number}": tree.rate}
    return state


def restore_chain(chain: Chain, problem: Problem, state: Mapping[str, NDArray[Any]]) -> None:
    slots = column_slots(problem)
    stored = [slots[name] for name in state["parameter_names"]]
    chain.parameters.values[stored] = state["parameter_values"]
    chain.tuner.parameter_steps[stored] = state["parameter_steps"]
    steps = dict(zip(state["step_names"], state["steps"]))
    chain.tuner.steps[:] = [steps.get(name, 1.0) for name in STEP_NAMES]
    for number, gene in enumerate(chain.genes, 1):
        set_genealogy(
            gene.tree, Genealogy(state[f"parent_{number}"], state[f"height_{number}"], state[f"rate_{number}"])
        )
    refresh(chain)
