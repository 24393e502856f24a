import csv
import json

import pytest

import coalmc
from coalmc.analyses.compare import Race
from coalmc.cli.app import run
from coalmc.estimators.registry import BUILT_IN
from coalmc.outputs.comparison import race_text, write_race
from tests import toys
from tests.estimators.quadrature import QUARTET
from tests.toys import plug_ins

__all__ = ["plug_ins"]
FLAGS = ["--model", "jc69", "--gamma", "0", "--prior", "alpha=lognormal(-3.5,1)", "--seed", "1", "--workers", "1"]


@pytest.mark.usefixtures("example_plug_in")
def test_the_manuals_plug_in_races_with_the_rest(example_files, capsys, tmp_path):
    assert sum(len(text.splitlines()) for text in example_files.values()) <= 40
    assert run(["compare", toys.QUARTET, *FLAGS, "--ess", "400", "--json", "--out", str(tmp_path)]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed == json.loads((tmp_path / "compare.json").read_text())
    assert list(printed["estimators"]) == [*BUILT_IN, "independence"]
    assert all(summary["converged"] for summary in printed["estimators"].values())
    assert printed["disagreements"] == []
    rows = {row["estimator"]: row for row in csv.DictReader((tmp_path / "compare.csv").read_text().splitlines())}
    for name, summary in printed["estimators"].items():
        assert float(rows[name]["mean"]) == summary["parameters"]["theta"]["mean"]
        assert name in (tmp_path / "report.html").read_text("utf-8")
    assert rows["mh"]["log_evidence"] == ""
    assert float(rows["rejection"]["acceptance_rate"]) == pytest.approx(0.0087, rel=0.2)
    assert (tmp_path / "compare.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.usefixtures("plug_ins")
def test_a_wrong_estimator_is_named():
    comparison = coalmc.compare(
        toys.QUARTET, estimators="prior-mc,importance,weighted", ess=400, seed=1, workers=1, **QUARTET
    )
    assert {(*found["estimators"], found["quantity"]) for found in comparison.to_dict()["disagreements"]} == {
        (right, "weighted", quantity) for right in ("prior-mc", "importance") for quantity in ("theta", "log_evidence")
    }
    assert "weighted disagrees with prior-mc and importance about the mean of theta" in repr(comparison)
    assert len(coalmc.plot_comparison(comparison).axes) == 2


def test_each_gets_all_its_time_and_is_judged_by_the_usual_target():
    table = coalmc.compare(toys.QUARTET, estimators=["prior-mc"], max_time=0.5, seed=1, workers=1, **QUARTET)
    assert table.to_dict()["estimators"]["prior-mc"]["cost"]["wall_seconds"] >= 0.5
    assert table.summary().loc["prior-mc", "verdict"] == "converged"
    figures = ["cpu_seconds", "mean", "mcse"]
    assert table.history.iloc[-1][figures].tolist() == table.summary().loc["prior-mc", figures].tolist()


def test_estimators_that_refuse_or_find_nothing_still_have_a_row(tmp_path):
    options = {"clock": "relaxed", "max_time": 0.2, "seed": 1, "workers": 1, "out": tmp_path}
    comparison = coalmc.compare(
        toys.ROOT / "data" / "dengue4.fasta", estimators="importance,rejection,prior-mc,smc", **options
    )
    verdicts = dict.fromkeys(["rejection", "prior-mc", "smc"], "not converged") | {"importance": "not run"}
    assert comparison.summary()["verdict"].to_dict() == verdicts
    assert comparison.summary()["log_evidence"].isna().all()
    assert "relaxed clock" in comparison.to_dict()["left_out"]["importance"]
    assert "relaxed clock" in (tmp_path / "report.html").read_text("utf-8")


def test_an_unknown_estimator_is_refused_before_any_work(tmp_path):
    with pytest.raises(coalmc.InputError, match="Did you mean smc"):
        coalmc.compare(toys.QUARTET, estimators="mh,scm", out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_race_with_one_finisher_says_whose_answer_stands(tmp_path):
    dengue, options = toys.ROOT / "data" / "dengue4.fasta", {"ess": 100, "seed": 1, "workers": 1}
    results = {
        name: coalmc.estimate(dengue, estimator=name, max_time=seconds, **options)._result
        for name, seconds in {"mh": 600, "rejection": 0.1}.items()
    }
    race = Race(problem=results["mh"].problem, settings=results["mh"].settings, results=results, left_out={})
    assert "Take the answer of mh" in race_text(race)
    write_race(tmp_path, race, report=True, command="")
    assert '<div class="warn"><p>No two estimators' in (tmp_path / "report.html").read_text("utf-8")
