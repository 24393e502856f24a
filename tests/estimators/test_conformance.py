"""What every estimator must do, the manual's plug-in included."""

import numpy as np
import pytest

import coalmc
from coalmc.api.options import problem_from
from coalmc.estimators.registry import BUILT_IN, find_estimator
from coalmc.likelihood import textbook
from tests import toys
from tests.estimators.quadrature import CASES, QUARTET, QUARTET_EVIDENCE, QUARTET_MEAN, QUARTET_SD, exact
from tests.estimators.test_mh import AWKWARD

pytestmark = pytest.mark.usefixtures("example_plug_in")
every_estimator = pytest.mark.parametrize("name", [*BUILT_IN, "independence"])
RICH = CASES["three dated"].options | {"model": "hky", "gamma": 2, "population": "exponential"}
RICH["prior"] = RICH["prior"] | {"growth_rate": "normal(0.3,0.3)"}
SHORT = {"a": "ACGAT", "b": "ACGAT", "c": "ACAAT"}


def estimate(alignment, name, ess, **options):
    result = coalmc.estimate(alignment, estimator=name, ess=ess, **{"seed": 1, "workers": 1, "chains": 2} | options)
    assert result.converged
    return result._result


def assert_near(found, error, truth, wrong):
    assert abs(found - truth) < 4 * error < abs(found - wrong)


@every_estimator
def test_the_quartet_has_its_exact_values(name):
    result = estimate(toys.QUARTET, name, 5000, **QUARTET)
    alpha, evidence = result.summaries["alpha"], result.log_evidence
    assert_near(alpha.mean, alpha.mcse, QUARTET_MEAN, wrong=1.1 * QUARTET_MEAN)
    assert alpha.sd == pytest.approx(QUARTET_SD, rel=0.1)
    assert result.column("alpha").mean() == pytest.approx(QUARTET_MEAN, abs=6 * QUARTET_SD / np.sqrt(5000))
    assert (evidence is None) == (result.kind == "chain")
    if evidence:
        assert_near(evidence.estimate, evidence.se, QUARTET_EVIDENCE, wrong=QUARTET_EVIDENCE + 0.15)


@pytest.mark.parametrize("name", BUILT_IN)
@pytest.mark.parametrize("case", CASES)
def test_two_and_three_sequences_have_the_values_that_quadrature_gives(name, case):
    log_evidence, means = exact(CASES[case])
    result = estimate(CASES[case].alignment, name, 3000, **CASES[case].options)
    for quantity, mean in means.items():
        assert_near(result.summaries[quantity].mean, result.summaries[quantity].mcse, mean, wrong=1.2 * mean)
    if evidence := result.log_evidence:
        assert_near(evidence.estimate, evidence.se, log_evidence, wrong=log_evidence - 0.2)


@every_estimator
def test_any_instance_goes_on_from_a_state_as_any_other_does(name):
    problem, rngs = problem_from(SHORT, RICH), [np.random.default_rng(seed) for seed in (1, 2)]
    first, used = (find_estimator(name)(problem, rng) for rng in rngs)
    first.advance(0.002)
    used.advance(0.1)
    rows = 0
    while rows < 200:  # The chunks are so short that some end within a pilot, or within a population.
        state, generator = {key: np.array(array) for key, array in first.state().items()}, rngs[0].bit_generator.state
        assert all(array.dtype != object for array in state.values())
        chunks = []
        for estimator, rng in ((first, rngs[0]), (used, rngs[1]), (find_estimator(name)(problem, rngs[1]), rngs[1])):
            estimator.restore({key: array.copy() for key, array in state.items()})
            rng.bit_generator.state = generator
            chunks.append(estimator.advance(0.004))
        for other in chunks[1:]:
            np.testing.assert_equal(*({**vars(draws), "trees": list(draws.trees)} for draws in (chunks[0], other)))
        rows += chunks[0].rows * (not chunks[0].warm_up)


@every_estimator
def test_a_resumed_run_on_two_workers_equals_an_unbroken_one(name, tmp_path):
    options = {"estimator": name, "seed": 3, "chains": 2, "ess": 300, "report": False, **QUARTET}
    coalmc.estimate(toys.QUARTET, max_time=1e-6, workers=1, out=tmp_path / "run", **options | {"ess": 1e5})
    resumed = coalmc.resume(
        tmp_path / "run", ess=2e4 if name in ("prior-mc", "importance") else 1500, max_time=60, workers=2, report=False
    )
    unbroken = coalmc.estimate(toys.QUARTET, workers=1, **options | {"ess": resumed.to_dict()["settings"]["ess"]})
    toys.assert_same(resumed, unbroken)


@pytest.mark.parametrize("name", BUILT_IN)
def test_the_trees_belong_to_their_rows_and_follow_the_posterior(name):
    result = estimate(toys.QUARTET, name, 2000, **QUARTET)
    masks, q = result.problem.alignments[0].masks, textbook.rate_matrix([1] * 6, [0.25] * 4)
    sampled = [(chain.values, row, tree) for chain in result.chains for row, (tree,) in chain.trees.items()]
    for values, row, tree in sampled[:10]:
        lengths = values["alpha"][row] * tree.durations
        assert values["tree_height"][row] == pytest.approx(tree.height.max())
        expected = textbook.site_log_likelihoods(masks, tree.parent, lengths, q).sum()
        assert values["log_likelihood"][row] == pytest.approx(expected)
    found, of_trees = result.summaries["log_likelihood"], [values["log_likelihood"][row] for values, row, _ in sampled]
    assert abs(np.mean(of_trees) - found.mean) < 6 * found.sd / np.sqrt(len(sampled))


@pytest.mark.parametrize("name", [name for name in BUILT_IN if name != "mh"])
@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_input_is_refused_or_gives_finite_draws(name, case):
    alignment, options = AWKWARD[case]
    problem = problem_from(alignment, options | ({"grid": [2, 5]} if options.get("population") == "skygrid" else {}))
    if name == "importance" and (problem.model.clock, problem.model.grid, problem.fixed.get("tree_height")) != (
        "strict",
        None,
        None,
    ):
        with pytest.raises(coalmc.InputError, match="no proposal for"):
            find_estimator(name)(problem, np.random.default_rng(1))
        return
    estimator = find_estimator(name)(problem, np.random.default_rng(1))
    for _ in range(3):
        draws = estimator.advance(0.03)
        counted = slice(None) if draws.log_weights is None else draws.log_weights > -np.inf
        assert all(np.isfinite(column[counted]).all() for column in draws.values.values())
        assert draws.log_weights is None or (draws.log_weights < np.inf).all()
