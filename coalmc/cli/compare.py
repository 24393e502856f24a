"""`coalmc compare`."""

from typing import Annotated

from cyclopts import Parameter

import coalmc
from coalmc.cli.options import NO_RUN_FLAGS, AlignmentFile, JsonFlag, RunFlags
from coalmc.cli.printing import print_result


def compare(
    *alignments: AlignmentFile,
    estimators: Annotated[str | None, Parameter(metavar="A,B,...")] = None,
    flags: RunFlags = NO_RUN_FLAGS,
    json: JsonFlag = False,
) -> None:
    """Race the estimators on one problem, each for --max-time: here 10 s by default.

    Args:
        alignments: FASTA, PHYLIP, NEXUS or Clustal. Several files are unlinked loci.
        estimators: By default all, the plug-ins included.
    """
    result = coalmc.compare(alignments, estimators=estimators, **flags.keywords())
    print_result(result, json)
