"""Every model in every estimator. `prior-mc` is the yardstick: it needs only the simulator and the likelihood."""

import math
from functools import cache

import pytest

import coalmc

FEW = {"a": "ACGATG", "b": "ACGATG", "c": "ACAATG", "d": "ACAATN"}
DATES = {"a": 2000.0, "b": 1999.5, "c": 1998.8, "d": 1999.9}
RATE = {"alpha": "lognormal(-2.5,0.5)"}
SIZED = RATE | {"pop_size": "gamma(4,0.3)"}
K80 = {"model": "k80", "gamma": 0}
DATED = K80 | {"dates": DATES, "prior": SIZED}
MODELS = {
    "rates across sites": DATED
    | {"model": "gtr", "gamma": 3, "invariant": True, "fix": {"freqs": [0.4, 0.2, 0.2, 0.2]}},
    "frequencies": DATED | {"model": "tn93"},
    "growth or decline": DATED | {"population": "exponential", "prior": SIZED | {"growth_rate": "normal(-0.5,0.2)"}},
    "constant sites": DATED | {"constant_sites": [1, 2, 1, 0]},
    "imprecise dates": DATED | {"dates": DATES | {"a": (1997.0, 2001.0), "c": (1995.0, 1999.0)}},
    "known size": K80 | {"prior": SIZED},
    "known rate": K80 | {"prior": {"pop_size": "gamma(4,0.3)"}, "fix": {"alpha": 0.1}},
    "skygrid": DATED | {"population": "skygrid", "grid": [0.5, 1.5]},
    "relaxed": DATED | {"clock": "relaxed"},
    "loci": DATED,
    "known root": K80 | {"prior": RATE | {"tree_height": "lognormal(0.5,0.3)"}},
}
BEYOND_IMPORTANCE = ("skygrid", "relaxed", "loci", "known root")


@cache
def estimate(model, name):
    alignments = [{name: FEW[name] for name in "abc"}, {"a": "TG", "c": "TG"}] if model == "loci" else FEW
    if model in ("rates across sites", "frequencies"):
        alignments = {name: FEW[name][1:5] for name in "ac"}
    ess = 20_000 if name == "prior-mc" else 1500
    result = coalmc.estimate(alignments, estimator=name, ess=ess, seed=1, chains=1, workers=1, **MODELS[model])
    assert result.converged
    return result._result


@pytest.mark.parametrize("name", ["rejection", "importance", "smc"])
@pytest.mark.parametrize("model", MODELS)
def test_the_estimators_agree_on_the_evidence_and_the_means(model, name):
    if name == "importance" and model in BEYOND_IMPORTANCE:
        with pytest.raises(coalmc.InputError, match="importance has no proposal for"):
            estimate(model, name)
        return
    found, expected = estimate(model, name), estimate(model, "prior-mc")
    error = math.hypot(found.log_evidence.se, expected.log_evidence.se)
    assert abs(found.log_evidence.estimate - expected.log_evidence.estimate) < 4 * error < 0.15
    for quantity, theirs in expected.summaries.items():
        ours = found.summaries[quantity]
        assert abs(ours.mean - theirs.mean) < 4.5 * math.hypot(ours.mcse, theirs.mcse), quantity


@pytest.mark.parametrize("name", ["prior-mc", "rejection", "smc"])
def test_no_evidence_is_given_for_a_grid_chosen_from_the_data(name):
    with pytest.raises(coalmc.InputError, match="--grid"):
        coalmc.estimate(FEW, estimator=name, dates=DATES, population="skygrid")


def test_lineages_that_never_meet_are_an_input_error():
    options = {"population": "exponential", "fix": {"growth_rate": -1e9}}
    with pytest.raises(coalmc.InputError, match="never meet"):
        coalmc.estimate(FEW, estimator="prior-mc", workers=1, **options)
