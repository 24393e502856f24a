import errno
import multiprocessing
import os
import time

import numpy as np
import pytest

import coalmc
from coalmc.runs import codec
from coalmc.runs.folder import locked
from tests import toys

pytestmark = pytest.mark.usefixtures("plug_ins")


def estimate(estimator="chain", **options):
    return coalmc.estimate(toys.QUARTET, estimator=estimator, seed=1, report=False, **{"workers": 1} | options)


@pytest.mark.parametrize("estimator", ["chain", "weighted", "sieve", "populations"])
def test_a_finished_run_taken_further_equals_one_that_aimed_there(estimator, tmp_path, monkeypatch):
    for module in ("chain_pool", "independent_pool", "resampling"):  # so that the run is thinned on the way
        monkeypatch.setattr(f"coalmc.diagnostics.{module}.MOST_ROWS", 8000)
    first = estimate(estimator, ess=100, out=tmp_path)
    toys.assert_same(coalmc.resume(tmp_path, report=False), first)
    further = coalmc.resume(tmp_path, ess=3000, workers=2, report=False)
    toys.assert_same(further, estimate(estimator, ess=3000))
    assert further.to_dict()["cost"]["wall_seconds"] > first.to_dict()["cost"]["wall_seconds"]
    assert "--ess 3000" in further.to_dict()["provenance"]["command"]


def test_a_run_killed_at_twenty_random_moments_ends_as_an_unbroken_one(tmp_path, monkeypatch):
    monkeypatch.setattr("coalmc.runs.loop.CHECKPOINT_SECONDS", 0)
    monkeypatch.setattr("coalmc.runs.chunks.MOST_WORK", 0.05)
    estimate("slow", ess=3000, max_time=1e-3, out=tmp_path)
    progress = []
    for kill, delay in enumerate(np.random.default_rng(1).uniform(0.05, 0.2, 20)):
        options = {"workers": 1 + kill % 2, "max_time": 60}
        process = multiprocessing.get_context("fork").Process(target=coalmc.resume, args=[tmp_path], kwargs=options)
        process.start()
        time.sleep(delay)
        process.kill()
        process.join()
        assert process.exitcode == -9
        progress.append(
            sum(x["chunks"] for x in codec.read_archive(tmp_path / "checkpoint.npz")["record"]["positions"])
        )
    assert progress == sorted(progress)
    assert progress[0] < progress[-1]
    monkeypatch.setattr("coalmc.runs.loop.CHECKPOINT_SECONDS", 3)
    toys.assert_same(coalmc.resume(tmp_path, workers=2, max_time=60, report=False), estimate(ess=3000))


@pytest.mark.parametrize("room", [4, 9])
def test_a_run_that_filled_the_disk_resumes(room, tmp_path, monkeypatch):
    written, sync = [], os.fsync

    def filling(descriptor):
        written.append(descriptor)
        if len(written) > 2 * room:  # Each file is synced, and then its folder.
            raise OSError(errno.ENOSPC, "No space left on device")
        sync(descriptor)

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", filling)
        with pytest.raises(OSError, match="No space") as caught:
            estimate(out=tmp_path)
    assert "coalmc resume" in caught.value.__notes__[0]
    assert not list(tmp_path.glob(".*.partial"))
    toys.assert_same(coalmc.resume(tmp_path, workers=2, report=False), estimate())


def test_two_writers_cannot_share_a_folder(tmp_path, monkeypatch):
    monkeypatch.setattr("coalmc.runs.folder.LOCK_PATIENCE", 0)
    earlier = estimate(out=tmp_path)
    with locked(tmp_path):
        with pytest.raises(coalmc.InputError, match="another process"):
            coalmc.resume(tmp_path)
        with pytest.raises(coalmc.InputError, match="another process"):
            estimate(out=tmp_path, force=True)
        toys.assert_same(coalmc.load(tmp_path), earlier)


def from_the_future(path):
    content = codec.read_archive(path) | {"format_version": 2}
    with path.open("wb") as stream:
        codec.write_archive(stream, content)


def flip_a_bit(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.unlink(), "checkpoint is missing"),
        (lambda path: path.write_bytes(b""), "checkpoint is damaged"),
        (lambda path: path.write_bytes(b"not an archive"), "checkpoint is damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:-100]), "checkpoint is damaged"),
        (flip_a_bit, "checkpoint is damaged"),
        (from_the_future, "later release"),
        (lambda path: path.with_name("coalmc.json").unlink(), "Name a folder that"),
    ],
)
def test_a_bad_checkpoint_is_named_as_such(spoil, message, tmp_path):
    estimate(ess=50, out=tmp_path)
    spoil(tmp_path / "checkpoint.npz")
    with pytest.raises(coalmc.InputError, match=message):
        coalmc.resume(tmp_path)
