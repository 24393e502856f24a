"""A folder that the first release wrote, which every later release must load and resume. Never write it anew."""

import json
import math
import shutil
from pathlib import Path

import pytest

import coalmc

STORED = Path(__file__).with_name("run-format-1")
SUMMARY = json.loads((STORED / "summary.json").read_text())


def test_it_loads_with_the_figures_that_it_was_written_with():
    result = coalmc.load(STORED)
    assert result.converged
    for name, figures in SUMMARY["parameters"].items():
        numbers = {key: value for key, value in figures.items() if key != "unit"}
        assert result.summary().loc[name, list(numbers)].to_dict() == pytest.approx(numbers, rel=1e-6)


def test_it_resumes_without_a_new_warm_up_to_the_same_posterior(tmp_path):
    before = coalmc.load(STORED)
    after = coalmc.resume(shutil.copytree(STORED, tmp_path / "run"), ess=600, workers=1, report=False)
    assert after.converged
    assert after.draws["alpha"].iloc[0] == before.draws["alpha"].iloc[0]
    old, new = (each.summary().loc[SUMMARY["headline"]] for each in (before, after))
    assert new["ess"] >= 600
    error = math.hypot(old["mcse"], new["mcse"])
    assert new["mean"] == pytest.approx(old["mean"], abs=4 * error)
