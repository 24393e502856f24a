"""Check that the answers are right on other processors than this one, and show what speed they cost.

Run it from the project's root as `python -m tests.validation.processors`. Each target compiles afresh the first time.
It exits 1 if a figure is off.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import llvmlite.binding
import numpy as np

import coalmc
from coalmc.estimators.mh import MetropolisHastings

DATA = Path(__file__).parents[2] / "data"
GTR = {"rates": (1.5, 6, 0.8, 0.6, 12, 1), "freqs": (0.3, 0.2, 0.28, 0.22), "gamma_shape": 0.4}
BY_IQTREE, BY_QUADRATURE = -3759.9417, 0.040379


def targets():
    features = llvmlite.binding.get_host_cpu_features()
    features.update({name: False for name in features if name.startswith(("avx512", "avx10", "evex"))})
    return {
        "this processor": {},
        "without AVX-512": {"NUMBA_CPU_FEATURES": features.flatten()},
        "generic": {"NUMBA_CPU_NAME": "generic"},
    }


def rounds_per_second(problem):
    estimator = MetropolisHastings(problem, np.random.default_rng(1))
    estimator.advance(0.1)
    start = time.process_time()
    rounds = sum(len(estimator.advance(0.1).values["alpha"]) for _ in range(15))
    return rounds / (time.process_time() - start)


def measure():
    """The likelihood and the quartet have exact values; dengue4 brings in dates, gamma rates and the speed."""
    options = {"seed": 1, "workers": 1}
    prior = {"alpha": "lognormal(-3.5,1)"}
    quartet = coalmc.estimate(DATA / "quartet.fasta", model="jc69", gamma=0, prior=prior, ess=5000, **options)
    result = coalmc.estimate(DATA / "dengue4.fasta", dates=DATA / "dengue4.dates.tsv", **options)
    return {
        "log_likelihood": coalmc.loglik(DATA / "dengue4.fasta", DATA / "dengue4.nwk", model="gtr", fix=GTR),
        "quartet": quartet.summary().loc["alpha", ["mean", "mcse"]].tolist(),
        "dengue": result.summary().loc["alpha", ["mean", "mcse"]].tolist(),
        "speed": rounds_per_second(result._result.problem),
    }


def main():
    first, right = None, True
    for name, settings in targets().items():
        command = [sys.executable, "-m", __spec__.name, "measure"]
        found = json.loads(subprocess.check_output(command, env=os.environ | settings))
        first = first or found
        gap = found["log_likelihood"] - BY_IQTREE
        quartet = (found["quartet"][0] - BY_QUADRATURE) / found["quartet"][1]
        dengue = (found["dengue"][0] - first["dengue"][0]) / (found["dengue"][1] ** 2 + first["dengue"][1] ** 2) ** 0.5
        right &= abs(gap) < 1e-3 and max(abs(quartet), abs(dengue)) < 4
        print(
            f"{name:16} log likelihood off by {gap:+.5f}; alpha off by {quartet:+.1f} errors on the quartet and by "
            f"{dengue:+.1f} on dengue4; {found['speed']:,.0f} rounds a CPU second",
            flush=True,
        )
    return 0 if right else 1


if __name__ == "__main__":
    if sys.argv[1:] == ["measure"]:
        print(json.dumps(measure()))
    else:
        sys.exit(main())
