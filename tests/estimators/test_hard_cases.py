"""The envelope of `rejection`, and how the estimators behave on data that are hard or beyond them."""

import math

import numpy as np
import pytest

import coalmc
from coalmc.api.options import problem_from
from coalmc.cli.app import run
from coalmc.errors import RunError
from coalmc.estimators import rejection
from coalmc.estimators.smc import next_power, resample
from coalmc.likelihood.envelope import log_envelope
from tests import toys
from tests.estimators.quadrature import QUARTET, QUARTET_EVIDENCE

DATA = toys.ROOT / "data"
PRIORS = {"alpha": "lognormal(-7,3)", "pop_size": "lognormal(2,3)", "kappa": "lognormal(1,1.25)"}
DENGUE = {"dates": DATA / "dengue4.dates.tsv", "gamma": 0, "prior": PRIORS}
# From BEAST 1.10: the mean of alpha, and the log evidence by generalised stepping stones, each with its error.
DENGUE_ALPHA, DENGUE_EVIDENCE = (8.0212e-4, 1.4e-6), (-3910.431, 0.09)


def envelope(alignment, model):
    return log_envelope(problem_from(alignment, {}).loci[0].patterns, model)


def test_the_envelope_gives_the_quartet_its_known_acceptance_rates():
    rates = [math.exp(QUARTET_EVIDENCE - envelope(toys.QUARTET, model)) for model in ("hky", "k80", "jc69")]
    assert rates[0] == pytest.approx(4.1e-6, rel=0.02)
    assert rates[0] < rates[1] <= rates[2] == pytest.approx(0.0087, rel=0.01)


@pytest.mark.parametrize(("model", "fixed"), [("jc69", {}), ("k80", {"kappa": 4.0})])
def test_a_pair_comes_close_to_the_envelope_and_never_passes_it(model, fixed):
    pair = {"a": "ACGT" * 10, "b": "GTAC" + "CAGT" + "ACGT" * 8}
    problem = problem_from(pair, {"model": model, "gamma": 0, "fix": fixed, "prior": {"alpha": "lognormal(-2,1)"}})
    best = coalmc.draw_from_prior(problem, np.random.default_rng(1), 5000).values["log_likelihood"].max()
    assert -0.01 < best - envelope(pair, model) <= 1e-9


@pytest.mark.parametrize("model", ["jc69", "k80", "hky", "gtr"])
def test_the_envelope_holds_with_missing_and_ambiguous_bases(model):
    rng, pooled_too_far = np.random.default_rng(1), 0
    for _ in range(25):
        alignment = {name: "A" + "".join(rng.choice(list("AAAGCNNRY"), 4)) for name in "abc"}
        problem = problem_from(alignment, {"model": model, "gamma": 0, "prior": {"alpha": "lognormal(-1,2)"}})
        best = coalmc.draw_from_prior(problem, rng, 500).values["log_likelihood"].max()
        assert best <= envelope(alignment, model)
        pooled_too_far += best > envelope(alignment, "jc69")
    assert bool(pooled_too_far) == (model in ("hky", "gtr"))


def test_a_likelihood_above_the_envelope_is_reported_as_a_bug(monkeypatch):
    monkeypatch.setattr(rejection, "log_envelope", lambda *_: QUARTET_EVIDENCE)
    with pytest.raises(RunError, match="bug"):
        coalmc.estimate(toys.QUARTET, estimator="rejection", workers=1, **QUARTET)


def test_the_next_power_keeps_nine_tenths_of_the_effective_size():
    log_likelihood = np.append(np.random.default_rng(1).normal(-1e4, 300, 500), -np.inf)
    weights = np.exp((next_power(0.2, np.zeros(501), log_likelihood) - 0.2) * (log_likelihood[:-1] + 1e4))
    assert 0.9 <= weights.mean() ** 2 / np.mean(weights**2) < 0.93
    assert next_power(0.2, np.zeros(500), log_likelihood[:-1] / 1e4) == 1


def test_resampling_gives_each_particle_its_share():
    rng, shares = np.random.default_rng(1), np.array([0.05, 0.0, 0.55, 0.4])
    with np.errstate(divide="ignore"):
        copies = np.array([np.bincount(resample(np.log(shares) - 900, rng), minlength=4) for _ in range(2000)])
    assert (abs(copies - 4 * shares) < 1).all()
    assert copies.mean(axis=0) == pytest.approx(4 * shares, abs=4 * 0.5 / math.sqrt(2000))


def test_importance_gives_dengue_the_rate_and_the_evidence_that_beast_does():
    result = coalmc.estimate(DATA / "dengue4.fasta", estimator="importance", seed=1, chains=1, workers=1, **DENGUE)
    alpha, evidence = result._result.headline, result._result.log_evidence
    assert result.converged
    assert abs(alpha.mean - DENGUE_ALPHA[0]) < 4 * math.hypot(alpha.mcse, DENGUE_ALPHA[1]) < 0.03 * alpha.mean
    assert abs(evidence.estimate - DENGUE_EVIDENCE[0]) < 4 * math.hypot(evidence.se, DENGUE_EVIDENCE[1]) < 0.5


def test_importance_knows_when_there_are_more_topologies_than_its_pilot_saw():
    same = {f"s{number}": "ACGT" * 5 for number in range(16)}
    options = QUARTET | {"prior": {"alpha": "lognormal(-1,0.1)"}, "constant_sites": [500] * 4}
    result = coalmc.estimate(same, estimator="importance", seed=1, chains=1, workers=1, **options)._result
    assert (result.converged, result.stop) == (False, "hopeless")
    assert result.log_evidence.se > result.weights.unreached > 0.5


@pytest.mark.parametrize("name", ["prior-mc", "rejection"])
def test_guessing_gives_up_on_rabies_and_says_why(name, capsys, tmp_path):
    words = ["estimate", DATA / "rabies.fasta", "--dates", DATA / "rabies.dates.tsv", "--out", tmp_path / "run"]
    assert run([*map(str, words), "--estimator", name, "--max-time", "60", "--workers", "1", "--seed", "1"]) == 3
    printed = " ".join(capsys.readouterr().out.split())
    assert f"{name} is hopeless" in printed
    assert "would take at least" in printed
    assert coalmc.load(tmp_path / "run").to_dict()["cost"]["wall_seconds"] < 30
