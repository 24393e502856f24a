"""`estimate`: the posterior of the mutation rate."""

import shlex
from pathlib import Path
from typing import Unpack

from coalmc.api.command_line import command_line
from coalmc.api.options import (
    Alignments,
    SamplingOptions,
    check_estimable,
    check_names,
    problem_from,
    settings_from,
    workers_from,
)
from coalmc.api.out_folder import check_out, output_folder
from coalmc.api.result import Estimate, estimate_of
from coalmc.estimators.registry import find_estimator
from coalmc.outputs.progress import watcher_for
from coalmc.outputs.run_files import CHECKS, write_result
from coalmc.runs.checkpoint import write_checkpoint, write_problem
from coalmc.runs.chunks import Job
from coalmc.runs.loci import advance_with_loci
from coalmc.runs.loop import plan
from coalmc.runs.run import Run
from coalmc.runs.supply import Workers
from coalmc.runs.watcher import Watcher, announcing_compilation


def estimate(alignment: Alignments, **options: Unpack[SamplingOptions]) -> Estimate:
    """Estimate the mutation rate, with the genealogy integrated out.

    Args:
        alignment: A path, a Biopython alignment, a DendroPy matrix or a mapping of names to sequences.
            A list of them stands for unlinked loci.
        **options: Those of `coalmc estimate`, with underscores for hyphens. `dates` may be a mapping or a pandas
            object, `prior` and `fix` may be mappings, and `report=False` is `--no-report`. Nothing is printed
            without `progress=True`, or written without `out`: a folder, or True for a new, numbered one.
            `executor` takes any `concurrent.futures` executor.

    Raises:
        InputError: If a file or an option can't be used.
    """
    check_names(options, SamplingOptions)
    settings, watcher = settings_from(options), watcher_for(options.get("progress", False))
    factory = find_estimator(settings.estimator)
    check_out(options)
    with workers_from(options) as asked, announcing_compilation(watcher):
        problem = problem_from(alignment, options, watcher)
        check_estimable(problem)
        job, workers = plan(problem, settings, asked, factory)
        run = Run.start(problem, settings, command_line("estimate", alignment, {**options, "seed": settings.seed}))
        with output_folder(options, problem, "estimate") as folder:
            if folder:
                write_problem(folder, problem)
                write_checkpoint(folder, run)
                watcher.say(f"Writing to {folder}")
            return complete(run, job, workers, watcher, folder, options.get("report", True))


def complete(run: Run, job: Job, workers: Workers, watcher: Watcher, folder: Path | None, report: bool) -> Estimate:
    """Sample until the run should stop. With a folder, keep a checkpoint there and write the result."""
    if folder is None:
        advance_with_loci(run, job, workers, watcher)
        return estimate_of(run)
    chunks_before = run.chunks

    def save(run: Run) -> None:
        if run.chunks != chunks_before:
            (folder / CHECKS).unlink(missing_ok=True)  # They were made on other draws.
        write_checkpoint(folder, run)

    try:
        advance_with_loci(run, job, workers, watcher, save)
        result = estimate_of(run, folder)
        write_result(folder, result._result, report)
    except BaseException as error:
        error.add_note(f"To go on from the last checkpoint: coalmc resume {shlex.quote(str(folder))}")
        raise
    return result
