import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import coalmc
from coalmc.analyses.checks.clusters import date_clusters
from coalmc.analyses.checks.priors import prior_sensitivity
from coalmc.analyses.checks.quick import regressions
from coalmc.analyses.checks.randomisation import shuffled
from coalmc.cli.app import run
from coalmc.inputs.dataset import read_dataset
from coalmc.inputs.dates import Dates
from coalmc.problem import Problem
from coalmc.trees.genealogy import Genealogy
from tests.analyses import studies
from tests.toys import QUARTET, ROOT, codes

DENGUE = {"alignment": ROOT / "data/dengue4.fasta", "dates": ROOT / "data/dengue4.dates.tsv", "seed": 1, "workers": 1}
CHECKS = ("temporal_signal", "prior_sensitivity", "posterior_predictive")


def checked(kind, **options):
    alignment, dates = kind(0)
    result = coalmc.estimate(alignment, dates=dates, seed=1, workers=1, max_time=5, **studies.MODEL | options)
    return coalmc.check(result, workers=1)


@pytest.fixture(scope="module")
def dengue():
    return coalmc.estimate(**DENGUE)


@pytest.mark.parametrize(("row", "years"), [(0, 30), (0, -30), (50, -30), (128, 30), (0, 0)])
def test_a_date_moved_by_thirty_years_is_named(row, years):
    data = read_dataset(ROOT / "data/rsv2.fasta", ROOT / "data/rsv2.dates.tsv")
    name = data.alignments[0].names[row]
    moved = {**data.dates.intervals, name: tuple(end + years for end in data.dates.intervals[name])}
    (fit,) = regressions(Problem(data.alignments, Dates(moved)))
    assert [outlier["name"] for outlier in fit["outliers"]] == [name] * bool(years)
    assert all(outlier["shift"] * years < 0 for outlier in fit["outliers"])


def test_relatives_of_one_date_form_a_cluster():
    # (((0, 1), 2), (3, (4, (5, 6)))): 3 and 4 branch off one after the other; 0 and 1 are a clade; 5 is far from them.
    tree = Genealogy(np.array([7, 7, 8, 11, 10, 9, 9, 8, 12, 10, 11, 12, -1]), np.zeros(13), np.ones(13))
    assert sorted(date_clusters(tree, "aabccad")) == [[0, 1], [2], [3, 4], [5], [6]]


def test_a_shuffle_keeps_clusters_together():
    dates, rng = Dates({"a": (1, 1), "b": (1, 1), "c": (2, 3), "d": (4, 4)}), np.random.default_rng(1)
    deals = [shuffled(dates, [["a", "b"], ["c"], ["d"]], rng).intervals for _ in range(100)]
    assert all(deal["a"] == deal["b"] and set(deal.values()) == set(dates.intervals.values()) for deal in deals)
    assert len({tuple(deal.values()) for deal in deals}) == 6


def test_the_default_priors_on_dengue_are_not_flagged(dengue):
    assert dengue.checks["prior_sensitivity"]["verdict"] == "pass"
    assert not codes(dengue)


@pytest.mark.parametrize("prior", ["lognormal(-9,0.1)", "lognormal(-6,0.01)", "uniform(0,5e-4)", "loguniform(2e-3,1)"])
def test_a_tight_wrong_prior_is_flagged(prior):
    result = coalmc.estimate(**DENGUE, prior={"alpha": prior}, gamma=0)
    assert result.checks["prior_sensitivity"]["verdict"] in ("warn", "fail")
    assert "alpha" in result.checks["prior_sensitivity"]["message"]
    assert "prior-sensitive" in codes(result)


def test_reweighting_matches_a_conjugate_posterior(dengue):
    """A prior N(-7, 1) and a likelihood N(-5, 1) on log alpha: at the power 0.8 the precision is 1.8."""
    result = dengue._result
    problem = replace(result.problem, model=replace(result.problem.model, priors={"alpha": "lognormal(-7,1)"}))
    values = dict.fromkeys(problem.quantities, np.exp(np.random.default_rng(1).normal(-6, 0.5**0.5, 10_000)))
    found = prior_sensitivity(replace(result, problem=problem, chains=(coalmc.Draws(values, {}),)))
    exact = abs((-7 * 0.8 - 5) / 1.8 + 6) * 2**0.5 + 2 * ((2 / 1.8) ** 0.5 - 1)
    assert found["parameters"][0]["shift"] == pytest.approx(exact, abs=0.02)


def test_a_clear_signal_passes_every_check():
    result = checked(studies.clear_signal)
    assert [result.checks[name]["verdict"] for name in CHECKS] == ["pass"] * 3
    assert len(result.checks["temporal_signal"]["reruns"]) == 20


def test_dates_made_up_for_whole_clades_fail():
    result = checked(studies.dates_by_clade)
    assert result.checks["temporal_signal"]["verdict"] == "fail"
    assert result.checks["temporal_signal"]["clusters"] <= 8
    assert "no-temporal-signal" in codes(result)


@pytest.mark.parametrize(
    ("kind", "options", "advice"),
    [
        (studies.strong_growth, {}, "--population exponential"),
        (studies.recombining, {}, "recombination"),
        (studies.constant_size, {"fix": {"freqs": [0.4, 0.1, 0.1, 0.4]}}, "base frequencies"),
    ],
)
def test_a_misfit_fails_and_says_what_to_try(kind, options, advice):
    result = checked(kind, **options)
    assert result.checks["posterior_predictive"]["verdict"] == "fail"
    assert advice in " ".join(result.checks["posterior_predictive"]["advice"])
    assert "model-misfit" in codes(result)


def test_made_up_dates_of_a_growing_population_are_tested_with_growth():
    signal = checked(studies.growth_with_made_up_dates).checks["temporal_signal"]
    assert (signal["population"], signal["verdict"]) == ("exponential", "fail")


def test_growth_fits_once_the_model_has_it():
    assert checked(studies.strong_growth, population="exponential").checks["posterior_predictive"]["verdict"] == "pass"


def test_the_findings_do_not_depend_on_the_workers():
    result = coalmc.estimate(QUARTET, seed=1, workers=1, model="jc69", gamma=0)
    with ThreadPoolExecutor(1) as executor:
        found = [
            coalmc.check(result, **where).checks for where in ({"workers": 1}, {"workers": 2}, {"executor": executor})
        ]
    assert found[0] == found[1] == found[2]
    assert found[0]["temporal_signal"]["verdict"] == "not-applicable"


def test_a_check_cut_short_gives_no_pass(dengue):
    assert coalmc.check(dengue, max_time=0.01, workers=1).checks["temporal_signal"]["verdict"] == "warn"


def test_the_command_adds_its_findings_to_the_folder(tmp_path, capsys):
    coalmc.estimate(QUARTET, seed=1, workers=1, out=tmp_path / "run")
    assert run(["check", str(tmp_path / "run"), "--json", "--workers", "1"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed == coalmc.load(tmp_path / "run").checks
    assert printed["posterior_predictive"]["message"] in (tmp_path / "run/report.html").read_text(encoding="utf-8")
    assert run(["check", str(tmp_path)]) == 2


def test_the_stored_run_folder_can_be_checked(tmp_path):
    folder = shutil.copytree(ROOT / "tests/api/run-format-1", tmp_path / "run")
    checks = coalmc.check(folder, workers=1, max_time=3).checks
    assert len(checks["temporal_signal"]["reruns"]) == 20
    assert checks["posterior_predictive"]["statistics"]
    assert json.loads((folder / "checks.json").read_text()) == checks


@pytest.mark.parametrize(("years", "words"), [(30, "earlier. Look"), (-30, "later. Look")])
def test_the_warning_says_which_way_a_date_is_off(years, words):
    data = read_dataset(ROOT / "data/rsv2.fasta", ROOT / "data/rsv2.dates.tsv")
    dates = {name: date + years * (row == 0) for row, (name, (date, _)) in enumerate(data.dates.intervals.items())}
    result = coalmc.estimate(ROOT / "data/rsv2.fasta", dates=dates, max_time=0.01, seed=1, workers=1)
    (warning,) = [warning["message"] for warning in result.warnings if warning["code"] == "date-outliers"]
    assert f"years {words}" in warning
    assert "--whole-years" not in warning
