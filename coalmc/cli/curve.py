"""`coalmc curve`."""

from typing import Annotated

from cyclopts import Parameter

import coalmc
from coalmc.cli.options import NO_RUN_FLAGS, AlignmentFile, JsonFlag, RunFlags
from coalmc.cli.printing import NOT_CONVERGED, print_result


def curve(
    *alignments: AlignmentFile,
    alpha: Annotated[str | None, Parameter(metavar="A1,A2,...")] = None,
    flags: RunFlags = NO_RUN_FLAGS,
    json: JsonFlag = False,
) -> int:
    """Measure the likelihood of the rate on a grid, and find its maximum.

    Args:
        alignments: FASTA, PHYLIP, NEXUS or Clustal. Several files are unlinked loci.
        alpha: The grid. By default, one that spans where the likelihood is high.
    """
    result = coalmc.curve(alignments, alpha=alpha, **flags.keywords())
    print_result(result, json)
    return 0 if result.converged else NOT_CONVERGED
