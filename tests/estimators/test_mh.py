from pathlib import Path

import numpy as np
import pytest
from scipy import special, stats

import coalmc
from coalmc.api.options import problem_from
from coalmc.estimators.mh import MetropolisHastings
from coalmc.model.slots import ALPHA
from coalmc.moves.chain import genealogies, new_chain
from coalmc.moves.start import start_near_data
from tests.moves.paranoia import check_chain
from tests.trees.samples import tip_sets

DATA = Path(__file__).parents[2] / "data"
JC = {"model": "jc69", "gamma": 0}
FEW = {"a": "ACGTACGTAAGT", "b": "ACGTACGTACGT", "c": "ACGTTCGTACGA", "d": "ACGTTCGAACGA"}
DATES = {"a": 2000.0, "b": 2001.5, "c": 2004.0, "d": 2010.0}


def estimate(alignment, ess, **options):
    result = coalmc.estimate(alignment, ess=ess, seed=1, workers=1, **options)
    assert result.converged
    return result._result.summaries


def score(summary, exact):
    return abs(summary.mean - exact) / summary.mcse


def test_the_quartet_has_the_posterior_that_quadrature_gives():
    alpha = estimate(DATA / "quartet.fasta", 15_000, prior={"alpha": "lognormal(-3.5,1)"}, **JC)["alpha"]
    assert score(alpha, 0.040379) < 4 < score(alpha, 1.04 * 0.040379)
    assert alpha.sd == pytest.approx(0.030129, rel=0.05)


@pytest.mark.parametrize(
    ("same", "different", "mu", "sigma"),
    [(95, 5, -3, 1), (400, 0, -3, 1), (25, 75, 0, 1), (70, 30, -8, 0.3), (1000, 1, 1, 0.3)],
    ids=["ordinary", "no variable site", "saturated", "prior far too low", "prior far too high"],
)
def test_two_sequences_have_the_posterior_that_quadrature_gives(same, different, mu, sigma):
    log_alpha, log_time = np.meshgrid(mu + sigma * np.linspace(-12, 12, 700), np.linspace(-16, 5, 700))
    apart = -0.75 * np.expm1(-8 / 3 * np.exp(log_alpha + log_time))
    log_density = stats.norm.logpdf(log_alpha, mu, sigma) + log_time - np.exp(log_time)
    weights = special.softmax(log_density + same * np.log1p(-apart) + different * np.log(apart))
    pair = {"a": "A" * (same + different), "b": "A" * same + "C" * different}
    found = estimate(pair, 2000, prior={"alpha": f"lognormal({mu},{sigma})"}, **JC)
    for name, logs in (("alpha", log_alpha), ("tree_height", log_time)):
        exact = np.sum(weights * np.exp(logs))
        assert score(found[name], exact) < 4 < score(found[name], 1.25 * exact)


def test_sequences_with_no_called_base_change_nothing():
    options, pair = JC | {"prior": {"alpha": "lognormal(-3,1)"}}, {name: FEW[name] for name in "ad"}
    alone, among = (estimate(each, 4000, **options)["alpha"] for each in (pair, pair | dict.fromkeys("xyz", "N" * 12)))
    assert abs(alone.mean - among.mean) < 4 * np.hypot(alone.mcse, among.mcse) < 0.15 * alone.mean


AWKWARD = {
    "two dated sequences": ({name: FEW[name] for name in "ad"}, {"dates": DATES, "clock": "relaxed"}),
    "one site": ({"a": "A", "b": "C", "c": "N"}, {"invariant": True, "population": "exponential"}),
    "no variable site": (dict.fromkeys(FEW, FEW["a"]), {"dates": DATES, "population": "skygrid"}),
    "one base": (dict.fromkeys(FEW, "A" * 50), {"dates": DATES, "model": "gtr", "population": "exponential"}),
    "saturated": (dict(zip(FEW, ["ACGT" * 9, "CGTA" * 9, "GTAC" * 9, "TACG" * 9])), {"dates": DATES}),
    "a rate far too high": (FEW, {"dates": DATES, "fix": {"alpha": 1e3}}),
    "a rate far too low": (FEW, {"dates": DATES, "prior": {"alpha": "uniform(0,1e-15)"}}),
    "a size far too small": (FEW, {"dates": DATES, "fix": {"pop_size": 1e-9}}),
    "fast growth": (FEW, {"dates": DATES, "population": "exponential", "fix": {"growth_rate": 3}}),
    "fast growth and long branches": (FEW, {"population": "exponential", "fix": {"growth_rate": 500}}),
    "a trillion constant sites": (FEW, {"dates": DATES, "constant_sites": [10**12] * 4}),
    "wide dates": (FEW, {"dates": DATES | {"a": (-9000.0, 2020.0), "b": (1990.0, 2015.0)}}),
    "everything fixed": (FEW, JC | {"fix": {"alpha": 0.01, "tree_height": 5}}),
    "a tiny shape": (FEW, {"fix": {"gamma_shape": 1e-3}}),
    "vague priors": (FEW, {"dates": DATES, "prior": dict.fromkeys(["alpha", "kappa"], "gamma(0.001,1000)")}),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_on_awkward_input_the_chain_moves_and_its_draws_are_finite(name):
    alignment, options = AWKWARD[name]
    estimator = MetropolisHastings(problem_from(alignment, options), np.random.default_rng(1))
    for _ in range(12):
        draws = estimator.advance(0.02)
        assert all(np.isfinite(column).all() for column in draws.values.values())
    assert [name for name, column in draws.values.items() if np.ptp(column) == 0] == []


def test_chains_start_apart_and_in_a_valid_state():
    problem = problem_from(DATA / "rabies.fasta", {"dates": DATA / "rabies.dates.tsv", "clock": "relaxed"})
    chains = [new_chain(problem, np.random.default_rng(seed)) for seed in range(8)]
    for chain in chains:
        start_near_data(chain, problem)
        check_chain(chain)
    assert len({frozenset(tip_sets(genealogies(chain)[0])) for chain in chains}) == 8
    rates = [chain.parameters.values[ALPHA] for chain in chains]
    assert max(rates) > 2 * min(rates)


def test_a_restored_chain_goes_on_as_the_first_does():
    problem = problem_from(FEW, {"dates": DATES, "clock": "relaxed", "population": "skygrid", "model": "gtr"})
    rngs = np.random.default_rng(1), np.random.default_rng(2)
    first, second = (MetropolisHastings(problem, rng) for rng in rngs)
    first.advance(0.01)
    second.advance(0.01)
    state, rngs[1].bit_generator.state = first.state(), rngs[0].bit_generator.state
    for estimator in (first, second):
        estimator.restore(state)
    np.testing.assert_equal(first.advance(0.01).values, second.advance(0.01).values)
