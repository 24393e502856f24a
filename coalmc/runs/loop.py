"""The run loop: take up chunks in their fixed order until the stopping rule is met."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing, nullcontext, suppress

import numpy as np

from coalmc.estimators.protocol import EstimatorFactory
from coalmc.estimators.registry import find_estimator
from coalmc.problem import Problem
from coalmc.runs.chunks import Chunk, Job
from coalmc.runs.clock import Clock
from coalmc.runs.conclusion import conclude
from coalmc.runs.interrupts import Interrupts, catching_signals
from coalmc.runs.memory import affordable_workers
from coalmc.runs.result import Result
from coalmc.runs.run import Run
from coalmc.runs.settings import Settings
from coalmc.runs.stopping import StoppingRule
from coalmc.runs.supply import Workers, chunks_of
from coalmc.runs.watcher import SILENT, Watcher

Save = Callable[[Run], None]
CHECKPOINT_SECONDS = 4.0
CHECKPOINT_SHARE = 0.04  # of the run so far


def sample(
    problem: Problem,
    settings: Settings,
    workers: Workers | None = None,
    *,
    factory: EstimatorFactory | None = None,
    watcher: Watcher = SILENT,
) -> Result:
    """Run an estimator on a problem. `workers` is a number of processes or an executor; by default, every core.

    `factory` stands in for the estimator that the settings name. It must be picklable.
    """
    job, workers = plan(problem, settings, workers, factory)
    run = Run.start(problem, settings)
    advance(run, job, workers, settings.max_time, watcher)
    return conclude(run)


def plan(
    problem: Problem, settings: Settings, workers: Workers | None, factory: EstimatorFactory | None = None
) -> tuple[Job, Workers]:
    """Refuse now a model that the estimator can't serve, or a job too large, and settle the number of workers."""
    job = Job(problem, factory or find_estimator(settings.estimator))
    workers = affordable_workers(job, settings.chains, workers)
    job.factory(problem, np.random.default_rng(0))
    return job, workers


def advance(run: Run, job: Job, workers: Workers, seconds: float, watcher: Watcher, save: Save | None = None) -> None:
    """Take `run` on until it should stop, or for so many seconds. However it ends, `save` gets its last whole state."""
    with catching_signals() if save else nullcontext(Interrupts()) as interrupts:
        sitting = _Sitting(run, job, interrupts, save)
        try:
            with closing(chunks_of(run, job, workers)) as chunks:
                sitting.take_up(chunks, StoppingRule(run, seconds), watcher)
        except BaseException:
            with suppress(OSError):  # The first failure is the one to report, and the last checkpoint still stands.
                sitting.checkpoint()
            raise
        finally:
            watcher.clear()
        sitting.checkpoint()


class _Sitting:
    """A run from its start, or from a checkpoint, until it stops."""

    def __init__(self, run: Run, job: Job, interrupts: Interrupts, save: Save | None) -> None:
        self._run, self._job, self._interrupts, self._save = run, job, interrupts, save
        self._clock = Clock(run.record.cost)
        self._checkpoint_due = 0.0
        self._whole = True

    def take_up(self, chunks: Iterator[Chunk], rule: StoppingRule, watcher: Watcher) -> None:
        chunks_before = self._run.chunks
        while (stop := rule.stop(self._clock.seconds)) is None:
            if self._run.chunks > chunks_before and time.monotonic() >= self._checkpoint_due:
                self.checkpoint()
            watcher.update(rule.status(self._clock.seconds))
            self._add(self._clock.fetch(chunks))
        self._run.record.stop = stop

    def checkpoint(self) -> None:
        if self._save and self._whole:
            with self._interrupts.held():
                self._save(self._run)
        age = self._run.record.cost.wall_seconds
        interval = max(min(age / 2, CHECKPOINT_SECONDS), CHECKPOINT_SHARE * age)  # A young run is cheap to save.
        self._checkpoint_due = time.monotonic() + interval

    def _add(self, chunk: Chunk) -> None:
        record = self._run.record
        with self._interrupts.held():
            self._whole = False
            self._run.add(chunk, self._job.work(chunk.position.chunks - 1))
            self._whole = True
            record.cost = self._clock.charge(record.cost)
            if chunk.draws.warm_up:
                record.warm_up_seconds = record.cost.wall_seconds
