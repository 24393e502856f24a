"""`coalmc loglik`."""

import math
from dataclasses import dataclass
from typing import Annotated

from cyclopts import Group, Parameter

import coalmc
from coalmc.cli.options import AlignmentFile, JsonFlag, keywords
from coalmc.cli.printing import print_json, print_message, print_text


@Parameter(name="*", group=Group("Model", sort_key=1), show_default=False)
@dataclass(frozen=True, kw_only=True)
class LikelihoodFlags:
    model: Annotated[str | None, Parameter(metavar="NAME")] = None
    """jc69, k80, f81, hky (the default), tn93 or gtr."""
    gamma: Annotated[int | None, Parameter(metavar="K")] = None
    """Categories of rates across sites: 4 by default, 0 for one rate."""
    invariant: bool = False
    """Let a share of the sites be invariant."""
    fix: Annotated[tuple[str, ...], Parameter(metavar="NAME=VALUE")] = ()
    """Each parameter of the model, such as kappa=4. The branch lengths are multiplied by alpha, by default 1."""
    constant_sites: Annotated[str | None, Parameter(metavar="A,C,G,T")] = None
    """The counts of the constant columns that a SNP alignment leaves out."""


NO_FLAGS = LikelihoodFlags()


def loglik(
    alignment: AlignmentFile, tree: str, /, *, flags: LikelihoodFlags = NO_FLAGS, json: JsonFlag = False
) -> None:
    """Compute the log likelihood of an alignment on a given tree.

    Args:
        alignment: FASTA, PHYLIP, NEXUS or Clustal.
        tree: Newick or NEXUS with branch lengths, rooted or not.
    """
    value = coalmc.loglik(alignment, tree, **keywords(flags), progress=True)
    if value == -math.inf:
        print_message("The alignment is impossible on this tree: branches of length zero join different bases.")
    if json:
        print_json({"log_likelihood": value})
    else:
        print_text(f"log_likelihood  {value:.6f}")
