"""`coalmc anneal`."""

import coalmc
from coalmc.cli.options import NO_RUN_FLAGS, AlignmentFile, JsonFlag, RunFlags
from coalmc.cli.printing import NOT_CONVERGED, print_result


def anneal(*alignment: AlignmentFile, flags: RunFlags = NO_RUN_FLAGS, json: JsonFlag = False) -> int:
    """Find the clock tree and the parameters of highest likelihood, with no prior.

    Args:
        alignment: One file of FASTA, PHYLIP, NEXUS or Clustal.
    """
    result = coalmc.anneal(alignment, **flags.keywords())
    print_result(result, json)
    return 0 if result.converged else NOT_CONVERGED
