from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from coalmc import Draws
from coalmc.diagnostics.agreement import clade_agreement
from coalmc.diagnostics.chain_pool import ChainPool
from coalmc.diagnostics.pool import POOLS
from coalmc.diagnostics.resampling import WeightedSample
from coalmc.diagnostics.reservoir import MOST_ROWS, MOST_TREES, SLACK, Layout, Reservoir
from coalmc.diagnostics.weighted_pool import WeightedPool
from tests import toys

RNG = np.random.default_rng(0)


def counting(start, rows, trees_every=10**9, **fields):
    """Draws whose one value, and whose trees' first merger, count the rows."""
    values = np.arange(start, start + rows, dtype=float)
    trees = {row: (toys.ladder(np.arange(4), values[row]),) for row in range(0, rows, trees_every)}
    return Draws({"x": values}, trees, **fields)


def test_a_long_run_keeps_exactly_the_most_rows_and_trees_evenly_spread():
    pool = ChainPool.empty(Layout(("x",), (4,), 2))
    for chunk in range(45):
        for chain, rows in enumerate([10_000, 7_000]):
            pool.add(chain, counting(chunk * rows, rows, trees_every=100), RNG)
        assert sum(len(trace.rows) for trace in pool.traces) <= SLACK * MOST_ROWS
    for chain, total in zip(pool.chains(), [450_000, 315_000]):
        assert (chain.rows, len(chain.trees)) == (MOST_ROWS / 2, MOST_TREES / 2)
        gaps = np.diff(chain.values["x"], prepend=-1, append=total)
        assert 0 < gaps.min() <= gaps.max() < 2.5 * gaps.mean()
        assert np.diff(sorted(chain.trees)).max() < 2.5 * chain.rows / len(chain.trees)
        assert all(trees[0].height[4] == chain.values["x"][row] for row, trees in chain.trees.items())


def test_large_trees_are_kept_in_smaller_numbers():
    assert Layout(("x",), (10_000,), 2).most_trees == 150


def test_warm_up_gives_its_later_half_until_it_ends_and_then_nothing():
    pool = ChainPool.empty(Layout(("x",), (4,), 1))
    pool.add(0, counting(0, 100, warm_up=True), RNG)
    assert pool.chains()[0].values["x"].tolist() == list(range(50, 100))
    assert "Warm-up" in pool.diagnose(1).verdict.reasons[0]
    pool.add(0, counting(100, 30), RNG)
    assert pool.chains()[0].values["x"].tolist() == list(range(100, 130))


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda x: x, None),
        (lambda x: x * 0, "stuck"),
        (lambda x: x * [[1], [1], [1], [0]], "stuck"),
        (lambda x: x + np.array([[0], [0], [0], [0.6]]), "R-hat"),
        (lambda x: np.where(x > 3, np.nan, x), "not finite"),
        (lambda x: x[:, :50], "effective sample size"),
        (lambda x: x[:, :3], "too few"),
        (lambda x: x[:, :0], "no draws"),
    ],
)
def test_the_verdict_on_chains(spoil, reason):
    pool = ChainPool.empty(Layout(("x",), (4,), 4))
    for chain, values in enumerate(spoil(np.random.default_rng(1).normal(size=(4, 1000)))):
        pool.add(chain, Draws({"x": values}), RNG)
    verdict = pool.diagnose(400).verdict
    assert verdict.converged if reason is None else reason in " ".join(verdict.reasons)


def two_islands(share, seed, count=400):
    orders = np.where(np.random.default_rng(seed).random((count, 1)) < share, [0, 1, 2, 3], [0, 2, 1, 3])
    return Draws({"x": np.zeros(count)}, {row: (toys.ladder(order),) for row, order in enumerate(orders)})


def test_chains_must_give_islands_the_same_shares():
    assert not clade_agreement([two_islands(0.5, 1), two_islands(0.5, 2)]).reasons
    apart = clade_agreement([two_islands(0.3, 1), two_islands(0.7, 2)])
    assert apart.reasons
    assert apart.gap == pytest.approx(0.4, abs=4 * np.sqrt(2 * 0.21 / 400))
    assert clade_agreement([two_islands(0, 1, count=10), two_islands(1, 2, count=10)]).reasons


def pooled(toy, problem, seed, chunks=1):
    rng = np.random.default_rng(seed)
    estimator = toy(problem, rng)
    batches = [estimator.advance(0.5) for _ in range(chunks)]
    pool = POOLS[batches[0].kind].empty(Layout(problem.quantities, (4,), 2))
    for draws in batches:
        pool.add(0, draws, rng)
    return pool


@pytest.mark.parametrize("toy", [toys.Weighted, toys.Sieve, toys.Populations])
def test_error_bars_are_true(toy, monkeypatch):
    monkeypatch.setattr("coalmc.diagnostics.resampling.MOST_ROWS", 1000)
    tree = toys.ladder(np.arange(4))
    monkeypatch.setattr(toys, "ladder", lambda *_: tree)
    problem = toys.quartet()
    found = [pooled(toy, problem, seed).diagnose(1, ["alpha"]) for seed in range(200)]
    means = np.array([(x.summaries["alpha"].mean - 1, x.summaries["alpha"].mcse) for x in found])
    evidences = np.array([(x.log_evidence.estimate - toys.LOG_EVIDENCE, x.log_evidence.se) for x in found])
    for misses in (means, evidences):
        actual, claimed = np.sqrt((misses**2).mean(axis=0))
        assert actual / claimed == pytest.approx(1, abs=4 / np.sqrt(2 * 200))
    if toy is toys.Populations:  # The control: taking the particles for independent draws is far too hopeful.
        assert np.sqrt((means[:, 0] ** 2).mean()) > 2 * 0.1 / np.sqrt(30 * 100)


@pytest.mark.parametrize("toy", [toys.Weighted, toys.Sieve, toys.Populations])
def test_logged_draws_follow_the_posterior_and_keep_their_trees(toy):
    pool = pooled(toy, toys.quartet(), seed=1, chunks=10)
    chains, summary = pool.chains(), pool.diagnose(1).summaries["alpha"]
    logged = np.concatenate([chain.values["alpha"] for chain in chains])
    tolerance = 2.5 / np.sqrt(min(summary.ess, len(logged)))
    assert stats.kstest(logged, stats.norm(1, 0.1).cdf).statistic < tolerance
    assert stats.kstest(logged, stats.norm(1.1, 0.2).cdf).statistic > tolerance
    for chain in chains:
        assert chain.trees
        assert all(trees[0].height[4] == chain.values["alpha"][row] for row, trees in chain.trees.items())


def test_a_weighted_stream_stays_unbiased_in_a_small_reservoir_and_so_do_trees_chosen_by_weight():
    layout, rng = Layout(("x",), (4,), 1), np.random.default_rng(1)
    pool = WeightedPool(layout, WeightedSample(Reservoir(4000), Reservoir(2000)))
    tree = (toys.ladder(np.arange(4)),)
    for chunk in range(20):
        x = rng.normal(size=20_000)
        log_weights, threshold = 2 * x, 6.0 + chunk % 3  # They tilt the mean to 2.
        trees = dict.fromkeys(np.flatnonzero(np.log(rng.random(len(x))) < log_weights - threshold).tolist(), tree)
        pool.add(0, Draws({"x": x}, trees, kind="weighted", log_weights=log_weights, log_tree_threshold=threshold), rng)
    assert len(pool.sample.rows) <= SLACK * 4000
    (chain,), summary = pool.chains(), pool.diagnose(1).summaries["x"]
    assert summary.median == pytest.approx(2, abs=4 * 1.25 / np.sqrt(2000))
    assert chain.values["x"][list(chain.trees)].mean() == pytest.approx(2, abs=4 / np.sqrt(1000))


def test_one_dominant_weight_is_never_converged_however_small_the_error_looks():
    pool = WeightedPool.empty(Layout(("x",), (4,), 1))
    log_weights = np.append(np.zeros(999), 8.0)
    pool.add(0, replace(counting(0, 1000), values={"x": np.ones(1000)}, kind="weighted", log_weights=log_weights), RNG)
    assert "75% of all the weight" in " ".join(pool.diagnose(1).verdict.reasons)


def test_a_few_populations_are_not_enough_however_many_their_particles():
    pool = POOLS["population"].empty(Layout(("x",), (4,), 1))
    values = np.random.default_rng(1).normal(size=30_000)
    pool.add(0, Draws({"x": values}, kind="population", log_evidences=[0.0, 0.1, 0.2]), RNG)
    assert "spread between populations" in " ".join(pool.diagnose(1).verdict.reasons)
