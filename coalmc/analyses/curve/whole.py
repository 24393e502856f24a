"""The whole curve: its grid, its estimator, its points and its top."""

from dataclasses import dataclass, replace

import numpy as np

from coalmc.analyses.curve.grid import held_at, own_grid
from coalmc.analyses.curve.peak import Top, find_top
from coalmc.analyses.curve.points import Point, by_separate_runs, by_shared_trees, choose_estimator
from coalmc.arrays import Floats
from coalmc.errors import InputError, Notice
from coalmc.estimators.particles import require_stated_prior
from coalmc.estimators.registry import find_estimator
from coalmc.problem import Problem
from coalmc.runs.chunks import Job
from coalmc.runs.clock import Clock
from coalmc.runs.memory import affordable_workers
from coalmc.runs.processes import usable_cores
from coalmc.runs.result import Cost
from coalmc.runs.settings import Settings
from coalmc.runs.supply import Workers
from coalmc.runs.watcher import Watcher


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Likelihoods:
    """log p(S | α) at each point of the grid, and the top of the curve through those that can be trusted."""

    problem: Problem
    settings: Settings
    points: tuple[Point, ...]
    top: Top | None
    notices: tuple[Notice, ...]
    seconds: float

    @property
    def mle(self) -> float | None:
        """The `alpha` of highest likelihood within the grid, or None if no point can be trusted."""
        return self.top.mle if self.top else None

    @property
    def interval(self) -> tuple[float | None, float | None]:
        """The 95% likelihood interval. An end that the grid does not reach is None."""
        return self.top.interval if self.top else (None, None)

    @property
    def converged(self) -> bool:
        """Whether every point can be trusted."""
        return not any(point.reasons for point in self.points)


def check_curve(problem: Problem, estimator: str | None) -> None:
    """Refuse, before any work, what has no curve."""
    if "alpha" in problem.fixed:
        raise InputError("--fix alpha: curve holds alpha at each value of its grid. Give those with --alpha.")
    if estimator == "mh":
        raise InputError(
            "--estimator mh: a Markov chain gives no evidence, and so no absolute likelihood. Choose prior-mc, "
            "rejection, importance or smc, or leave the choice to curve."
        )
    require_stated_prior(problem, "curve")
    if estimator:
        find_estimator(estimator)(problem, np.random.default_rng(0))


def trace_curve(
    problem: Problem,
    grid: Floats | None,
    estimator: str | None,
    settings: Settings,
    workers: Workers | None,
    watcher: Watcher,
) -> Likelihoods:
    """Without a grid or an estimator, choose them."""
    clock = Clock(Cost())
    grid = own_grid(problem, settings, workers or usable_cores(), watcher) if grid is None else grid
    estimator = estimator or choose_estimator(problem, grid, settings.seed, settings.max_time / 2)
    watcher.say(f"Measuring the likelihood at {len(grid)} value{'s' * (len(grid) > 1)} of alpha, with {estimator}.")
    job = Job(held_at(problem, float(grid[0])), find_estimator(estimator))
    workers = affordable_workers(job, max(len(grid), 4), workers)
    if job.factory(job.problem, np.random.default_rng(0)).advance(1e-9).kind == "chain":  # This also compiles it.
        raise InputError(f"--estimator {estimator}: a Markov chain gives no evidence. Choose another estimator.")
    settings = replace(settings, estimator=estimator)
    left = replace(settings, max_time=max(settings.max_time - clock.seconds, 1e-3))
    if estimator == "prior-mc":
        points = by_shared_trees(problem, grid, left, workers)
    else:
        points = by_separate_runs(problem, grid, left, workers, watcher)
    top = find_top(points)
    notices = (*problem.notices, *_cut_short(top))
    return Likelihoods(
        problem=problem, settings=settings, points=tuple(points), top=top, notices=notices, seconds=clock.seconds
    )


def _cut_short(top: Top | None) -> list[Notice]:
    if top is None or None not in top.interval:
        return []
    what = "the maximum" if top.at_edge else "the likelihood interval"
    message = (
        f"The trusted points, from {top.alpha[0]:g} to {top.alpha[-1]:g}, don't enclose {what}. Widen the grid with "
        "--alpha. If the curve stays level, the data set no bound on that side."
    )
    return [Notice("curve-cut-short", message)]
