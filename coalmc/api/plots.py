"""The report's figures for Matplotlib. Each function returns a new figure, and neither shows nor saves it."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from coalmc.api.compare import Comparison
from coalmc.api.curve import Curve
from coalmc.api.result import Estimate
from coalmc.errors import InputError
from coalmc.outputs.charts import checks, estimators, history, mixing, posterior
from coalmc.outputs.charts.chart import Chart
from coalmc.outputs.charts.figure import figure
from coalmc.runs.result import Result

NO_DRAWS = "the run has too few draws. Take it further with coalmc.resume"
UNCHECKED = "pass the result that coalmc.check returns"


def plot_posterior(result: Estimate, *, quantities: Sequence[str] | None = None) -> Figure:
    """The posterior of each quantity, or of those named, with its 95% interval and its prior."""
    run = result._result
    names = _chosen(quantities, posterior.drawable(run), run)
    height = 110 if len(names) > 2 else 240
    return _figure([posterior.posterior_chart(run, name, height=height) for name in names], 3, NO_DRAWS)


def plot_tree(result: Estimate) -> Figure:
    """The summary tree of each locus against time, with intervals for the heights of its nodes."""
    return _figure(history.tree_charts(result._result), 1, "the run has no trees")


def plot_population(result: Estimate) -> Figure:
    """The population's size through time."""
    return _figure(history.population_charts(result._result), 1, "the run has no trees")


def plot_sampling(result: Estimate, *, quantities: Sequence[str] | None = None) -> Figure:
    """Traces, ranks and autocorrelation of the quantities named, by default the headline, the likelihood and the
    slowest. For an estimator that weights its draws, the weights.
    """
    run = result._result
    if run.kind != "chain":
        return _figure(mixing.weight_charts(run.weights), 2, "these draws are independent and have no weights")
    usable = mixing.watched(run)
    names = usable[:3] if quantities is None else _chosen(quantities, usable, run)
    return _figure([chart for name in names for chart in mixing.chain_charts(run, name)], 3, NO_DRAWS)


def plot_root_to_tip(result: Estimate) -> Figure:
    """Each sequence's distance from the best root against its date, with those far off the line marked."""
    return _figure(checks.regression_charts(result._result), 1, "the samples have no dates that differ")


def plot_date_randomisation(result: Estimate) -> Figure:
    """The rate's interval from the real dates, beside those from shuffled dates."""
    return _figure(checks.randomisation_charts(result._result), 1, f"the dates have not been shuffled; {UNCHECKED}")


def plot_predictive(result: Estimate) -> Figure:
    """Statistics of the data among those of alignments simulated from the posterior."""
    return _figure(checks.predictive_charts(result._result), 3, f"nothing has been simulated; {UNCHECKED}")


def plot_comparison(comparison: Comparison) -> Figure:
    """The estimators' posteriors over one another, and their errors against time."""
    return _figure(estimators.race_charts(comparison._race), 2, "no estimator has any draws")


def plot_curve(curve: Curve) -> Figure:
    """The log likelihood of the rate, with its errors, its maximum and its likelihood interval."""
    return _figure(estimators.curve_charts(curve._likelihoods), 1, "no point has an estimate")


def _chosen(wanted: Sequence[str] | None, usable: list[str], result: Result) -> list[str]:
    names = usable if wanted is None else [wanted] if isinstance(wanted, str) else wanted
    if unknown := [name for name in names if name not in result.problem.quantities]:
        raise InputError(f"There is no quantity {unknown[0]!r}. Choose from {', '.join(result.problem.quantities)}.")
    return [name for name in names if name in usable]


def _figure(charts: Sequence[Chart], columns: int, otherwise: str) -> Figure:
    if not charts:
        raise InputError(f"There is nothing to plot: {otherwise}.")
    return figure(charts, columns)
