"""`loglik`: the likelihood of an alignment on a given tree."""

from collections.abc import Mapping, Sequence
from typing import TypedDict, Unpack

from coalmc.api.options import Place, check_names, constant_sites_from, model_from
from coalmc.errors import InputError
from coalmc.inputs.alignment_reader import AlignmentLike, read_alignment
from coalmc.inputs.decoding import Document
from coalmc.inputs.tree_reader import BranchTree, read_tree, tree_of
from coalmc.likelihood.given_tree import log_likelihood_on
from coalmc.likelihood.patterns import find_patterns
from coalmc.model.model import Model
from coalmc.outputs.progress import watcher_for
from coalmc.runs.watcher import announcing_compilation

_EXAMPLES = {
    "kappa": "4",
    "rates": "1,4,1,1,4,1",
    "freqs": "0.3,0.2,0.2,0.3",
    "gamma_shape": "0.5",
    "p_invariant": "0.2",
}


class LikelihoodOptions(TypedDict, total=False):
    model: str
    gamma: int
    invariant: bool
    fix: Mapping[str, float | Sequence[float] | str] | Sequence[str]
    constant_sites: Sequence[int] | str | None
    progress: bool


def loglik(alignment: AlignmentLike, tree: Place, **options: Unpack[LikelihoodOptions]) -> float:
    """The natural log of the probability of an alignment on a tree, by Felsenstein's pruning.

    Args:
        alignment: As for `estimate`.
        tree: A Newick or NEXUS file, or Newick text. It may be rooted or not, and have polytomies.
        **options: `model`, `gamma`, `invariant`, `constant_sites` and `progress`, as for `estimate`. `fix` must give
            every parameter of the substitution model. Branch lengths are multiplied by `alpha`, by default 1.

    Returns:
        The log likelihood. It is minus infinity if different bases are joined by branches of length zero.

    Raises:
        InputError: If a file or an option can't be used.
    """
    check_names(options, LikelihoodOptions)
    model, constant_sites = model_from(options), constant_sites_from(options)
    _check_fixed(model)
    sequences = read_alignment(alignment)
    branches = _read(tree, sequences.names)
    patterns = find_patterns(sequences.masks, constant_sites)
    with announcing_compilation(watcher_for(options.get("progress", False))):
        return log_likelihood_on(patterns, branches.parent, branches.length, model)


def _check_fixed(model: Model) -> None:
    for name in model.fixed.keys() - {"alpha", *_EXAMPLES}:
        raise InputError(f"--fix {name}: the likelihood on a given tree does not depend on {name}. Drop it.")
    examples = _EXAMPLES | ({"kappa": "4,6"} if model.substitution == "tn93" else {})
    if free := [name for name in model.parameters if name in examples and name not in model.fixed]:
        options = " ".join(f"--fix {name}={examples[name]}" for name in free)
        raise InputError(
            f"loglik estimates nothing, and this model needs {', '.join(free)}. Give values, such as {options}; "
            "or take a model without parameters: --model jc69 --gamma 0."
        )


def _read(tree: Place, names: Sequence[str]) -> BranchTree:
    if isinstance(tree, str) and tree.rstrip().endswith(";") and "(" in tree:
        return tree_of(Document("tree", tree.encode()), names)
    return read_tree(tree, names)
