import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import psutil
import pytest

import coalmc
from coalmc.cli.app import run
from tests import toys

pytestmark = pytest.mark.usefixtures("plug_ins")
ESTIMATE = ["estimate", toys.QUARTET, "--seed", "1", "--no-report"]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_help_imports_nothing_heavy():
    script = "import sys; from coalmc.cli.app import run; run(['--help']); print(*sys.modules, file=sys.stderr)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert "estimate" in done.stdout
    assert not {"numpy", "numba", "pandas", "scipy"} & set(done.stderr.split())


def test_json_is_alone_on_standard_output_and_each_run_gets_a_new_folder(capsys, tmp_path):
    for number in (1, 2):
        assert run([*ESTIMATE, "--estimator", "chain", "--json"]) == 0
        printed = json.loads(capsys.readouterr().out)
        assert printed == json.loads((tmp_path / f"quartet-{number}" / "summary.json").read_text())


def test_a_run_out_of_time_has_status_3_is_marked_so_and_resumes(capsys, tmp_path):
    assert run([*ESTIMATE, "--estimator", "chain", "--max-time", "1e-6", "--out", "run"]) == 3
    assert "NOT CONVERGED" in capsys.readouterr().out
    assert "NOT CONVERGED" in (tmp_path / "run" / "chain-1.log").read_text()
    assert run(["resume", "run", "--max-time", "60"]) == 0
    assert "Converged" in capsys.readouterr().out
    assert (tmp_path / "run" / "report.html").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["estimate"], "No alignment"),
        (["estimate", "absent\x1b[2J.fasta"], "absent\\x1b[2J.fasta"),
        ([*ESTIMATE, "--gama", "3"], "Did you mean --gamma?"),
        ([*ESTIMATE, "--gamma", "many"], "--gamma"),
        ([*ESTIMATE, "--estimator", "[red]x"], "--estimator [red]x"),
        (["estimat"], "estimate"),
        (["resume", "absent"], "no such folder"),
    ],
)
def test_bad_input_has_status_2_and_one_message(words, message, capsys, tmp_path):
    assert run([*words, "--estimator", "chain"] if words[0] == "estimate" and len(words) < 3 else words) == 2
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("Error:")) == ("", 1)
    assert message in printed.err
    assert not list(tmp_path.iterdir())


@contextmanager
def running():
    """A run in a process group of its own, once its two workers are at work."""
    words = [sys.executable, "-m", "coalmc", *ESTIMATE, "--estimator", "slow", "--ess", "8000", "--workers", "2"]
    with psutil.Popen([*words, "--out", "run"], stderr=subprocess.PIPE, text=True, start_new_session=True) as process:
        try:
            while len(workers := process.children()) < 2:
                assert process.poll() is None
                time.sleep(0.05)
            time.sleep(0.2)
            yield process, workers
        finally:
            if process.poll() is None:
                process.kill()


def all_ended(workers, seconds):
    deadline = time.monotonic() + seconds
    while any(worker.is_running() and worker.status() != psutil.STATUS_ZOMBIE for worker in workers):
        if time.monotonic() > deadline:
            return False
        time.sleep(0.05)
    return True


@pytest.mark.parametrize(
    ("strike", "status", "message"),
    [
        (lambda process, _: os.killpg(process.pid, signal.SIGINT), 130, "Interrupted"),
        (lambda process, _: os.killpg(process.pid, signal.SIGTERM), 130, "Interrupted"),
        (lambda _, workers: workers[0].kill(), 1, "died"),
    ],
    ids=["Ctrl-C", "SIGTERM", "a worker dies"],
)
def test_a_run_that_is_cut_short_says_so_and_resumes_to_the_same_draws(strike, status, message, monkeypatch):
    with running() as (process, workers):
        strike(process, workers)
        complaint = process.communicate(timeout=10)[1]
    assert process.returncode == status
    assert message in complaint
    assert "coalmc resume run" in complaint
    assert "Traceback" not in complaint
    assert all_ended(workers, 0)
    cost = coalmc.load("run").to_dict()["cost"]
    assert cost["likelihood_evaluations"] > 300  # more than the first checkpoint held
    monkeypatch.setattr(toys, "Slow", toys.Chain)  # the same draws, without the waits
    unbroken = coalmc.estimate(toys.QUARTET, estimator="chain", seed=1, ess=8000, workers=1)
    toys.assert_same(coalmc.resume("run", workers=1, report=False), unbroken)


def test_no_worker_outlives_a_killed_parent():
    with running() as (process, workers):
        process.kill()
        assert all_ended(workers, 5)
