"""`coalmc estimate`."""

import shlex
from typing import TYPE_CHECKING

import coalmc
from coalmc.cli.options import NO_RUN_FLAGS, AlignmentFile, JsonFlag, RunFlags
from coalmc.cli.printing import NOT_CONVERGED, print_message, print_result

if TYPE_CHECKING:
    from coalmc.api.result import Estimate


def estimate(*alignments: AlignmentFile, flags: RunFlags = NO_RUN_FLAGS, json: JsonFlag = False) -> int:
    """Estimate the mutation rate, with its 95% interval.

    Args:
        alignments: FASTA, PHYLIP, NEXUS or Clustal. Several files are unlinked loci.
    """
    return present(coalmc.estimate(alignments, **flags.keywords()), json)


def present(result: "Estimate", json: bool) -> int:
    """Print a result, and return the exit status that goes with it."""
    print_result(result, json)
    if result.converged:
        return 0
    if result.to_dict()["stopped_by"] == "time-limit":
        print_message(f"To sample for longer: coalmc resume {shlex.quote(str(result.folder))}")
    return NOT_CONVERGED
