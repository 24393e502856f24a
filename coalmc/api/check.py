"""`check`: whether a run's result can be believed."""

from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from coalmc.analyses.checks.full import with_all_checks
from coalmc.analyses.checks.randomisation import RERUNS
from coalmc.api.options import Place, WorkerOptions, check_names, workers_from
from coalmc.api.result import Estimate, load
from coalmc.estimators.registry import find_estimator
from coalmc.outputs.progress import watcher_for
from coalmc.outputs.run_files import write_findings
from coalmc.runs.chunks import Job
from coalmc.runs.folder import check_run_folder, locked
from coalmc.runs.memory import affordable_workers
from coalmc.runs.settings import positive_number, whole_number
from coalmc.runs.watcher import announcing_compilation


def check(
    run: Place | Estimate,
    *,
    seed: int | None = None,
    max_time: float | None = None,
    report: bool = True,
    **options: Unpack[WorkerOptions],
) -> Estimate:
    """Test the dates for a signal, the result's sensitivity to its priors, and the fit of the model.

    Args:
        run: The folder that `estimate` wrote, which gets the findings too; or a result, and then nothing is written.
        seed: By default, the run's own.
        max_time: About the most seconds to spend. A check that it cuts short gives the verdict `warn`.
        report: Whether to write `report.html` anew.
        **options: `workers`, `scheduler`, `executor` and `progress`, as for `estimate`.

    Returns:
        The result, whose `checks` now hold `temporal_signal`, `prior_sensitivity` and `posterior_predictive`.
        Each is a mapping with a `verdict`, a `message` and a list of `advice`.
    """
    check_names(options, WorkerOptions)
    seed = None if seed is None else whole_number("--seed", seed, least=0)
    max_time = None if max_time is None else positive_number("--max-time", max_time)
    watcher, folder = watcher_for(options.get("progress", False)), None if isinstance(run, Estimate) else Path(run)
    if folder:
        check_run_folder(folder)
    with workers_from(options) as workers, locked(folder) if folder else nullcontext(), announcing_compilation(watcher):
        estimate = run if isinstance(run, Estimate) else load(run)
        result = estimate._result
        workers = affordable_workers(Job(result.problem, find_estimator("mh")), RERUNS, workers)
        checked = with_all_checks(result, result.settings.seed if seed is None else seed, workers, max_time, watcher)
        if folder:
            write_findings(folder, checked, report)
    return replace(estimate, _result=checked)
