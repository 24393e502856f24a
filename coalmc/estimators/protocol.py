"""What the run loop asks of an estimator."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import NDArray

from coalmc.diagnostics.draws import Draws

if TYPE_CHECKING:
    from coalmc.problem import Problem

State = Mapping[str, NDArray[Any]]


class Estimator(Protocol):
    """One chain, or one stream of batches. It knows nothing of files, clocks, workers or stopping.

    The run loop calls `restore` before every chunk but a chain's first, and `state` after each. It may pass one
    instance from chain to chain, so what `advance` returns must follow from the problem, the restored state and
    the generator alone. Arrays that are handed over, in `Draws` or in a state, must not be changed afterwards.

    A class may also have a static method `memory(problem)`, which returns about how many bytes an instance needs.
    A run that would not fit is then refused before it starts.
    """

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        """Keep both, cheaply, and raise `InputError` for a model that this estimator can't serve.

        Of `problem`, only `quantities` and `to_dict()` are public.
        """

    def advance(self, work: float) -> Draws:
        """Do about `work` seconds of work, judged by counting and never by the clock, and at least one step.

        The first call on an instance that has not been restored also starts the chain.
        """

    def state(self) -> State:
        """All that is needed to go on, as arrays of numbers or text. The run loop saves the generator itself."""

    def restore(self, state: State) -> None:
        """Go on from `state`, whatever this instance has done before."""


EstimatorFactory = Callable[["Problem", np.random.Generator], Estimator]
