"""An alignment's distinct columns, and how often each occurs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coalmc.arrays import Bytes, Ints
from coalmc.inputs.summaries import BASE_MASKS, base_counts


@dataclass(frozen=True, eq=False)
class Patterns:
    """`masks[tip, pattern]` has a bit for each base that the tip may hold: A=1, C=2, G=4, T=8."""

    masks: Bytes
    counts: Ints

    def __len__(self) -> int:
        return len(self.counts)

    @property
    def sites(self) -> int:
        return int(self.counts.sum())

    @cached_property
    def base_counts(self) -> Ints:
        """For each base and pattern, the tips that certainly hold that base."""
        return base_counts(self.masks)

    @property
    def uncalled(self) -> float:
        """The share of the cells that are missing or ambiguous."""
        return float(1 - self.base_counts.sum(axis=0) @ self.counts / (len(self.masks) * self.sites))

    def variable(self) -> "Patterns":
        """The patterns that no single base explains."""
        chosen = np.flatnonzero(np.bitwise_and.reduce(self.masks, axis=0) == 0)
        return Patterns(self.masks.take(chosen, axis=1), self.counts[chosen])


def find_patterns(masks: Bytes, constant_sites: Sequence[int] | None = None) -> Patterns:
    """Collect equal columns, and count in the constant ones that were left out.

    The patterns are ordered by their commonest base and then by their first site. Neighbours then differ
    in few tips, even among runs of missing data, and pruning repeats only what differs.
    """
    counts = np.ones(masks.shape[1], np.int64)
    if constant_sites is not None:
        present = np.flatnonzero(constant_sites)
        masks = np.hstack([masks, np.tile(BASE_MASKS[present], (len(masks), 1))])
        counts = np.append(counts, np.asarray(constant_sites, np.int64)[present])
    first, pattern = _group_columns(masks)
    distinct = masks.take(first, axis=1)
    order = np.argsort(base_counts(distinct).argmax(axis=0), kind="stable")
    return Patterns(distinct.take(order, axis=1), np.bincount(pattern, counts).astype(np.int64)[order])


def _group_columns(masks: Bytes) -> tuple[Ints, Ints]:
    """The first site of each distinct column, and for each site the number of its column."""
    numbers: dict[bytes, int] = {}
    pattern = np.empty(masks.shape[1], np.int64)
    for start in range(0, masks.shape[1], 512):  # Strips keep the transposition within the cache.
        for site, column in enumerate(masks[:, start : start + 512].copy().T.copy(), start):
            pattern[site] = numbers.setdefault(column.tobytes(), len(numbers))
    return np.unique(pattern, return_index=True)[1], pattern
