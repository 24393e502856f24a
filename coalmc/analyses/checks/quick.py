"""The checks that cost next to nothing, and so come with every estimate."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from coalmc.analyses.checks.findings import RootToTip
from coalmc.analyses.checks.priors import prior_sensitivity
from coalmc.analyses.checks.regression import regress
from coalmc.errors import Notice
from coalmc.inputs.messages import counted, listed
from coalmc.problem import Problem
from coalmc.runs.result import Result

# The warning that stands for each check when it finds something.
FINDING_CODES = {
    "temporal_signal": "no-temporal-signal",
    "prior_sensitivity": "prior-sensitive",
    "posterior_predictive": "model-misfit",
}
CODES = ("date-outliers", "flat-regression", *FINDING_CODES.values())
LEAST_R_SQUARED = 0.02


def with_quick_checks(result: Result) -> Result:
    """`result` with the regression and the weighing of its priors, and a warning for whatever any check has found."""
    fits = regressions(result.problem)
    checks = {**result.checks, "root_to_tip": fits, "prior_sensitivity": prior_sensitivity(result)}
    pointer = "" if "temporal_signal" in checks else " `coalmc check` looks further."
    notices = [notice for notice in result.notices if notice.code not in CODES]
    notices += [Notice(code, message + pointer) for code, message in _objections(checks, result.problem)]
    return replace(result, checks=checks, notices=tuple(notices))


def regressions(problem: Problem) -> list[RootToTip]:
    """One for each locus, or none without dates."""
    if not problem.dated or problem.time_zero is None:
        return []
    return [regress(locus, problem.time_zero) for locus in problem.loci]


def _objections(checks: Mapping[str, Any], problem: Problem) -> Iterator[tuple[str, str]]:
    fits: list[RootToTip] = checks["root_to_tip"]
    if shifts := {outlier["name"]: outlier["shift"] for fit in fits for outlier in fit["outliers"]}:
        yield "date-outliers", _far_off(shifts, problem)
    flat = fits and all(fit["slope"] <= 0 or fit["r_squared"] < LEAST_R_SQUARED for fit in fits)
    if flat and "temporal_signal" not in checks:
        yield "flat-regression", "Later samples are hardly further from the root, so the dates may carry no signal."
    for name, code in FINDING_CODES.items():
        verdict = checks.get(name, {}).get("verdict")
        if verdict == "fail" or (verdict == "warn" and name == "prior_sensitivity"):
            yield code, checks[name]["message"]


def _far_off(shifts: Mapping[str, float], problem: Problem) -> str:
    """The sequences come worst first, each with the change of date that would put it on the line."""
    assert problem.dates is not None
    names = list(shifts)
    shift, (earliest, latest) = shifts[names[0]], problem.dates.intervals[names[0]]
    bare_year = earliest == latest == round(earliest) and not problem.dates.ages and 0 < shift < 3
    return (
        f"The root-to-tip regression leaves {counted(len(names), 'sequence')} far off its line: {listed(names)}. "
        f"{'The first' if names[1:] else 'It'} would fit a date {abs(shift):.3g} {problem.unit('tree_height')} "
        f"{'later' if shift > 0 else 'earlier'}. Look for a wrong date, or a faulty sequence."
        + " If only its year is known, add --whole-years."
        * bare_year
    )
