"""`coalmc export-beast`."""

from typing import Annotated

from cyclopts import Parameter

import coalmc
from coalmc.cli.options import NO_DATA_FLAGS, NO_MODEL_FLAGS, AlignmentFile, DataFlags, ModelFlags, keywords
from coalmc.cli.printing import print_message


def export_beast(
    *alignments: AlignmentFile,
    data: DataFlags = NO_DATA_FLAGS,
    model: ModelFlags = NO_MODEL_FLAGS,
    steps: Annotated[int, Parameter(metavar="N")] = 10_000_000,
    out: Annotated[str | None, Parameter(metavar="FILE")] = None,
    force: Annotated[bool, Parameter(show_default=False)] = False,
) -> None:
    """Write the same analysis as XML for BEAST.

    Args:
        alignments: FASTA, PHYLIP, NEXUS or Clustal. Several files are unlinked loci.
        steps: The length of BEAST's chain.
        out: The file to write. Without it, the XML goes to standard output.
        force: Replace that file if it exists.
    """
    xml = coalmc.export_beast(alignments, out=out, force=force, steps=steps, progress=True, **keywords(data, model))
    if out is None:
        print(xml, end="", flush=True)
    else:
        print_message(f"Wrote {out}")
