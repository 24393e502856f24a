"""`coalmc check`."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

import coalmc
from coalmc.cli.options import NO_WORKER_FLAGS, JsonFlag, WorkerFlags, keywords
from coalmc.cli.printing import print_json, print_message, print_text


def check(
    run: str,
    /,
    *,
    seed: Annotated[int | None, Parameter(metavar="N")] = None,
    max_time: Annotated[float | None, Parameter(metavar="SECONDS")] = None,
    workers: WorkerFlags = NO_WORKER_FLAGS,
    no_report: Annotated[bool, Parameter(show_default=False)] = False,
    json: JsonFlag = False,
) -> None:
    """Test a run's dates, priors and model.

    Args:
        run: The folder that `coalmc estimate` wrote. The findings are added to it, and to its report.
        seed: By default, the run's own.
        max_time: About the most seconds to spend.
        no_report: Don't write report.html.
    """
    from coalmc.outputs.checks_text import checks_text

    result = coalmc.check(run, seed=seed, max_time=max_time, report=not no_report, progress=True, **keywords(workers))
    text = checks_text(result._result)
    print_message("")
    if json:
        print_message(text)
        print_json(result.checks)
    else:
        print_text(text)
    print_message(f"The findings are in {Path(run, 'checks.json' if no_report else 'report.html')}")
