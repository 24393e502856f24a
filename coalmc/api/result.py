"""The result as Python users get it, and `load`.

`Estimate`, like `BestTree`, `Comparison` and `Curve`, is a narrow window on a record of the package's own. Whatever it
shows is promised for good, so the record has an underscore, and only `api` and `cli` reach for it.
"""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from coalmc.analyses.checks.quick import with_quick_checks
from coalmc.api.options import Place
from coalmc.errors import InputError
from coalmc.outputs.result_text import result_text
from coalmc.outputs.run_files import CHECKS, write_result
from coalmc.outputs.strict_json import plain
from coalmc.outputs.summary_json import summary_document, warnings_document
from coalmc.runs.checkpoint import read_run, write_checkpoint, write_problem
from coalmc.runs.conclusion import conclude
from coalmc.runs.folder import claim
from coalmc.runs.result import Result
from coalmc.runs.run import Run

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """What `estimate`, `resume`, `check` and `load` return.

    Attributes:
        folder: The run folder that it was written to or loaded from, if any.
    """

    _result: Result
    _run: Run
    folder: Path | None

    @property
    def converged(self) -> bool:
        """Whether the posterior was computed well enough to rely on."""
        return self._result.converged

    @property
    def warnings(self) -> list[dict[str, str]]:
        """Each has a `code`, which scripts may rely on, and a `message`, whose words may change."""
        return warnings_document(self._result.notices)

    @property
    def checks(self) -> dict[str, Any]:
        """What `checks.json` holds. It has all three checks once `check` has run."""
        return dict(plain(self._result.checks))

    @property
    def draws(self) -> pd.DataFrame:
        """The draws after warm-up: a column for each quantity, indexed by chain and state as in the logs."""
        import pandas as pd

        frames = {number: pd.DataFrame(dict(chain.values)) for number, chain in enumerate(self._result.chains, start=1)}
        return pd.concat(frames, names=["chain", "state"])

    def summary(self) -> pd.DataFrame:
        """A row for each quantity, with the figures that `summary.json` gives under `parameters`."""
        import pandas as pd

        unit = self._result.problem.unit
        rows = {name: asdict(summary) | {"unit": unit(name)} for name, summary in self._result.summaries.items()}
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("quantity")

    def to_dict(self) -> dict[str, Any]:
        """What `summary.json` holds."""
        return summary_document(self._result)

    def save(self, out: Place, *, force: bool = False, report: bool = True) -> None:
        """Write a run folder, as `coalmc estimate --out` does. An earlier run there is replaced only with `force`."""
        with claim(Path(out), force, "estimate") as folder:
            write_problem(folder, self._result.problem)
            write_checkpoint(folder, self._run)
            write_result(folder, self._result, report)

    def __repr__(self) -> str:
        return result_text(self._result)

    def _repr_html_(self) -> str:
        from coalmc.outputs.notebook import result_html

        return result_html(self._result)


def load(run: Place) -> Estimate:
    """Read a run folder: its result as of its last checkpoint, whether it has finished or not."""
    return estimate_of(read_run(Path(run)), Path(run))


def estimate_of(run: Run, folder: Path | None = None) -> Estimate:
    checks = _stored_checks(folder / CHECKS) if folder else {}
    result = with_quick_checks(replace(conclude(run), checks=checks))
    return Estimate(result, run, folder)


def _stored_checks(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_bytes()))
    except FileNotFoundError:
        return {}
    except (TypeError, ValueError):
        raise InputError(f"{path}: this file is damaged. Delete it, and run `coalmc check` again.") from None
