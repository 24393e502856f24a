"""The best clock tree: several coolings from different starts, repeated more slowly until the best two agree."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from coalmc.errors import InputError, Notice
from coalmc.estimators.annealing import Peak, cool
from coalmc.moves.chain import new_chain
from coalmc.moves.tempered import round_seconds
from coalmc.problem import Problem
from coalmc.runs.clock import Clock
from coalmc.runs.result import Cost
from coalmc.runs.settings import Settings
from coalmc.runs.supply import Workers
from coalmc.runs.tasks import in_parallel, turns
from coalmc.runs.watcher import Watcher
from coalmc.trees.genealogy import Genealogy

SAME_HEIGHT = 0.1  # in log likelihood: peaks this close count as one
_ROUNDS = (3_000, 9_000, 27_000)
_OF_THE_PRIOR = ("pop_size", "tree_height", "growth_rate", "skygrid_step", "log_pop_size")
_RATES_APART = 1.2


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Summit:
    """The highest peak found.

    Attributes:
        parameters: The free parameters and the tree's measures there. Without dates, those are in substitutions.
        peaks: The log likelihood that each cooling reached, highest first.
    """

    problem: Problem
    seed: int
    log_likelihood: float
    parameters: Mapping[str, float]
    genealogy: Genealogy
    peaks: tuple[float, ...]
    notices: tuple[Notice, ...]
    seconds: float

    @property
    def alpha(self) -> float | None:
        """The rate, or None without dates."""
        return self.parameters.get("alpha", self.problem.fixed.get("alpha", (0.0,))[0]) if self.problem.dated else None

    @property
    def times_reached(self) -> int:
        return sum(peak >= self.log_likelihood - SAME_HEIGHT for peak in self.peaks)

    @property
    def converged(self) -> bool:
        """Whether a second cooling reached the same height. That is evidence of the maximum, and no proof."""
        return self.times_reached > 1

    def unit(self, quantity: str) -> str | None:
        if quantity.startswith("tree_") and not self.problem.dated:
            return "substitutions/site"
        return self.problem.unit(quantity)


def without_priors(problem: Problem) -> Problem:
    """The same likelihood, with the population out of the way. Without dates, time is counted in substitutions."""
    model = problem.model
    if len(problem.loci) > 1:
        raise InputError("anneal finds the tree of one alignment, but there are several. Give them one at a time.")
    if model.clock != "strict":
        raise InputError(
            f"--clock {model.clock}: only their prior ties the branches' rates to alpha, and anneal uses no prior. "
            "Drop the option."
        )
    fixed = {name: value for name, value in model.fixed.items() if name not in _OF_THE_PRIOR} | {"pop_size": 1.0}
    fixed |= {} if problem.dated else {"alpha": 1.0}
    return replace(problem, model=replace(model, population="constant", grid=None, priors={}, fixed=fixed))


def find_summit(stated: Problem, settings: Settings, workers: Workers, watcher: Watcher) -> Summit:
    problem, clock, seeds = without_priors(stated), Clock(Cost()), np.random.SeedSequence(settings.seed)
    count = max(settings.chains, 2)
    cost = round_seconds(new_chain(problem, np.random.default_rng(0)))
    affordable = max(settings.max_time / (2 * count * cost), 1)
    cool(problem, 1, 0.0, seeds)  # The workers then find the kernels compiled.
    peaks: list[Peak] = []
    for rounds in (math.ceil(min(wanted, affordable)) for wanted in _ROUNDS):
        watcher.say(f"Cooling {count} chains, over {rounds:,} rounds each.")
        seconds = (settings.max_time - clock.seconds) / turns(count, workers)
        peaks += in_parallel(partial(cool, problem, rounds, seconds), seeds.spawn(count), workers)
        peaks.sort(key=lambda peak: -peak.log_likelihood)
        if peaks[0].log_likelihood - peaks[1].log_likelihood <= SAME_HEIGHT or clock.seconds > settings.max_time / 2:
            break
    found = [_unused(stated, problem), _rate_undetermined(problem, peaks)]
    return Summit(
        problem=problem,
        seed=settings.seed,
        log_likelihood=peaks[0].log_likelihood,
        parameters={name: value for name, value in peaks[0].values.items() if name not in ("theta", "log_likelihood")},
        genealogy=peaks[0].tree,
        peaks=tuple(peak.log_likelihood for peak in peaks),
        notices=(*problem.data_notices, *filter(None, found)),
        seconds=clock.seconds,
    )


def _unused(stated: Problem, problem: Problem) -> Notice | None:
    model = stated.model
    unused = ["--prior"] * bool(model.priors) + ["--population"] * (model.population != "constant")
    unused += [
        f"--fix {name}" for name in model.fixed if name in _OF_THE_PRIOR or (name == "alpha" and not problem.dated)
    ]
    if not unused:
        return None
    return Notice("options-unused", f"anneal looks at the likelihood alone, so it left aside {', '.join(unused)}.")


def _rate_undetermined(problem: Problem, peaks: list[Peak]) -> Notice | None:
    if "alpha" not in problem.quantities:
        return None
    rates = [peak.values["alpha"] for peak in peaks if peak.log_likelihood >= peaks[0].log_likelihood - SAME_HEIGHT]
    if max(rates) < _RATES_APART * min(rates):
        return None
    return Notice(
        "weak-temporal-signal",
        f"Rates from {min(rates):.2g} to {max(rates):.2g} reach the same likelihood, so the dates don't settle alpha. "
        "The tree's shape stands, but not its scale of time.",
    )
