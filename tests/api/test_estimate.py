import json
import shlex
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from arviz_stats.base import array_stats

import coalmc
from coalmc.cli.app import run
from coalmc.runs.folder import claim
from tests import toys

pytestmark = pytest.mark.usefixtures("plug_ins")
TOY = {"estimator": "chain", "seed": 1, "workers": 1}
SEQUENCES = {"a b": "ACGTACGTAA", "<b>x</b>": "ACGTACGTAC", "[red]é": "ACGTTCGTAC", "'1'": "ACGTTCGTGC"}


@pytest.fixture
def folder(tmp_path):
    coalmc.estimate(toys.QUARTET, out=tmp_path / "run", report=False, **TOY)
    return tmp_path / "run"


def test_a_library_call_prints_nothing_and_writes_nothing(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    result = coalmc.estimate(SEQUENCES, dates=dict(zip(SEQUENCES, [2000, 2001.5, 2003, 2010])), **TOY)
    assert capfd.readouterr() == ("", "")
    assert not list(tmp_path.iterdir())
    assert result.converged
    assert result.summary().loc["alpha", "unit"] == "substitutions/site/year"
    assert result.summary()["mean"].to_dict() == pytest.approx(result.draws.mean().to_dict())


@pytest.mark.parametrize("estimator", ["chain", "weighted", "sieve", "populations", "barren"])
def test_a_result_survives_saving_moving_and_loading(estimator, tmp_path):
    options = TOY | {"estimator": estimator, "max_time": 0.3, "fix": {"freqs": np.array([0.1, 0.2, 0.3, 0.4])}}
    result = coalmc.estimate(SEQUENCES, dates=dict(zip(SEQUENCES, ["2000-03", "2001", "2003", "2010"])), **options)
    result.save(tmp_path / "first")
    loaded = coalmc.load((tmp_path / "first").rename(tmp_path / "moved"))
    toys.assert_same(loaded, result)
    assert repr(loaded) == repr(result)
    assert loaded.to_dict() == result.to_dict() == json.loads((loaded.folder / "summary.json").read_text())
    assert loaded._result.problem.dates == result._result.problem.dates
    assert loaded._result.problem.loci[0].names == tuple(SEQUENCES)


def test_the_summary_is_strict_json_from_exactly_the_rows_of_the_logs(folder):
    summary = json.loads((folder / "summary.json").read_text(), parse_constant=pytest.fail)
    logs = [pd.read_csv(path, sep="\t", comment="#") for path in sorted(folder.glob("chain-*.log"))]
    for name, found in summary["parameters"].items():
        draws = np.array([log[name] for log in logs])
        expected = (draws.mean(), array_stats.ess(draws, method="bulk"), array_stats.rhat(draws))
        assert (found["mean"], found["ess"], found["rhat"]) == pytest.approx(np.array(expected), rel=1e-5)
    assert (summary["format_version"], summary["converged"], summary["log_evidence"]) == (1, True, None)
    assert summary["data"].items() >= {"sequences": 4, "sites": 30, "dated": False}.items()
    assert len(summary["provenance"]["inputs"][0]["sha256"]) == 64


def test_the_recorded_command_repeats_the_run(tmp_path):
    options = {"prior": {"alpha": "lognormal(-3, 1)"}, "fix": {"freqs": [0.1, 0.2, 0.3, 0.4]}, "gamma": 0}
    first = coalmc.estimate(toys.QUARTET, estimator="chain", workers=1, invariant=True, ess=100.0, **options)
    assert run([*shlex.split(first.to_dict()["provenance"]["command"])[1:], "--out", str(tmp_path), "--no-report"]) == 0
    toys.assert_same(coalmc.load(tmp_path), first)


@pytest.mark.skipif(not shutil.which("loganalyser"), reason="needs BEAST")
def test_beast_reads_our_logs_and_trees(folder):
    chain = coalmc.load(folder)._result.chains[0]
    words = ["loganalyser", "-burnin", "0", "chain-1.log"]
    table = subprocess.run(words, cwd=folder, capture_output=True, text=True, check=True).stdout
    means = {row[0]: float(row[1]) for row in map(str.split, table.splitlines()) if row and row[0] in chain.values}
    assert means == pytest.approx({name: column.mean() for name, column in chain.values.items()}, rel=1e-3)
    subprocess.run(["treeannotator", "chain-1.trees", "mcc.tree"], cwd=folder, capture_output=True, check=True)
    assert "posterior=" in (folder / "mcc.tree").read_text()


def test_several_loci_are_each_run_alone_and_get_their_own_trees(tmp_path):
    loci = [SEQUENCES, dict(list(SEQUENCES.items())[:3])]
    result = coalmc.estimate(loci, out=tmp_path, report=False, **TOY)._result
    assert [locus.name for locus in result.loci] == ["alignment 1", "alignment 2"]
    assert result.loci[1].summary == coalmc.estimate(loci[1], **TOY | {"seed": 3})._result.headline
    assert "all loci together" in repr(coalmc.load(tmp_path))
    assert "ntax=3" in (tmp_path / "chain-1.locus-2.trees").read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_tim": 3}, "Did you mean max_time"),
        ({"ess": 0}, "--ess must be a number above 0"),
        ({"max_time": float("nan")}, "--max-time"),
        ({"seed": -1}, "--seed"),
        ({"chains": 1.5}, "--chains"),
        ({"workers": 0}, "--workers"),
        ({"scheduler": "tcp://127.0.0.1:1"}, "Give one of them"),
        ({"estimator": "chian"}, "Did you mean chain"),
        ({"estimator": "broken"}, "can't be loaded"),
        ({"estimator": "picky"}, "serves no model"),
        ({"prior": ["alpha"]}, "NAME=VALUE"),
        ({"prior": ["alhpa=uniform(0,1)"]}, "Did you mean alpha"),
        ({"fix": ["kappa=1", "kappa=2"]}, "given twice"),
        ({"fix": {"kappa": "__import__('os')"}}, "not a finite number"),
        ({"fix": {"alpha": 1e-3}}, "pop_size a prior"),
        ({"time_unit": "day", "dates": dict.fromkeys(toys.quartet().loci[0].names, "2020-03")}, "read as years"),
        ({"constant_sites": "1,2,3"}, "four whole numbers"),
    ],
)
def test_bad_options_are_refused_and_even_force_then_replaces_nothing(options, message, tmp_path):
    (tmp_path / "coalmc.json").write_text('{"program": "coalmc"}')
    (tmp_path / "summary.json").write_text("earlier")
    with pytest.raises(coalmc.InputError, match=message):
        coalmc.estimate(toys.QUARTET, out=tmp_path, force=True, **TOY | options)
    assert (tmp_path / "summary.json").read_text() == "earlier"


def test_force_replaces_a_run_but_keeps_the_files_of_the_user(folder):
    (folder / "dates.tsv").write_text("mine")
    with pytest.raises(coalmc.InputError, match="already holds a run"):
        coalmc.estimate(toys.QUARTET, out=folder, **TOY)
    coalmc.estimate(toys.QUARTET, out=folder, force=True, chains=2, report=False, **TOY)
    assert sorted(path.name for path in folder.glob("*.log")) == ["chain-1.log", "chain-2.log"]
    assert (folder / "dates.tsv").read_text() == "mine"


def test_force_does_not_replace_simulated_data_with_a_run(tmp_path):
    with claim(tmp_path, False, "simulate"):
        shutil.copy(toys.QUARTET, tmp_path / "alignment.fasta")
    with pytest.raises(coalmc.InputError, match="simulated data"):
        coalmc.estimate(tmp_path / "alignment.fasta", out=tmp_path, force=True, **TOY)
    assert (tmp_path / "alignment.fasta").exists()


@pytest.mark.parametrize(("out", "message"), [("", "not a run of coalmc"), ("summary.json/run", "is a file")])
def test_what_is_not_a_run_is_never_replaced(out, message, tmp_path):
    (tmp_path / "summary.json").write_text("someone else's")
    with pytest.raises(coalmc.InputError, match=message):
        coalmc.estimate(toys.QUARTET, out=tmp_path / out, force=True, **TOY)
    assert [path.name for path in tmp_path.iterdir()] == ["summary.json"]
