"""Whether a run fits in memory, and with how many workers."""

from concurrent.futures import Executor
from contextlib import suppress

from coalmc.diagnostics.reservoir import MOST_ROWS
from coalmc.errors import InputError
from coalmc.inputs.limits import require_memory
from coalmc.runs.chunks import Job
from coalmc.runs.processes import usable_cores
from coalmc.runs.supply import Workers

PROCESS_BYTES = 150e6  # the interpreter, the libraries and the compiled code
COPIES_OF_ROWS = 4  # while they are diagnosed and written


def affordable_workers(job: Job, chains: int, asked: Workers | None) -> Workers:
    """As many as were asked for, or else as many as there are cores and memory for; never more than the chains.

    An executor's memory is its own affair, so it is returned as it is.
    """
    if isinstance(asked, Executor):
        return asked
    most = min(asked or usable_cores(), chains)
    for workers in range(most, 1, -1) if asked is None else ():
        with suppress(InputError):
            return _require(job, workers)
    return _require(job, most if asked else 1)


def _require(job: Job, workers: int) -> int:
    problem = job.problem
    data = sum(alignment.masks.nbytes for alignment in problem.alignments)
    patterns = sum(locus.patterns.masks.nbytes for locus in problem.loci)
    rows = COPIES_OF_ROWS * 8 * MOST_ROWS * len(problem.quantities)
    each = job.factory.memory(problem) if hasattr(job.factory, "memory") else patterns
    needed = data + patterns + rows + workers * (PROCESS_BYTES + each)
    require_memory(needed, "This run" if workers == 1 else f"This run, with --workers {workers},")
    return workers
