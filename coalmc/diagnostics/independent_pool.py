"""Exact, independent draws, such as those of rejection sampling."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from coalmc.diagnostics import reasons
from coalmc.diagnostics.draws import Draws
from coalmc.diagnostics.findings import Diagnosis, Evidence, Summary, Verdict
from coalmc.diagnostics.intervals import describe
from coalmc.diagnostics.reservoir import MOST_ROWS, Layout, Reservoir
from coalmc.diagnostics.trace import Trace


@dataclass
class IndependentPool:
    """One trace for all streams, since their draws are alike. Each row counts as one effective draw."""

    layout: Layout
    trace: Trace
    trials: int = 0
    log_envelope: float | None = None

    @classmethod
    def empty(cls, layout: Layout) -> "IndependentPool":
        return cls(layout, Trace(Reservoir(MOST_ROWS), Reservoir(layout.most_trees)))

    @property
    def size(self) -> int:
        return self.trace.rows.seen

    @property
    def warming_up(self) -> bool:
        return self.trace.warm_up

    def add(self, chain: int, draws: Draws, rng: np.random.Generator) -> None:
        if not draws.warm_up:
            self.trace.add(self.layout, draws)
            self.trials += draws.rows if draws.trials is None else draws.trials
            self.log_envelope = draws.log_envelope

    def could_reach(self, target: float) -> bool:
        return True

    def chains(self) -> tuple[Draws, ...]:
        return tuple(_every(self._draws(), first, self.layout.chains) for first in range(self.layout.chains))

    def diagnose(self, target: float, only: Sequence[str] = ()) -> Diagnosis:
        draws, names = self._draws(), only or self.layout.quantities
        if not draws.rows:
            return Diagnosis(dict.fromkeys(names, Summary()), Verdict((reasons.NO_DRAWS,)))
        summaries = {name: _with_errors(describe(draws.values[name]), draws.rows) for name in names}
        objections = [*reasons.unusable(summaries), *reasons.too_few({"every quantity": draws.rows}, target)]
        if not only and draws.rows > 1 and all(summary.sd == 0 for summary in summaries.values()):
            objections.append("Every draw is the same.")
        return Diagnosis(summaries, Verdict(tuple(objections)), self._evidence())

    def _draws(self) -> Draws:
        return self.trace.draws(self.layout, "independent", self.trace.length(self.layout))

    def _evidence(self) -> Evidence | None:
        """The envelope times the acceptance rate, with its binomial error."""
        if self.log_envelope is None:
            return None
        rate = self.size / self.trials
        return Evidence(self.log_envelope + math.log(rate), math.sqrt((1 - rate) / self.size))


def _with_errors(summary: Summary, rows: int) -> Summary:
    return replace(summary, ess=float(rows), mcse=summary.sd / math.sqrt(rows) if rows > 1 else math.nan)


def _every(draws: Draws, first: int, step: int) -> Draws:
    values = {name: column[first::step] for name, column in draws.values.items()}
    trees = {row // step: trees for row, trees in draws.trees.items() if row % step == first}
    return Draws(values, trees, kind=draws.kind)
