"""The data and the model together, checked against each other. Every estimator works on one of these."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from coalmc.arrays import Floats
from coalmc.errors import InputError, Notice
from coalmc.inputs.alignment import Alignment
from coalmc.inputs.dates import Dates
from coalmc.likelihood.patterns import Patterns, find_patterns
from coalmc.likelihood.sketch import sketch
from coalmc.model.model import Model
from coalmc.model.priors import Prior, parse_prior
from coalmc.model.scale import Scale, default_priors, find_scale
from coalmc.model.slots import CATALOGUE

_MOST_CELLS = 20


@dataclass(frozen=True, eq=False)
class Locus:
    """One alignment: its site patterns, and the least and greatest height of each tip."""

    names: tuple[str, ...]
    patterns: Patterns
    youngest: Floats
    oldest: Floats


@dataclass(frozen=True, eq=False)
class Problem:
    """Unlinked alignments, their sampling dates if any, and a model.

    A skygrid without a grid gets one from the data: `model` then holds it, and `grid_from_data` is true.
    Plug-ins are promised `quantities` and `to_dict`, and nothing else.
    """

    alignments: Sequence[Alignment]
    dates: Dates | None = None
    model: Model = field(default_factory=Model)
    constant_sites: Sequence[int] | None = None
    grid_from_data: bool = field(default=False, init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "alignments", tuple(self.alignments))
        if self.constant_sites is not None:
            self._check_constant_sites(self.constant_sites)
        if self.scale is Scale.TREE_HEIGHT and "log_pop_size" in self.model.fixed:
            raise InputError("tree_height and a fixed log_pop_size both set the scale of time. Drop one of them.")
        if self.model.population == "skygrid" and self.model.grid is None:
            object.__setattr__(self, "model", replace(self.model, grid=self._choose_grid()))
            object.__setattr__(self, "grid_from_data", True)

    @cached_property
    def loci(self) -> tuple[Locus, ...]:
        return tuple(
            Locus(alignment.names, find_patterns(alignment.masks, self.constant_sites), *self._heights(alignment.names))
            for alignment in self.alignments
        )

    @cached_property
    def dated(self) -> bool:
        """Whether the samples' dates differ."""
        return len(self._intervals) > 1

    @cached_property
    def time_zero(self) -> float | None:
        """The latest date that any sample can have."""
        return max((latest for _, latest in self._intervals), default=None)

    @cached_property
    def scale(self) -> Scale:
        return find_scale(self.model, self.dated, len(self.alignments))

    @cached_property
    def fixed(self) -> dict[str, tuple[float, ...]]:
        """The values of the fixed parameters."""
        implicit = {"pop_size": (1.0,)} if self.scale is Scale.COALESCENT else {}
        return implicit | {name: self.model.fixed_values(name) for name in self.model.fixed}

    @cached_property
    def priors(self) -> dict[str, Prior]:
        """The prior of each column that has one of its own, the defaults included."""
        texts = default_priors(self.model, self.scale) | dict(self.model.priors)
        return {
            column: parse_prior(name, texts[name], CATALOGUE[name].support)
            for name in self.model.parameters
            if name in texts and name not in self.fixed
            for column in self.model.columns(name)
        }

    @cached_property
    def quantities(self) -> tuple[str, ...]:
        """The columns that are reported: everything of interest that can vary."""
        free = [name for name in self.model.parameters if name not in self.fixed]
        scales = [name for name in ("alpha", "pop_size") if name in free]
        others = [
            column for name in free if name not in (*scales, "tree_height") for column in self.model.columns(name)
        ]
        trees = ["tree_height"] * ("tree_height" in free) + ["tree_length"] + ["root_date"] * self.dated
        if "tree_height" in self.fixed and len(self.alignments[0].names) == 2:
            trees = []
        trees = [column for name in trees for column in self.locus_columns(name)]
        rates = ["mean_rate", "rate_cv"] * (self.model.clock == "relaxed")
        return (*scales, *["theta"] * bool(scales), *trees, *rates, *others, "log_likelihood")

    def locus_columns(self, name: str) -> list[str]:
        """The columns of a quantity that each locus has: numbered from 1, if there are several."""
        count = len(self.alignments)
        return [name] if count == 1 else [f"{name}_{number}" for number in range(1, count + 1)]

    @property
    def headline(self) -> str:
        """The quantity that answers the user's question."""
        if self.scale is Scale.COALESCENT and "theta" in self.quantities:
            return "theta"
        return self.quantities[0]

    def unit(self, quantity: str) -> str | None:
        time = {Scale.DATES: self.model.time_unit, Scale.COALESCENT: "coalescent unit"}.get(self.scale)
        if time is None:
            named = self.model.time_unit != Model.time_unit
            time = self.model.time_unit if named else f"unit of {self.scale.value}"
        times = time.replace("unit", "units") if "unit" in time.split() else f"{time.removesuffix('s')}s"
        return {
            "alpha": f"substitutions/site/{time}",
            "mean_rate": f"substitutions/site/{time}",
            "theta": "differences/site",
            "growth_rate": f"1/{time}",
            "pop_size": times,
            "tree_height": times,
            "tree_length": times,
            "log_pop_size": f"log {times}",
            "root_date": f"{times} before present" if self.dates and self.dates.ages else time,
        }.get(quantity.rstrip("0123456789").removesuffix("_"))

    def to_dict(self) -> dict[str, Any]:
        """The `alignments`, `dates` and `model` as plain values, for an estimator that does its own arithmetic."""
        return {
            "alignments": [alignment.to_dict() for alignment in self.alignments],
            "dates": {name: list(span) for name, span in self.dates.intervals.items()} if self.dates else {},
            "model": self.model_document(),
        }

    def model_document(self) -> dict[str, Any]:
        """The model with every prior and fixed value, the defaults included, as the JSON outputs give it."""
        return asdict(self.model) | {
            "grid": self.model.grid and list(self.model.grid),
            "priors": {name: str(prior) for name, prior in self.priors.items()},
            "fixed": {name: values[0] if len(values) == 1 else list(values) for name, values in self.fixed.items()},
            "constant_sites": self.constant_sites and list(self.constant_sites),
        }

    @property
    def data_notices(self) -> tuple[Notice, ...]:
        """The warnings that came of reading the alignments and the dates."""
        sources: list[Alignment | Dates | None] = [*self.alignments, self.dates]
        return tuple(notice for source in sources if source for notice in source.notices)

    @property
    def notices(self) -> tuple[Notice, ...]:
        """Those of the data, and what a reader must know about the unit of time."""
        return self.data_notices + self._scale_notices()

    def _scale_notices(self) -> tuple[Notice, ...]:
        if self.scale is Scale.DATES:
            return ()
        if self.scale is Scale.COALESCENT:
            message = (
                "Without sampling dates that differ, sequences tell only theta = 2 × pop_size × alpha, and not a rate "
                "per year. For that, give --dates, or outside knowledge with --fix or --prior: pop_size, or "
                "tree_height (the root's age)."
            )
            return (Notice("theta-only", message),)
        message = (
            f"The scale of time comes from the {self.scale.value} that you gave, and alpha is only as right as that."
        )
        return (Notice("scale-from-user", message),)

    @cached_property
    def _intervals(self) -> set[tuple[float, float]]:
        if self.dates is None:
            return set()
        return {self.dates.intervals[name] for alignment in self.alignments for name in alignment.names}

    def _heights(self, names: Sequence[str]) -> tuple[Floats, Floats]:
        if self.dates is None or not self.dated:
            return np.zeros(len(names)), np.zeros(len(names))
        earliest, latest = np.array([self.dates.intervals[name] for name in names], float).T
        return self.time_zero - latest, self.time_zero - earliest

    def _check_constant_sites(self, counts: Sequence[int]) -> None:
        if len(counts) != 4 or any(count < 0 or count != int(count) for count in counts):
            raise InputError("--constant-sites: give four whole numbers, the constant columns of A, C, G and T.")
        if len(self.alignments) > 1:
            raise InputError("--constant-sites is for one alignment, but there are several. Give them in full.")

    def _choose_grid(self) -> tuple[float, ...]:
        """Even cells back to a rough root, about one for every four mergers."""
        root_height = self._rough_root_height()
        cells = int(np.clip(sum(len(locus.names) for locus in self.loci) // 4, 2, _MOST_CELLS))
        width = float(f"{root_height / cells:.2g}")
        return tuple(float(f"{width * cell:.6g}") for cell in range(1, cells))

    def _rough_root_height(self) -> float:
        if self.dated:
            loci = [(locus.patterns, (locus.youngest + locus.oldest) / 2) for locus in self.loci]
            _, trees = sketch(loci, lambda rate: self._stated("alpha") or rate, np.random.default_rng(0))
            return max(float(tree.height.max()) for tree in trees)
        return self._stated("tree_height") or 2 * (self._stated("pop_size") or self._prior_median("pop_size"))

    def _stated(self, name: str) -> float | None:
        if name == "tree_height" and name in self.model.priors:
            return self._prior_median(name)
        return self.fixed[name][0] if name in self.fixed else None

    def _prior_median(self, name: str) -> float:
        return float(self.priors[name].quantile(0.5))
