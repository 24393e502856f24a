"""A race: each estimator gets the same problem, seed, workers and time, one after another."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from coalmc.diagnostics.findings import Evidence
from coalmc.errors import InputError, RunError
from coalmc.problem import Problem
from coalmc.runs.conclusion import conclude
from coalmc.runs.loop import advance, plan
from coalmc.runs.result import Result
from coalmc.runs.run import Run
from coalmc.runs.settings import Settings
from coalmc.runs.supply import Workers
from coalmc.runs.watcher import Watcher

MOST_ERRORS_APART = 4.0
FEWEST_DRAWS = 10  # effective ones, for a log evidence or a density to be shown
EVIDENCE = "log_evidence"
COLUMNS = (
    *("estimator", "quantity", "median", "hpd_lower", "hpd_upper", "mean", "mcse", "ess", "ess_per_cpu_second"),
    *("cpu_seconds", "likelihood_evaluations", "acceptance_rate", "log_evidence", "log_evidence_se", "verdict"),
)


@dataclass(frozen=True)
class Disagreement:
    """Two estimators whose figures for a `quantity` lie so many of their combined errors apart."""

    estimators: tuple[str, str]
    quantity: str
    errors_apart: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Race:
    """What became of each estimator.

    Attributes:
        results: By name, for those that ran.
        left_out: By name, why the others did not: they can't serve the model, or they failed.
    """

    problem: Problem
    settings: Settings
    results: Mapping[str, Result]
    left_out: Mapping[str, str]

    @property
    def disagreements(self) -> tuple[Disagreement, ...]:
        """About the headline's mean and the log evidence. An estimator that can't state its error is in none."""
        means = {name: (result.headline.mean, result.headline.mcse) for name, result in self.results.items()}
        evidences = {
            name: (found.estimate, found.se) for name, result in self.results.items() if (found := _evidence(result))
        }
        return (*_apart(self.problem.headline, means), *_apart(EVIDENCE, evidences))

    def rows(self) -> list[dict[str, Any]]:
        """The table, with `COLUMNS` as keys."""
        blank = dict.fromkeys(COLUMNS, math.nan) | {"quantity": self.problem.headline, "verdict": "not run"}
        rows = [blank | _figures(result) | {"estimator": name} for name, result in self.results.items()]
        return rows + [blank | {"estimator": name} for name in self.left_out]


def run_race(
    problem: Problem, names: Sequence[str], settings: Settings, workers: Workers | None, watcher: Watcher, command: str
) -> Race:
    """With no finite `ess` in the settings, each runs for all its time, and is judged by the usual target."""
    results, left_out = {}, {}
    for number, name in enumerate(names, start=1):
        watcher.say(f"Estimator {number} of {len(names)}: {name}")
        own = replace(settings, estimator=name, give_up=False, keep_history=True)
        try:
            results[name] = _run(Run.start(problem, own, command), workers, watcher)
        except InputError as error:
            left_out[name] = str(error)
        except Exception as error:  # A plug-in's fault must not cost the others their results.
            left_out[name] = f"{name} failed: {error if isinstance(error, RunError) else repr(error)}"
    return Race(problem=problem, settings=settings, results=results, left_out=left_out)


def _run(run: Run, asked: Workers | None, watcher: Watcher) -> Result:
    job, workers = plan(run.problem, run.settings, asked)
    job.factory(run.problem, np.random.default_rng(0)).advance(1e-9)  # Loading its kernels is no part of the race.
    advance(run, job, workers, run.settings.max_time, watcher)
    if run.settings.ess == math.inf:
        run.settings = replace(run.settings, ess=Settings.ess)
    return conclude(run)


def _evidence(result: Result) -> Evidence | None:
    """From a handful of effective draws, the log evidence can be wrong by hundreds of its stated errors."""
    return result.log_evidence if result.headline.ess >= FEWEST_DRAWS else None


def _figures(result: Result) -> dict[str, Any]:
    cost, evidence = result.cost, _evidence(result)
    figures = {name: getattr(result.headline, name) for name in ("median", "hpd_lower", "hpd_upper", "mean", "mcse")}
    ess = min((found.ess for found in result.summaries.values() if math.isfinite(found.ess)), default=math.nan)
    return figures | {
        "ess": ess,
        "ess_per_cpu_second": ess / cost.cpu_seconds if cost.cpu_seconds else math.nan,
        "cpu_seconds": cost.cpu_seconds,
        "likelihood_evaluations": cost.counts.get("likelihood_evaluations", math.nan),
        "acceptance_rate": cost.acceptance_rate,
        "log_evidence": evidence.estimate if evidence else math.nan,
        "log_evidence_se": evidence.se if evidence else math.nan,
        "verdict": "converged" if result.converged else "not converged",
    }


def _apart(quantity: str, figures: Mapping[str, tuple[float, float]]) -> Iterator[Disagreement]:
    for (one, (first, first_error)), (other, (second, second_error)) in combinations(figures.items(), 2):
        error = math.hypot(first_error, second_error)
        if error > 0 and abs(first - second) > MOST_ERRORS_APART * error:
            yield Disagreement((one, other), quantity, abs(first - second) / error)
