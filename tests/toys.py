"""Estimators of each kind whose answers are known exactly, for testing all that lies around an estimator.

Whatever the problem, their posterior is the same: quantity k is (k + 1) × (1 + z / 10), for independent standard
normal z. Their evidence is exp(LOG_EVIDENCE).
"""

import os
import time
from pathlib import Path

import numpy as np
import pytest

from coalmc import Draws, Estimate, InputError
from coalmc.inputs.dataset import read_dataset
from coalmc.problem import Problem
from coalmc.trees.genealogy import Genealogy

ROOT = Path(__file__).parents[1]
QUARTET = str(ROOT / "data" / "quartet.fasta")
LOG_EVIDENCE = -700.0
NAMES = ["Chain", "Slow", "Stuck", "Islands", "Sieve", "Weighted", "Lopsided", "Barren", "Populations", "Picky"]


def quartet():
    return Problem(read_dataset(QUARTET).alignments)


@pytest.fixture
def plug_ins(tmp_path_factory, monkeypatch):
    """Register each toy as a plug-in under its name in lower case, here and in child processes."""
    folder = tmp_path_factory.mktemp("plug-ins")
    record = folder / "toys-1.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: toys\nVersion: 1\n")
    entries = "".join(f"{name.lower()} = tests.toys:{name}\n" for name in NAMES)
    (record / "entry_points.txt").write_text(f"[coalmc.estimators]\n{entries}broken = tests.absent:Thing\n")
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(folder), str(ROOT)]))


def codes(result):
    return [warning["code"] for warning in result.warnings]


def assert_same(found, expected):
    """The two results hold the very same draws, trees and findings."""
    found, expected = (each._result if isinstance(each, Estimate) else each for each in (found, expected))
    for ours, theirs in zip(found.chains, expected.chains, strict=True):
        np.testing.assert_equal(dict(ours.values), dict(theirs.values))
        np.testing.assert_equal(*({row: list(map(vars, x)) for row, x in y.trees.items()} for y in (ours, theirs)))
    assert repr((found.summaries, found.log_evidence)) == repr((expected.summaries, expected.log_evidence))


def ladder(order, scale=1.0):
    """The tree that joins the tips one by one in this order."""
    tips = len(order)
    parent = np.append(np.zeros(tips, int), [*range(tips + 1, 2 * tips - 1), -1])
    parent[order] = tips + np.maximum(np.arange(tips) - 1, 0)
    return Genealogy(parent, np.append(np.zeros(tips), scale * np.arange(1, tips)), np.ones(2 * tips - 1))


class Toy:
    def __init__(self, problem, rng):
        self.problem, self.rng = problem, rng
        self.width = len(problem.quantities)

    def draws(self, scores, trees_every=50, **fields):
        """A tree's first merger is at the row's first value, so that a tree can be traced to its row."""
        values = {name: (k + 1) * (1 + scores[:, k] / 10) for k, name in enumerate(self.problem.quantities)}
        first = values[self.problem.quantities[0]]
        rows = range(0, len(scores), trees_every)
        trees = {row: tuple(ladder(self.order(len(x.names)), first[row]) for x in self.problem.loci) for row in rows}
        return Draws(values, trees, **fields)

    def order(self, tips):
        return self.rng.permutation(tips)

    def state(self):
        return {}

    def restore(self, state):
        pass


class Chain(Toy):
    """An autoregression that starts far off, and warms up for one chunk."""

    correlation = 0.8
    rows_a_second = 4000
    place = None

    def advance(self, work):
        warm_up = self.place is None
        place = 20 * self.rng.normal(size=self.width) if warm_up else self.place
        rows = int(work * self.rows_a_second) + self.rng.integers(10)
        scores = np.sqrt(1 - self.correlation**2) * self.rng.normal(size=(rows, self.width))
        for row in scores:
            row += self.correlation * place
            place = row
        self.place = place
        return self.draws(scores, warm_up=warm_up, counts={"likelihood_evaluations": rows})

    def state(self):
        return {"place": self.place}

    def restore(self, state):
        self.place = state["place"]


class Slow(Chain):
    """Takes long enough to be interrupted, without taking the processor."""

    def advance(self, work):
        time.sleep(0.05)
        return super().advance(work)


class Stuck(Chain):
    def draws(self, scores, **fields):
        scores[:, 1] = 0
        return super().draws(scores, **fields)


class Islands(Chain):
    """Its numbers mix, but each chain keeps the topology that it started with."""

    island = None

    def order(self, tips):
        if self.island is None:
            self.island = self.rng.permutation(tips)
        return self.island

    def state(self):
        return super().state() | {"island": self.island}

    def restore(self, state):
        super().restore(state)
        self.island = state["island"]


class Picky(Chain):
    def __init__(self, problem, rng):
        raise InputError("picky serves no model.")


class Weighted(Toy):
    """The proposal of the first quantity is wider than the posterior, and off its centre."""

    centre, spread = 1.0, 2.0

    def propose(self, count):
        scores = self.rng.normal(size=(count, self.width))
        raw = scores[:, 0].copy()
        scores[:, 0] = self.centre + self.spread * raw
        return scores, LOG_EVIDENCE + np.log(self.spread) + (raw**2 - scores[:, 0] ** 2) / 2

    def advance(self, work):
        scores, log_weights = self.propose(int(work * 4000))
        return self.draws(scores, kind="weighted", log_weights=log_weights)


class Lopsided(Weighted):
    centre, spread = 30.0, 1.0

    def advance(self, work):
        time.sleep(0.02)
        return super().advance(work)


class Sieve(Weighted):
    log_envelope = LOG_EVIDENCE + 2

    def advance(self, work):
        trials = int(work * 8000)
        scores, log_weights = self.propose(trials)
        accepted = scores[np.log(self.rng.random(trials)) < log_weights - self.log_envelope]
        counts = {"proposed": trials, "accepted": len(accepted)}
        return self.draws(accepted, 5, kind="independent", trials=trials, log_envelope=self.log_envelope, counts=counts)


class Barren(Sieve):
    log_envelope = 0.0

    def advance(self, work):
        time.sleep(0.02)
        return super().advance(work)


class Populations(Weighted):
    """Each population is 100 particles resampled from only 10 proposals, so its rows say little of its worth."""

    def advance(self, work):
        populations, log_evidences = [], []
        for _ in range(int(work * 60)):
            scores, log_weights = self.propose(10)
            weights = np.exp(log_weights - LOG_EVIDENCE)
            populations.append(scores[self.rng.choice(10, 100, p=weights / weights.sum())])
            log_evidences.append(LOG_EVIDENCE + np.log(weights.mean()))
        return self.draws(np.concatenate(populations), kind="population", log_evidences=log_evidences)
