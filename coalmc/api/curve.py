"""`curve`: the likelihood of the mutation rate."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from coalmc.analyses.curve.grid import given_grid
from coalmc.analyses.curve.whole import Likelihoods, check_curve, trace_curve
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
from coalmc.outputs.likelihood_curve import curve_columns, curve_document, curve_text, write_curve
from coalmc.outputs.progress import watcher_for
from coalmc.outputs.strict_json import plain
from coalmc.outputs.summary_json import warnings_document
from coalmc.runs.watcher import announcing_compilation

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Curve:
    """What `curve` returns.

    Attributes:
        folder: Where the files were written, if they were.
    """

    _likelihoods: Likelihoods
    _command: str
    folder: Path | None

    @property
    def mle(self) -> float | None:
        """The `alpha` of highest likelihood within the grid, or None if no point can be trusted."""
        return self._likelihoods.mle

    @property
    def interval(self) -> tuple[float | None, float | None]:
        """The 95% likelihood interval. An end that the grid does not reach is None."""
        return self._likelihoods.interval

    @property
    def converged(self) -> bool:
        """Whether every point can be trusted."""
        return self._likelihoods.converged

    @property
    def warnings(self) -> list[dict[str, str]]:
        """Each has a `code` and a `message`."""
        return warnings_document(self._likelihoods.notices)

    def summary(self) -> pd.DataFrame:
        """A row for each point, as in `curve.csv`: `alpha`, `log_likelihood`, `se` and `trusted`."""
        import pandas as pd

        return pd.DataFrame(curve_columns(self._likelihoods))

    def to_dict(self) -> dict[str, Any]:
        """What `curve.json` holds."""
        return dict(plain(curve_document(self._likelihoods, self._command)))

    def __repr__(self) -> str:
        return curve_text(self._likelihoods)


def curve(
    alignment: Alignments, *, alpha: Sequence[float] | float | str | None = None, **options: Unpack[SamplingOptions]
) -> Curve:
    """Measure log p(S | α) on a grid, with the trees and the other free parameters integrated over their priors.

    Args:
        alignment: As for `estimate`.
        alpha: The grid. By default, one that spans where the likelihood is high.
        **options: As for `estimate`. `ess` and `chains` (here 1 by default) are each point's, and `max_time` is for
            the whole curve. The `estimator` must report the evidence; by default a short trial chooses one.
    """
    check_names(options, SamplingOptions)
    settings, watcher = settings_from(options, chains=1), watcher_for(options.get("progress", False))
    grid = None if alpha is None else given_grid(alpha)
    check_out(options)
    command = command_line("curve", alignment, {**options, "seed": settings.seed})
    command += "" if grid is None else f" --alpha {','.join(map(str, grid.tolist()))}"
    with workers_from(options) as workers, announcing_compilation(watcher):
        problem = problem_from(alignment, options, watcher)
        check_curve(problem, options.get("estimator"))
        with output_folder(options, problem, "curve") as folder:
            found = trace_curve(problem, grid, options.get("estimator"), settings, workers, watcher)
            if folder:
                write_curve(folder, found, options.get("report", True), command)
    return Curve(found, command, folder)
