"""What a run leaves: its draws, what they say, and whether to believe it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from coalmc.arrays import Floats
from coalmc.diagnostics.draws import Draws, Kind
from coalmc.diagnostics.findings import Evidence, Summary, Verdict, Weights
from coalmc.errors import Notice
from coalmc.runs.settings import Settings

if TYPE_CHECKING:
    from coalmc.problem import Problem

Stop = Literal["converged", "time-limit", "hopeless", "interrupted"]


@dataclass(frozen=True)
class Cost:
    """The time spent sampling, compilation apart, and the sums of the estimator's own counts of work."""

    cpu_seconds: float = 0.0
    wall_seconds: float = 0.0
    counts: Mapping[str, float] = field(default_factory=dict)

    @property
    def acceptance_rate(self) -> float:
        proposed = self.counts.get("proposed", 0)
        return self.counts.get("accepted", 0) / proposed if proposed else math.nan


@dataclass(frozen=True)
class Source:
    """An input file, or an object that stood in for one."""

    name: str
    sha256: str | None


@dataclass(frozen=True)
class Provenance:
    """Where a result came from. `command` repeats the run."""

    version: str
    seed: int
    command: str = ""
    inputs: tuple[Source, ...] = ()


@dataclass(frozen=True)
class Milestone:
    """The estimate of the headline quantity's mean, as it stood after so much time."""

    cpu_seconds: float
    wall_seconds: float
    mean: float
    mcse: float
    ess: float


@dataclass(frozen=True)
class LocusEstimate:
    """The headline quantity from a run of one locus alone."""

    name: str
    summary: Summary
    converged: bool


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """A finished run.

    Attributes:
        kind: What the estimator made. Whatever it was, `chains` holds unweighted draws.
        chains: The draws after warm-up, with the trees of some rows: the very rows of the logs. Markov chains are
            equally long; the draws of other estimators are resampled and dealt out. There may be no row at all.
        summaries: For each of `problem.quantities`.
        clade_gap: The largest difference between two chains in the frequency of a clade.
        notices: The warnings about the inputs, the problem and the run.
        history: Error against time, if the settings asked for it.
        loci: With several loci, what each says alone.
        checks: Each check's findings by its name, as plain JSON values.
    """

    problem: Problem
    settings: Settings
    kind: Kind
    chains: tuple[Draws, ...]
    summaries: Mapping[str, Summary]
    verdict: Verdict
    provenance: Provenance
    stop: Stop = "converged"
    cost: Cost = field(default_factory=Cost)
    notices: tuple[Notice, ...] = ()
    log_evidence: Evidence | None = None
    weights: Weights | None = None
    clade_gap: float = math.nan
    history: tuple[Milestone, ...] = ()
    loci: tuple[LocusEstimate, ...] = ()
    checks: Mapping[str, Any] = field(default_factory=dict)

    @property
    def converged(self) -> bool:
        return self.verdict.converged

    @property
    def headline(self) -> Summary:
        """The summary of `alpha`, or of `theta` where that is all that the data can tell."""
        return self.summaries.get(self.problem.headline, Summary())

    def column(self, name: str) -> Floats:
        """One quantity's draws, chain after chain."""
        return np.concatenate([chain.values[name] for chain in self.chains])
