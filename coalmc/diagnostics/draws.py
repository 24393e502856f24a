"""What an estimator hands over after each chunk of work."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

from coalmc.arrays import Floats
from coalmc.trees.genealogy import Genealogy

Kind = Literal["chain", "independent", "weighted", "population"]
Trees = tuple[Genealogy, ...]  # one for each locus


@dataclass(frozen=True, eq=False)
class Draws:
    """Some rows of draws, with what is needed to judge them. A chunk may hold no row, and then needs no column.

    Attributes:
        values: A column for each of `problem.quantities`.
        trees: For some of the rows, their trees, as `draw_from_prior` gave them. Choose those rows at a steady rate
            and whatever their values, or else as `log_tree_threshold` says.
        kind: How the rows relate to the posterior, which settles how they are diagnosed. The same in every chunk.
            `chain`: successive states of a Markov chain. `independent`: exact draws. `weighted`: independent
            draws with importance weights. `population`: whole, independent populations of particles.
        warm_up: Whether the whole chunk is warm-up or a pilot run, which costs time but is no part of the estimate.
        log_weights: For `weighted`, each row's log of prior × likelihood / proposal density, with every constant,
            so that the mean weight is the evidence. For `population`, if the particles of a population are not
            equally weighted, their log weights up to a constant.
        counts: The work done in this chunk: `likelihood_evaluations`, `proposed` and `accepted`.
        trials: For `independent` and `weighted`, the number of proposals that the rows came from, if some gave
            no row because they were rejected or had no weight.
        log_envelope: For `independent` draws made by rejection from the prior, log c, where a proposal is accepted
            with probability likelihood / c. The evidence is c times the acceptance rate.
        log_evidences: For `population`, the log of each population's own unbiased estimate of the evidence.
            The rows are those populations, of equal size, one after another.
        log_tree_threshold: For `weighted`, log τ, if each row was given its trees with probability
            min(1, weight / τ). That keeps the trees that matter. τ may differ from chunk to chunk.
        unreached: For `weighted`, an estimate of the share of the posterior that the proposal all but never draws,
            if there is one. The weights can't show it. It widens the evidence's error, and can fail the run.
    """

    values: Mapping[str, Floats]
    trees: Mapping[int, Trees] = field(default_factory=dict)
    _: KW_ONLY
    kind: Kind = "chain"
    warm_up: bool = False
    log_weights: Floats | None = None
    counts: Mapping[str, float] = field(default_factory=dict)
    trials: int | None = None
    log_envelope: float | None = None
    log_evidences: Sequence[float] = ()
    log_tree_threshold: float = -math.inf
    unreached: float = 0.0

    @property
    def rows(self) -> int:
        """How many there are."""
        return len(next(iter(self.values.values()), ()))
