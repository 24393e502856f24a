import json
import math

import numpy as np
import pytest

import coalmc
from coalmc.analyses.curve.peak import find_top
from coalmc.analyses.curve.points import Point
from coalmc.cli.app import run
from tests import toys
from tests.estimators.quadrature import QUARTET, QUARTET_CURVE
from tests.estimators.test_compare import FLAGS
from tests.estimators.test_hard_cases import DATA, DENGUE


def curve(alignment=toys.QUARTET, **options):
    return coalmc.curve(alignment, **{"seed": 1, "workers": 1} | options)


@pytest.mark.parametrize("estimator", [None, "rejection", "importance", "smc"])
def test_the_quartet_has_its_exact_curve(estimator):
    found = curve(alpha=list(QUARTET_CURVE), estimator=estimator, ess=2000, **QUARTET)
    assert found.converged
    assert found.to_dict()["estimator"] == (estimator or "prior-mc")
    for point in found.summary().itertuples():
        assert abs(point.log_likelihood - QUARTET_CURVE[point.alpha]) < 4 * point.se < 0.1


def test_prior_mc_uses_the_same_trees_at_every_point_and_on_any_workers():
    one, two = (curve(alpha=[0.03, 0.030001], estimator="prior-mc", workers=count, **QUARTET) for count in (1, 2))
    first, second = one.summary().itertuples()
    assert abs(first.log_likelihood - second.log_likelihood) < 0.01 * first.se
    assert one.to_dict() == two.to_dict()


def test_its_own_grid_encloses_the_interval_whatever_the_prior_of_alpha(capsys, tmp_path):
    flags = [flag.replace("lognormal(-3.5,1)", "lognormal(-9,0.1)") for flag in FLAGS]
    assert run(["curve", toys.QUARTET, *flags, "--json", "--out", str(tmp_path)]) == 0
    printed = json.loads(capsys.readouterr().out)
    lower, upper = printed["interval"]
    assert printed["alpha"][0] < lower < 0.01 < 0.03 < printed["mle"] < 0.04 < 0.1 < upper < printed["alpha"][-1]
    ends = curve(alpha=[lower, printed["mle"], upper], **QUARTET).summary()["log_likelihood"]
    assert [ends[1] - ends[0], ends[1] - ends[2]] == pytest.approx([1.92, 1.92], abs=0.06)
    assert {"curve.json", "curve.csv", "curve.png", "report.html"} <= {path.name for path in tmp_path.iterdir()}


def test_points_that_cannot_be_trusted_are_marked_and_left_out_of_the_maximum(capsys, tmp_path):
    words = ["--alpha", "0.01,0.03,0.1,1000", "--estimator", "prior-mc", "--max-time", "1", "--out", str(tmp_path)]
    assert run(["curve", toys.QUARTET, *FLAGS, *words, "--json"]) == 3
    printed = json.loads(capsys.readouterr().out)
    assert printed["trusted"] == [True, True, True, False]
    assert 0.03 < printed["mle"] < 0.04
    assert "curve-cut-short" in [warning["code"] for warning in printed["warnings"]]


def test_on_dengue_it_chooses_importance():
    found = curve(DATA / "dengue4.fasta", alpha=8e-4, **DENGUE)
    assert (found.to_dict()["estimator"], found.converged, found.mle) == ("importance", True, 8e-4)
    # The evidence, times the posterior's density of log alpha (normal, sd 0.12) over the prior's, both at the mode.
    assert found.summary()["log_likelihood"][0] == pytest.approx(-3910.43 + math.log(3 / 0.12), abs=0.4)
    assert len(coalmc.plot_curve(found).axes) == 1


def test_the_top_of_a_noisy_curve_is_found():
    alpha, rng = np.geomspace(2, 30, 11), np.random.default_rng(1)
    heights = 10 * np.log(alpha) - alpha + rng.normal(0, 0.03, 11)  # a Poisson count of 10
    top = find_top([Point(*pair, 0.03) for pair in zip(alpha, heights)])
    assert (top.mle, *top.interval) == pytest.approx((10, 5.011, 17.539), rel=0.02)
    assert find_top([Point(*pair, 0.03) for pair in zip(alpha[:5], heights)]).at_edge


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"alpha": "0.1,-1"}, "positive numbers"),
        ({"alpha": "much"}, "positive numbers"),
        ({"alpha": [0.1, 0.1]}, "twice"),
        ({"fix": {"alpha": 0.1}}, "--alpha"),
        ({"estimator": "mh"}, "no evidence"),
        ({"population": "skygrid"}, "--grid"),
        ({"estimator": "importance", "clock": "relaxed"}, "relaxed"),
    ],
)
def test_what_has_no_curve_is_refused_before_any_work(options, words, tmp_path):
    with pytest.raises(coalmc.InputError, match=words):
        curve(out=tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()
