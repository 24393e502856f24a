"""`resume`: go on from a run's checkpoint."""

import shlex
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from coalmc.api.estimate import complete
from coalmc.api.options import Place, WorkerOptions, check_names, workers_from
from coalmc.api.result import Estimate
from coalmc.outputs.progress import watcher_for
from coalmc.runs.checkpoint import read_run
from coalmc.runs.durations import duration
from coalmc.runs.folder import check_run_folder, locked
from coalmc.runs.loop import plan
from coalmc.runs.run import Run
from coalmc.runs.watcher import announcing_compilation


def resume(
    run: Place,
    *,
    ess: float | None = None,
    max_time: float | None = None,
    report: bool = True,
    **options: Unpack[WorkerOptions],
) -> Estimate:
    """Take a run further, to the very draws that an unbroken run would have made, and write its results anew.

    Args:
        run: The folder that `estimate` wrote.
        ess: A new target. By default, the run's own.
        max_time: The most seconds to add. By default, the run's own limit once more.
        report: Whether to write `report.html`.
        **options: `workers`, `scheduler`, `executor` and `progress`, as for `estimate`.
    """
    check_names(options, WorkerOptions)
    folder, watcher = Path(run), watcher_for(options.get("progress", False))
    check_run_folder(folder)
    with workers_from(options) as asked, locked(folder), announcing_compilation(watcher):
        stored = read_run(folder)
        if max_time is not None:
            stored.settings = replace(stored.settings, max_time=max_time)
        if ess is not None and ess != stored.settings.ess:
            _retarget(stored, ess)
        job, workers = plan(stored.problem, stored.settings, asked)
        watcher.say(f"Resuming {folder} after {duration(stored.record.cost.wall_seconds)}")
        return complete(stored, job, workers, watcher, folder, report)


def _retarget(run: Run, ess: float) -> None:
    """Set a new target, also in the command that repeats the run."""
    earlier, run.settings = run.settings, replace(run.settings, ess=ess)
    if run.settings.ess < earlier.ess:
        run.record.checked_work = 0  # The draws that there are may be enough.
    words = shlex.split(run.provenance.command)
    place = words.index("--ess") if "--ess" in words else len(words)
    words[place : place + 2] = ["--ess", f"{ess:.12g}"]
    run.provenance = replace(run.provenance, command=shlex.join(words))
