import json
import math

import pytest

import coalmc
from coalmc.cli.app import run
from tests import toys

DATA = toys.ROOT / "data"
PAIR = {"a": "A" * 100, "b": "A" * 80 + "C" * 20}
JC = {"model": "jc69", "gamma": 0, "seed": 1, "chains": 2, "workers": 1}


def test_dengue_reaches_the_known_maximum_and_its_tree_has_that_likelihood(capsys, tmp_path):
    words = ["anneal", DATA / "dengue4.fasta", "--dates", DATA / "dengue4.dates.tsv", "--out", tmp_path]
    assert run([*map(str, words), "--gamma", "0", "--seed", "1", "--chains", "2", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    found = printed["parameters"]
    assert printed["log_likelihood"] > -3839.6
    assert (printed["alpha"], found["root_date"]) == (pytest.approx(8.04e-4, rel=0.01), pytest.approx(1926, abs=0.6))
    fixed = {"alpha": printed["alpha"], "kappa": found["kappa"], "freqs": [found[f"freqs_{base}"] for base in "ACGT"]}
    again = coalmc.loglik(DATA / "dengue4.fasta", tmp_path / "anneal.nwk", gamma=0, fix=fixed)
    assert again == pytest.approx(printed["log_likelihood"], abs=1e-4)
    assert "<svg" in (tmp_path / "report.html").read_text("utf-8")


def test_a_pair_is_the_jukes_cantor_distance_apart_whatever_the_prior(tmp_path):
    best = coalmc.anneal(PAIR, prior={"alpha": "uniform(0,1e-9)"}, population="exponential", out=tmp_path, **JC)
    assert (best.alpha, best.converged) == (None, True)
    assert best.parameters["tree_length"] == pytest.approx(-0.75 * math.log(1 - 0.2 / 0.75), rel=2e-3)
    assert best.log_likelihood == pytest.approx(80 * math.log(0.8 / 4) + 20 * math.log(0.2 / 12), abs=1e-4)
    assert "options-unused" in toys.codes(best)


def test_dates_that_cannot_settle_the_rate_are_noticed():
    best = coalmc.anneal(PAIR, dates={"a": 2000, "b": 2001}, **JC | {"chains": 4})
    assert "weak-temporal-signal" in toys.codes(best)


def test_sequences_that_are_all_alike_have_a_tree_of_no_length():
    best = coalmc.anneal(dict.fromkeys("abcd", "AACG"), seed=1, chains=2, workers=1)
    assert best.log_likelihood == pytest.approx(2 * math.log(0.5) + 2 * math.log(0.25), abs=1e-3)


def test_a_search_cut_short_says_so():
    best = coalmc.anneal(DATA / "rabies.fasta", dates=DATA / "rabies.dates.tsv", max_time=0.01, **JC)
    assert not best.converged
    assert "NOT CONVERGED" in repr(best)


@pytest.mark.parametrize(
    ("alignment", "options", "words"), [([PAIR, PAIR], {}, "one alignment"), (PAIR, {"clock": "relaxed"}, "no prior")]
)
def test_what_has_no_best_clock_tree_is_refused(alignment, options, words):
    with pytest.raises(coalmc.InputError, match=words):
        coalmc.anneal(alignment, **options)
