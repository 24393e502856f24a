"""All four workflows through Snakemake, at the least size that they can have."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import coalmc

PROJECT = Path(__file__).parents[2]
QUARTET = PROJECT / "data" / "quartet.fasta"
SHEET = f"""name\talignment\tdates\toptions
quartet\t{QUARTET}\t\t--model jc69 --gamma 0 --chains 2
cut-short\t{QUARTET}\t\t--model jc69 --gamma 0 --ess 1e9 --max-time 0.1
"""
TINY = {
    "rates": {"sheet": "my sheet.tsv"},
    "estimators": {"names": ["mh", "prior-mc"], "small": {"samples": [4], "replicates": 1, "seconds": 0.2}},
    "calibration": {"replicates": {"small": 1}},
    "models": {"data": {"sites": 20}, "small": {"sampling": {"estimator": "prior-mc", "max_time": 0.1}}},
}


def snakemake(folder, *arguments):
    command = [sys.executable, "-m", "snakemake", *arguments, "--cores", "1", "--configfile", "tiny.json"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


@pytest.fixture
def folder(tmp_path):
    for part in ("config", "workflow"):
        shutil.copytree(PROJECT / "workflows" / part, tmp_path / part)
    (tmp_path / "my sheet.tsv").write_text(SHEET)
    (tmp_path / "tiny.json").write_text(json.dumps(TINY))
    return tmp_path


def test_the_workflows_end_in_a_table_and_a_figure_and_repeat_only_what_changed(folder):
    snakemake(folder)
    tables = {name: pd.read_csv(folder / "results" / name / "table.csv") for name in TINY}
    assert all((folder / "results" / name / "figure.png").read_bytes().startswith(b"\x89PNG") for name in TINY)

    direct = coalmc.estimate(QUARTET, model="jc69", gamma=0, chains=2, ess=100, seed=1, workers=1)
    assert tables["rates"]["median"][0] == pytest.approx(direct.summary().loc["theta", "median"], rel=1e-4)
    assert list(tables["rates"]["converged"]) == [True, False]
    assert set(tables["estimators"]["estimator"]) == {"mh", "prior-mc"}
    assert list(tables["models"]["model"]) == ["growth", "relaxed"] * 2
    likelihoods = tables["calibration"].query("quantity == 'log_likelihood'")
    assert set(likelihoods["configuration"]) == set(tables["calibration"]["configuration"]) - {"all"}

    assert "Nothing to be done" in snakemake(folder)
    (folder / "my sheet.tsv").write_text(SHEET.replace("--max-time 0.1", "--max-time 0.2"))
    plan = snakemake(folder, "--dry-run")
    assert "wildcards: name=cut-short" in plan
    assert "wildcards: name=quartet" not in plan
    assert "calibration_batch" not in plan
