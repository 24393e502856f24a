"""Distance from the root against sampling date, and the sequences that lie far off the line.

The tree is built by parsimony, without the dates, so that a wrong date can't bend it. The points share
their ancestry and are not independent: this is a picture, and gives no p-value.
"""

from statistics import NormalDist

import numpy as np

from coalmc.analyses.checks.findings import Outlier, RootToTip
from coalmc.arrays import Floats
from coalmc.inputs.alignment import MISSING
from coalmc.likelihood.parsimony import parsimony_tree
from coalmc.problem import Locus
from coalmc.trees.forest import Forest
from coalmc.trees.genealogy import Genealogy
from coalmc.trees.regression import Regression, root_to_tip

# Most scatter about the line is shared with relatives. So a sequence is named if it lies far from the line, or is
# off it and far from where its relatives lie. Normal scatter puts any sequence off the line in this share of data
# sets, and far is one standard deviation more.
CHANCE = 0.05
RELATIVES = 6
LEAST_SD = 1.5  # changes; counts so small scatter more than their median deviation shows
FEWEST_TIPS = 8  # with fewer, there is no scatter to judge by
SD_PER_MAD = 1.4826


def regress(locus: Locus, time_zero: float) -> RootToTip:
    dates = sampling_dates(locus, time_zero)
    fit = root_to_tip(*parsimony_tree(locus.patterns, np.random.default_rng(0)), dates)
    total = float(np.var(fit.distances))
    return {
        "distances": fit.distances.tolist(),
        "slope": fit.slope,
        "intercept": fit.intercept,
        "r_squared": fit.slope**2 * float(np.var(dates)) / total if total > 0 else 0.0,
        "outliers": _outliers(locus, dates, fit),
    }


def sampling_dates(locus: Locus, time_zero: float) -> Floats:
    """The middle of each sample's range of dates."""
    return time_zero - (locus.youngest + locus.oldest) / 2


def _outliers(locus: Locus, dates: Floats, fit: Regression) -> list[Outlier]:
    """The worst first. Missing data hide changes, and an imprecise date leaves leeway: both are allowed for."""
    if len(dates) < FEWEST_TIPS or fit.slope <= 0:
        return []
    residuals = fit.distances - fit.intercept - fit.slope * dates
    missing = np.array([locus.patterns.counts[row == MISSING].sum() for row in locus.patterns.masks])
    hidden = np.where(residuals < 0, fit.distances.mean() * missing / locus.patterns.sites, 0)
    leeway = hidden + fit.slope * (locus.oldest - locus.youngest) / 2
    least_sd = LEAST_SD / locus.patterns.sites
    from_line = _scores(residuals, leeway, least_sd)
    from_relatives = _scores(residuals - _among_relatives(residuals, fit), leeway, least_sd)
    off = -NormalDist().inv_cdf(CHANCE / 2 / len(dates))
    far = (from_line > off + 1) | ((from_line > off) & (from_relatives > off + 1))
    shifts = residuals / fit.slope
    return [{"name": locus.names[tip], "shift": float(shifts[tip])} for tip in np.argsort(-from_line) if far[tip]]


def _scores(values: Floats, leeway: Floats, least_sd: float) -> Floats:
    """How far each lies from the median, beyond its leeway, in robust standard deviations."""
    deviations = np.abs(values - np.median(values))
    return np.asarray((deviations - leeway) / max(SD_PER_MAD * float(np.median(deviations)), least_sd))


def _among_relatives(values: Floats, fit: Regression) -> Floats:
    """For each tip, the median over the others that stand nearest to it when the tree is drawn."""
    place = Forest([Genealogy(fit.parent, fit.length, fit.length)]).tips_before[0, : len(values)]
    window = np.clip(place - RELATIVES // 2, 0, len(values) - RELATIVES - 1)[:, None] + np.arange(RELATIVES + 1)
    others = window[window != place[:, None]].reshape(-1, RELATIVES)
    return np.asarray(np.median(values[np.argsort(place)][others], axis=1))
