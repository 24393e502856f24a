"""What the checks find, as the plain JSON values that a run folder stores and `check --json` prints."""

from collections.abc import Iterable
from typing import Literal, TypedDict

Outcome = Literal["pass", "warn", "fail", "not-applicable"]
LONGER = "Run `coalmc check` again with a longer `--max-time`."


class Finding(TypedDict):
    """A verdict, its grounds in plain words, and what to do about it."""

    verdict: Outcome
    message: str
    advice: list[str]


class Outlier(TypedDict):
    """`shift` is how much later than its date the sequence looks."""

    name: str
    shift: float


class RootToTip(TypedDict):
    """One locus's regression. Distances are changes per site, in the order of the alignment."""

    distances: list[float]
    slope: float
    intercept: float
    r_squared: float
    outliers: list[Outlier]


class Rate(TypedDict):
    median: float
    hpd_lower: float
    hpd_upper: float


class Rerun(Rate):
    """`settled` says that its chains crossed the ridge between rate and time often enough, and agreed."""

    ess: float
    settled: bool
    overlaps: bool


class TemporalSignal(Finding):
    """`rate` is from the real dates, under the model of the reruns: the run's, but for its `population`."""

    population: str | None
    rate: Rate | None
    clusters: int
    reruns: list[Rerun]


class Influence(TypedDict):
    """`shift` is how far the headline's interval moves with the power of this prior, in standard deviations."""

    parameter: str
    prior: str
    shift: float
    sensitive: bool
    pressed_bound: float | None


class PriorSensitivity(Finding):
    parameters: list[Influence]


class StatisticFit(TypedDict):
    """One statistic in the data and in simulations. `simulated` holds evenly spaced quantiles, the ends included."""

    name: str
    observed: float
    simulated: list[float]
    p_value: float
    beyond: Literal["above", "below"] | None


class Spectrum(TypedDict):
    """The share of segregating sites by the number of copies of the rarer bases, in classes that start at `copies`."""

    copies: list[int]
    observed: list[float]
    lower: list[float]
    median: list[float]
    upper: list[float]


class PosteriorPredictive(Finding):
    replicates: int
    statistics: list[StatisticFit]
    spectrum: Spectrum | None


def finding(verdict: Outcome, message: str, advice: Iterable[str] = ()) -> Finding:
    return {"verdict": verdict, "message": message, "advice": list(dict.fromkeys(advice))}
