"""What is compared between the data and the simulations, and what a misfit in each suggests."""

import math
from dataclasses import dataclass

import numpy as np

from coalmc.arrays import Bytes, Floats, Ints
from coalmc.inputs.alignment import MISSING
from coalmc.inputs.summaries import BASE_MASKS, base_counts, summarise
from coalmc.jit.compiler import kernel
from coalmc.trees.genealogy import Genealogy
from coalmc.trees.regression import parents_first

COMMON = 0.2  # the share of the samples that carry a common variant


@dataclass(frozen=True)
class Statistic:
    """`above` and `below` name the likely cause when the data lie on that side of the simulations."""

    noun: str
    unit: str
    above: str
    below: str


STATISTICS = {
    "segregating_sites": Statistic("segregating sites", "Sites", "history", "history"),
    "singletons": Statistic("singletons", "Share of variants", "growth", "structure"),
    "common_variants": Statistic("common variants", "Share of variants", "structure", "growth"),
    "tajimas_d": Statistic("Tajima's D", "D", "structure", "growth"),
    "r2": Statistic("R₂", "Low on a star-like tree", "structure", "growth"),
    "base_composition": Statistic("base composition", "Distance from equal shares", "composition", "composition"),
    "composition_spread": Statistic("composition by sequence", "χ² for each sequence", "lineages", "substitution"),
    "homoplasy": Statistic("homoplasy", "Repeats for each change", "recombination", "substitution"),
    "clock_scatter": Statistic("scatter about the clock", "Deviance for each branch", "clock", "substitution"),
}


@dataclass(frozen=True, eq=False)
class Sites:
    """An alignment as its segregating columns, and the number of other sites that hold each base."""

    masks: Bytes
    constant: Ints


def population_statistics(sites: Sites) -> dict[str, float]:
    counts = base_counts(sites.masks)
    rarer, segregating = _rarer_copies(counts), counts.shape[1]
    tajimas_d = summarise(sites.masks).tajimas_d if segregating else None
    return {
        "segregating_sites": segregating,
        "singletons": _ratio(np.sum(rarer == 1), segregating),
        "common_variants": _ratio(np.sum(rarer >= COMMON * counts.sum(axis=0)), segregating),
        "tajimas_d": math.nan if tajimas_d is None else tajimas_d,
        "r2": _r2(sites.masks, counts),
    }


def substitution_statistics(sites: Sites, tree: Genealogy) -> dict[str, float]:
    counts = base_counts(sites.masks)
    composition = sites.constant + (counts / counts.sum(axis=0)).sum(axis=1)
    changes = parsimony_changes(sites.masks, tree)
    fewest = int(np.count_nonzero(counts)) - counts.shape[1]
    return {
        "base_composition": _ratio(np.abs(composition - composition.mean()).sum() / 2, composition.sum()),
        "composition_spread": _composition_spread(sites.masks),
        "homoplasy": _ratio(changes.sum() - fewest, changes.sum()),
        "clock_scatter": _deviance(changes, tree.durations * tree.rate),
    }


def spectrum_classes(tips: int) -> Ints:
    """The fewest copies in each class of the folded spectrum: 1, 2, 3, 5, 9, 17, ..."""
    starts = np.append(1, 2 ** np.arange(tips.bit_length()) + 1)
    return np.asarray(starts[starts <= max(tips // 2, 1)])


def spectrum(sites: Sites, classes: Ints) -> Ints:
    """The segregating sites in each class."""
    rarer = _rarer_copies(base_counts(sites.masks))
    return np.bincount(np.searchsorted(classes, rarer, side="right") - 1, minlength=len(classes))


def parsimony_changes(masks: Bytes, tree: Genealogy) -> Ints:
    """The changes on each branch in one of the histories that need the fewest."""
    sets, changes = np.empty((len(tree.parent), masks.shape[1]), np.uint8), np.zeros(len(tree.parent), np.int64)
    sets[: tree.tips] = masks
    order = np.array(parents_first(tree.parent))
    _fitch(sets, order[order >= tree.tips], tree.children(), changes)
    return changes


@kernel
def _fitch(sets: Bytes, ancestors: Ints, children: Ints, changes: Ints) -> None:
    """Fitch's sets upwards; then downwards, each node keeps its parent's base if it can, or else takes its lowest."""
    for place in range(len(ancestors) - 1, -1, -1):
        node = ancestors[place]
        left, right = children[node, 0], children[node, 1]
        for site in range(sets.shape[1]):
            both = sets[left, site] & sets[right, site]
            sets[node, site] = both if both else sets[left, site] | sets[right, site]
    for site in range(sets.shape[1]):
        sets[ancestors[0], site] &= ~sets[ancestors[0], site] + 1
    for node in ancestors:
        for side in range(2):
            child, count = children[node, side], 0
            for site in range(sets.shape[1]):
                kept = sets[child, site] & sets[node, site]
                count += kept == 0
                sets[child, site] = kept if kept else sets[child, site] & (~sets[child, site] + 1)
            changes[child] = count


def _ratio(part: float, whole: float) -> float:
    return float(part / whole) if whole > 0 else math.nan


def _rarer_copies(counts: Ints) -> Ints:
    return np.asarray(counts.sum(axis=0) - counts.max(axis=0))


def _r2(masks: Bytes, counts: Ints) -> float:
    """How far each sequence's singletons are from half the mean pairwise difference, as they would be on a star.

    It sees growth in fewer data than Tajima's D does (Ramos-Onsins and Rozas 2002, Mol. Biol. Evol. 19:2092).
    """
    called = counts.sum(axis=0)
    differences = ((called**2 - (counts**2).sum(axis=0)) / (called * (called - 1))).sum()
    lone_bases = (BASE_MASKS @ (counts == 1)).astype(np.uint8)
    singletons = np.count_nonzero((masks & lone_bases == masks) & (masks != MISSING), axis=1)
    return _ratio(math.sqrt(np.mean((singletons - differences / 2) ** 2)), masks.shape[1])


def _composition_spread(masks: Bytes) -> float:
    """Pearson's χ² for the table of sequences against bases, over the segregating sites."""
    table = np.array([np.count_nonzero(masks == mask, axis=1) for mask in BASE_MASKS])
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / max(table.sum(), 1)
    possible = expected > 0
    return _ratio(((table - expected)[possible] ** 2 / expected[possible]).sum(), len(masks) * possible.any())


def _deviance(changes: Ints, lengths: Floats) -> float:
    """Poisson's, against changes spread over the branches in proportion to their lengths."""
    seen = (changes > 0) & (lengths > 0)
    if not seen.any():
        return math.nan
    expected = lengths[seen] * changes.sum() / lengths.sum()
    return float(2 * (changes[seen] * np.log(changes[seen] / expected)).sum() / (len(changes) - 1))
