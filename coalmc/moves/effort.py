"""What pruning costs in nominal seconds. These follow from counts, so that the clock never changes a draw."""

import math

from coalmc.moves.chain import Chain

# In nanoseconds. Only their ratios matter, but they are near the truth for a core of 2023.
MESSAGE, MATRIX, _PROCESS, _GAMMA_QUANTILE = 10, 45, 300, 500


def sweep_seconds(chain: Chain, nodes: int, blocks: float) -> float:
    """Sending a message along each of so many branches, for so many blocks of patterns."""
    return 1e-9 * len(chain.process.category_rate) * nodes * (MATRIX + MESSAGE * blocks)


def pruning_seconds(chain: Chain) -> float:
    """One pass over all loci. From block to block it computes only the paths from changed tips to the root."""
    seconds = 1e-9 * (_PROCESS + _GAMMA_QUANTILE * (chain.process.gamma_categories - 1))
    for gene in chain.genes:
        nodes, columns = len(gene.tree.parent), gene.pruner.columns
        seconds += sweep_seconds(chain, nodes, min(columns.blocks, len(columns.changed_tip) * math.log2(nodes) / nodes))
    return seconds
