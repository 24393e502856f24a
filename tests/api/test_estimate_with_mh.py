import msprime
import numpy as np
import pytest

import coalmc
from tests import toys

DATA = toys.ROOT / "data"
QUICK = {"gamma": 0, "chains": 2, "seed": 1, "report": False}


def dengue(**options):
    return coalmc.estimate(DATA / "dengue4.fasta", dates=DATA / "dengue4.dates.tsv", **QUICK | options)


def test_one_seed_gives_the_same_draws_on_one_worker_or_two_and_across_a_resume(tmp_path):
    unbroken = dengue(workers=1)
    toys.assert_same(dengue(workers=2), unbroken)
    assert not dengue(workers=1, max_time=1e-3, out=tmp_path).converged
    toys.assert_same(coalmc.resume(tmp_path, workers=2, max_time=600, report=False), unbroken)
    assert "weak-temporal-signal" not in toys.codes(unbroken)


@pytest.mark.parametrize("prior", [{}, {"alpha": "lognormal(-7,3)", "pop_size": "lognormal(2,3)"}])
def test_sequences_from_one_time_with_made_up_dates_get_a_warning(prior):
    rng = np.random.default_rng(1)
    tree = msprime.sim_ancestry(15, ploidy=1, population_size=1, sequence_length=1000, random_seed=1)
    mutated = msprime.sim_mutations(tree, rate=0.01, random_seed=1)
    rows = mutated.alignments(reference_sequence="".join(rng.choice(list("ACGT"), 1000)))
    sequences = {f"s{number}": row for number, row in enumerate(rows)}
    dates = dict(zip(sequences, rng.uniform(1980, 2020, 15)))
    assert "weak-temporal-signal" in toys.codes(
        coalmc.estimate(sequences, dates=dates, prior=prior, workers=1, **QUICK)
    )


def test_a_prior_far_narrower_than_the_dates_can_tell_gets_the_warning_too():
    assert "weak-temporal-signal" in toys.codes(dengue(prior={"alpha": "lognormal(-7.1,0.02)"}, workers=1))
