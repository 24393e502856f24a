"""A result for people at a terminal: the details first, and the answer last, where the eye comes to rest."""

import math
from collections.abc import Iterable, Iterator

from coalmc.diagnostics.findings import Summary
from coalmc.errors import Notice
from coalmc.outputs.terminal import UNKNOWN, count, figure, in_sections, table, wrapped
from coalmc.problem import Problem
from coalmc.runs.durations import duration
from coalmc.runs.hopeless import HOPEFUL_ESS
from coalmc.runs.result import Result


def result_text(result: Result) -> str:
    sections = [_quantities, _loci, _model, _weights, _warnings, _answer]
    return in_sections(section(result) for section in sections)


def _quantities(result: Result) -> Iterator[str]:
    if not any(chain.rows for chain in result.chains):
        return
    rows = [["", "median", "95% HPD from", "to", "mean", "MC error", "ESS", "R-hat", "unit"]]
    rows += [[name, *_cells(found), result.problem.unit(name) or ""] for name, found in result.summaries.items()]
    yield table(rows, left=(0, 8))


def _places(found: Summary) -> list[str]:
    """The median, the interval and the mean. The spread of one or two draws is no reason for more digits."""
    spread = found.sd if found.ess >= HOPEFUL_ESS else math.nan
    return [figure(value, spread=spread) for value in (found.median, found.hpd_lower, found.hpd_upper, found.mean)]


def _cells(found: Summary) -> list[str]:
    rhat = f"{found.rhat:.3f}" if math.isfinite(found.rhat) else UNKNOWN
    return [*_places(found), figure(found.mcse, 2), count(found.least_ess), rhat]


def _loci(result: Result) -> Iterator[str]:
    if not result.loci:
        return
    rows = [[f"{result.problem.headline} from", "median", "95% HPD from", "to", "mean", "MC error", "ESS", "R-hat", ""]]
    for locus in result.loci:
        remark = "" if locus.converged else "not converged" if math.isfinite(locus.summary.mean) else "can't tell alone"
        rows.append([locus.name, *_cells(locus.summary), remark])
    yield table([*rows, ["all loci together", *_cells(result.headline), ""]], left=(0, 8))


def _model(result: Result) -> Iterator[str]:
    problem = result.problem
    yield wrapped(f"Model: {_model_words(problem)}.")
    priors = [f"{name}={prior}" for name, prior in problem.priors.items()]
    flat = [name for name in ("rates", "freqs") if name in problem.model.parameters and name not in problem.fixed]
    if priors or flat:
        yield wrapped(f"Priors: {', '.join([*priors, *(f'{name} flat Dirichlet' for name in flat)])}.")
    fixed = [name + "=" + ",".join(f"{value:g}" for value in values) for name, values in problem.fixed.items()]
    if fixed:
        yield wrapped(f"Fixed: {', '.join(fixed)}.")


def _model_words(problem: Problem) -> str:
    model = problem.model
    words = [
        model.substitution.upper(),
        f"{model.gamma} gamma rates" if model.gamma > 1 else "",
        "invariant sites" if model.invariant else "",
        f"{model.clock} clock",
        f"{model.population} population",
        "changing at " + ",".join(f"{time:g}" for time in model.grid) if model.grid else "",
    ]
    return ", ".join(filter(None, words))


def _weights(result: Result) -> Iterator[str]:
    if weights := result.weights:
        what = "populations" if result.kind == "population" else "draws"
        yield wrapped(
            f"Weights: {weights.count:,} {what} are worth {count(weights.kish_ess)}; the largest has "
            f"{figure(100 * weights.largest_share, 2)}% of the total; Pareto k is {figure(weights.pareto_k, 2)}."
        )
    if result.kind == "independent" and math.isfinite(result.cost.acceptance_rate):
        yield f"Acceptance rate: {figure(result.cost.acceptance_rate)}."
    if evidence := result.log_evidence:
        yield f"Log evidence: {figure(evidence.estimate, spread=evidence.se)} ± {figure(evidence.se, 2)}."


def _warnings(result: Result) -> Iterator[str]:
    return warning_lines(result.notices)


def warning_lines(notices: Iterable[Notice]) -> Iterator[str]:
    return (wrapped(str(notice)) for notice in notices)


def _answer(result: Result) -> Iterator[str]:
    name, found = result.problem.headline, result.headline
    if not math.isfinite(found.median) or result.stop == "hopeless":
        yield f"There is no estimate of {name}."
    else:
        median, lower, upper, _ = _places(found)
        unit = result.problem.unit(name)
        yield f"{name} = {median}{f' {unit}' if unit else ''} (95% HPD {lower} to {upper})"
    run = f"{duration(result.cost.wall_seconds)} ({result.settings.estimator}, seed {result.provenance.seed})"
    if result.converged:
        yield f"Converged in {run}."
        return
    yield f"NOT CONVERGED after {run}. Don't rely on these figures."
    for reason in result.verdict.reasons:
        yield wrapped(f"  - {reason}", "    ")
