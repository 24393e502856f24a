"""A bound on the likelihood that holds for every tree and every value of the parameters.

Given those, the columns are independent draws from one distribution over patterns. No distribution explains
n_k columns of pattern k, among L, better than their own frequencies do, so the likelihood is at most
∏ (n_k / L)^n_k. Two things are added to that:

- If relabelling the bases leaves the model as it is, the m patterns that one pattern can become are equally
  likely. They are pooled, and a pool of n columns is bounded by (n / (m L))^n.
- Patterns exclude one another only if they speak of the same tips. So columns are grouped by which tips they
  call, and each group is bounded by itself. An ambiguous base counts as missing, which can only raise the likelihood.
"""

import math
from collections import Counter, defaultdict
from itertools import permutations

import numpy as np

from coalmc.arrays import Bytes
from coalmc.inputs.alignment import MISSING
from coalmc.inputs.summaries import BASE_MASKS
from coalmc.likelihood.patterns import Patterns
from coalmc.model.substitution import BASES


def log_envelope(patterns: Patterns, substitution: str) -> float:
    relabellings = _relabellings(substitution)
    groups: defaultdict[bytes, Counter[tuple[bytes, int]]] = defaultdict(Counter)
    for column, count in zip(patterns.masks.T, patterns.counts.tolist()):
        images = {image.tobytes() for image in relabellings[:, column]}
        called = relabellings[0, column] != MISSING
        groups[called.tobytes()][min(images), len(images)] += count
    total = 0.0
    for pools in groups.values():
        columns = pools.total()
        total += sum(count * math.log(count / (size * columns)) for (_, size), count in pools.items())
    return total


def _relabellings(substitution: str) -> Bytes:
    """A row for each symmetry of the model, with what becomes of each mask."""
    orders = list(permutations(range(BASES)))
    if substitution == "k80":  # A transition must stay one.
        orders = [order for order in orders if abs(order[0] - order[2]) == 2]
    elif substitution != "jc69":
        orders = orders[:1]
    table = np.full((len(orders), MISSING + 1), MISSING, np.uint8)
    table[:, BASE_MASKS] = BASE_MASKS[np.array(orders)]
    return table
