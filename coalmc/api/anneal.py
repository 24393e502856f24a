"""`anneal`: the clock tree and the parameters of highest likelihood."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

from coalmc.analyses.anneal import Summit, find_summit, without_priors
from coalmc.api.command_line import command_line
from coalmc.api.options import (
    Alignments,
    SamplingOptions,
    check_names,
    problem_from,
    settings_from,
    workers_from,
)
from coalmc.api.out_folder import check_out, output_folder
from coalmc.estimators.importance import Importance
from coalmc.outputs.best_tree import summit_document, summit_newick, summit_text, write_summit
from coalmc.outputs.progress import watcher_for
from coalmc.outputs.strict_json import plain
from coalmc.outputs.summary_json import warnings_document
from coalmc.runs.chunks import Job
from coalmc.runs.memory import affordable_workers
from coalmc.runs.watcher import announcing_compilation


@dataclass(frozen=True, eq=False, repr=False)
class BestTree:
    """What `anneal` returns.

    Attributes:
        folder: Where the files were written, if they were.
    """

    _summit: Summit
    _command: str
    folder: Path | None

    @property
    def log_likelihood(self) -> float:
        """The highest that was found."""
        return self._summit.log_likelihood

    @property
    def alpha(self) -> float | None:
        """The rate, or None without dates."""
        return self._summit.alpha

    @property
    def tree(self) -> str:
        """As Newick, in units of time or, without dates, in substitutions per site."""
        return summit_newick(self._summit)

    @property
    def parameters(self) -> dict[str, float]:
        """The free parameters and the tree's measures."""
        return dict(self._summit.parameters)

    @property
    def converged(self) -> bool:
        """Whether a second cooling reached the same height."""
        return self._summit.converged

    @property
    def warnings(self) -> list[dict[str, str]]:
        """Each has a `code` and a `message`."""
        return warnings_document(self._summit.notices)

    def to_dict(self) -> dict[str, Any]:
        """What `anneal.json` holds."""
        return dict(plain(summit_document(self._summit, self._command)))

    def __repr__(self) -> str:
        return summit_text(self._summit)


def anneal(alignment: Alignments, **options: Unpack[SamplingOptions]) -> BestTree:
    """Find the clock tree and the parameters of highest likelihood, by simulated annealing. No prior plays a part.

    Args:
        alignment: One alignment, in any form that `estimate` takes.
        **options: As for `estimate`. `chains` is the number of coolings, each from a start of its own.
            `estimator` and `ess` have no meaning here, and change nothing.
    """
    check_names(options, SamplingOptions)
    settings, watcher = settings_from(options), watcher_for(options.get("progress", False))
    check_out(options)
    command = command_line("anneal", alignment, {**options, "seed": settings.seed})
    with workers_from(options) as workers, announcing_compilation(watcher):
        problem = problem_from(alignment, options, watcher)
        job = Job(without_priors(problem), Importance)  # Its pilot is a chain of the same size.
        workers = affordable_workers(job, max(settings.chains, 2), workers)
        with output_folder(options, problem, "anneal") as folder:
            summit = find_summit(problem, settings, workers, watcher)
            if folder:
                write_summit(folder, summit, options.get("report", True), command)
    return BestTree(summit, command, folder)
