"""A bounded sample of an endless stream of rows: each row comes with a key, and those of lowest key stay."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from coalmc.arrays import Floats, Ints
from coalmc.diagnostics.draws import Draws, Kind, Trees
from coalmc.trees.genealogy import Genealogy

MOST_ROWS = 200_000
MOST_TREES = 2_000
MOST_NODES = 3_000_000  # in all the trees that a run keeps: 72 MB
FEWEST_TREES = 20  # for each chain, however large they are
MOST_PARTS = 16  # A checkpoint is slow to write many small arrays.
SLACK = 1.2  # how far a reservoir overfills before it is cut back


@dataclass(frozen=True)
class Rows:
    """Rows of draws. A `label` is a row's place in its chain, or its log weight.

    `values` is rows × quantities. `trees` is rows × 3 × nodes: the parents, heights and rates of the nodes of
    all loci, one locus after another. Rows without trees have no nodes.
    """

    keys: Floats
    labels: Floats
    values: Floats
    trees: Floats

    def __len__(self) -> int:
        return len(self.keys)

    def take(self, chosen: Ints | NDArray[np.bool_]) -> "Rows":
        places = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
        return Rows(*(array.take(places, axis=0) for array in (self.keys, self.labels, self.values, self.trees)))

    def lowest(self, count: int) -> "Rows":
        """The `count` rows of lowest key, in their own order."""
        return self if count >= len(self) else self.take(np.sort(np.argpartition(self.keys, count)[:count]))


@dataclass(frozen=True)
class Layout:
    """The shape of a run's draws: its quantities, the tips of each locus, and the number of chains."""

    quantities: tuple[str, ...]
    tips: tuple[int, ...]
    chains: int

    @property
    def nodes(self) -> int:
        return sum(2 * tips - 1 for tips in self.tips)

    @property
    def most_trees(self) -> int:
        return min(MOST_TREES, max(MOST_NODES // self.nodes, FEWEST_TREES * self.chains))

    def table(self, draws: Draws) -> Floats:
        """The values as rows × quantities."""
        return np.stack([draws.values[name] for name in self.quantities], axis=1, dtype=float)

    def rows(self, keys: Floats, labels: Floats, values: Floats, trees: Sequence[Trees] = ()) -> Rows:
        packed = np.empty((len(keys), 3, self.nodes if trees else 0))
        for target, loci in zip(packed, trees):
            np.concatenate([(tree.parent, tree.height, tree.rate) for tree in loci], axis=1, out=target)
        return Rows(keys, labels, values, packed)

    def no_rows(self) -> Rows:
        return self.rows(np.empty(0), np.empty(0), np.empty((0, len(self.quantities))))

    def draws(self, kind: Kind, values: Floats, tree_rows: Ints, trees: Floats) -> Draws:
        """The reverse of `table` and `rows`."""
        columns = dict(zip(self.quantities, np.ascontiguousarray(values.T)))
        return Draws(columns, {int(row): self._unpack(packed) for row, packed in zip(tree_rows, trees)}, kind=kind)

    def _unpack(self, packed: Floats) -> Trees:
        loci = np.split(packed, np.cumsum([2 * tips - 1 for tips in self.tips[:-1]], dtype=int), axis=1)
        return tuple(Genealogy(parent.astype(np.int64), height, rate) for parent, height, rate in loci)


@dataclass
class Reservoir:
    """Holds every row that it has been offered whose key is under `threshold`, which falls as the reservoir fills."""

    capacity: int
    seen: int = 0
    threshold: float = math.inf
    parts: list[Rows] = field(default_factory=list)

    def __len__(self) -> int:
        return sum(map(len, self.parts))

    def add(self, rows: Rows) -> None:
        self.seen += len(rows)
        kept = rows.take(rows.keys < self.threshold)
        if len(kept):
            self.parts.append(kept)
        if len(self) > SLACK * self.capacity:
            held = self._joined()
            self.threshold = float(np.partition(held.keys, self.capacity)[self.capacity])
            self.parts = [held.take(held.keys < self.threshold)]
        elif len(self.parts) > MOST_PARTS:
            self._joined()

    def rows(self, layout: Layout) -> Rows:
        return self._joined() if self.parts else layout.no_rows()

    def _joined(self) -> Rows:
        if len(self.parts) > 1:
            columns = zip(*((part.keys, part.labels, part.values, part.trees) for part in self.parts))
            self.parts = [Rows(*map(np.concatenate, columns))]
        return self.parts[0]
