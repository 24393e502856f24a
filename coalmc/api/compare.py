"""`compare`: the estimators on one problem."""

from __future__ import annotations

import math
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from coalmc.analyses.compare import Race, run_race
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
from coalmc.errors import InputError
from coalmc.estimators.registry import estimator_names, find_estimator
from coalmc.outputs.comparison import race_document, race_text, write_race
from coalmc.outputs.progress import watcher_for
from coalmc.outputs.strict_json import plain
from coalmc.runs.watcher import announcing_compilation

if TYPE_CHECKING:
    import pandas as pd

SECONDS_EACH = 10.0


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """What `compare` returns.

    Attributes:
        folder: Where the files were written, if they were.
    """

    _race: Race
    folder: Path | None

    @property
    def history(self) -> pd.DataFrame:
        """Error against time: a row for each moment at which an `estimator` was judged, its end last.

        The other columns are `cpu_seconds`, and the headline quantity's `mean`, `mcse` and `ess` at that moment.
        """
        import pandas as pd

        results = self._race.results.items()
        rows = [{"estimator": name, **vars(moment)} for name, result in results for moment in result.history]
        return pd.DataFrame(rows, columns=["estimator", "cpu_seconds", "mean", "mcse", "ess"])

    def summary(self) -> pd.DataFrame:
        """A row for each estimator, as in `compare.csv`. The ESS is the smallest of any quantity."""
        import pandas as pd

        return pd.DataFrame(self._race.rows()).set_index("estimator")

    def to_dict(self) -> dict[str, Any]:
        """What `compare.json` holds."""
        return dict(plain(race_document(self._race)))

    def __repr__(self) -> str:
        return race_text(self._race)


def compare(
    alignment: Alignments, *, estimators: Sequence[str] | str | None = None, **options: Unpack[SamplingOptions]
) -> Comparison:
    """Run several estimators on one problem, one after another, each for the same time.

    Args:
        alignment: As for `estimate`.
        estimators: Their names. By default all, the plug-ins included.
        **options: As for `estimate`. `max_time` is each estimator's, and 10 s by default. Each uses all of it,
            unless `ess` is given and reached.
    """
    check_names(options, SamplingOptions)
    settings = settings_from(options, max_time=SECONDS_EACH, ess=math.inf)
    chosen, watcher = _chosen(estimators, options.get("estimator")), watcher_for(options.get("progress", False))
    if settings.max_time == settings.ess == math.inf:
        raise InputError("--max-time inf: the first estimator would never stop. Give a time, or --ess.")
    check_out(options)
    command = command_line("compare", alignment, {**options, "estimator": None, "seed": settings.seed})
    command += f" --estimators {shlex.quote(','.join(chosen))}" * bool(chosen)
    with workers_from(options) as workers, announcing_compilation(watcher):
        problem = problem_from(alignment, options, watcher)
        check_estimable(problem)
        with output_folder(options, problem, "compare") as folder:
            race = run_race(problem, chosen or estimator_names(), settings, workers, watcher, command)
            if folder:
                write_race(folder, race, options.get("report", True), command)
    return Comparison(race, folder)


def _chosen(estimators: Sequence[str] | str | None, one_more: str | None) -> list[str]:
    listed = estimators.split(",") if isinstance(estimators, str) else estimators or ()
    names = list(dict.fromkeys(str(name).strip() for name in (*listed, *filter(None, [one_more]))))
    for name in names:
        find_estimator(name)
    return names
