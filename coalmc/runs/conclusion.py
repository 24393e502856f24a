"""From a run, finished or not, to its result."""

import math
from dataclasses import replace

from coalmc.diagnostics.findings import Diagnosis
from coalmc.diagnostics.reservoir import MOST_ROWS
from coalmc.diagnostics.temporal import weak_temporal_signal
from coalmc.errors import Notice
from coalmc.runs.hopeless import hopeless
from coalmc.runs.result import Milestone, Result
from coalmc.runs.run import Run
from coalmc.runs.stopping import milestone

FEWEST_TO_JUDGE_SIGNAL = 10  # effective draws of the rate


def conclude(run: Run) -> Result:
    diagnosis, record = run.pool.diagnose(run.settings.ess), run.record
    result = Result(
        problem=run.problem,
        settings=run.settings,
        kind=record.kind,
        chains=run.pool.chains(),
        summaries=diagnosis.summaries,
        verdict=diagnosis.verdict,
        provenance=run.provenance,
        stop=record.stop,
        cost=record.cost,
        log_evidence=diagnosis.log_evidence,
        weights=diagnosis.weights,
        clade_gap=diagnosis.clade_gap,
        history=_history(run, diagnosis),
        loci=record.loci,
    )
    found = [hopeless(run, diagnosis), _weak_signal(result), _target_beyond_rows(result), _loci_apart(result)]
    return replace(result, notices=(*run.problem.notices, *filter(None, found)))


def _history(run: Run, diagnosis: Diagnosis) -> tuple[Milestone, ...]:
    if not run.settings.keep_history:
        return ()
    last = milestone(run, diagnosis)
    return (*(earlier for earlier in run.record.history if earlier.wall_seconds < last.wall_seconds), last)


def _weak_signal(result: Result) -> Notice | None:
    problem = result.problem
    if not problem.dated or "alpha" not in problem.priors:
        return None
    # A chain that drifts along the ridge has few effective draws, and is the very case to warn of.
    if not result.summaries["alpha"].ess >= (1 if result.kind == "chain" else FEWEST_TO_JUDGE_SIGNAL):
        return None
    return weak_temporal_signal(result.column("alpha"), problem.priors["alpha"])


def _target_beyond_rows(result: Result) -> Notice | None:
    if (
        result.converged
        or result.kind not in ("chain", "independent")
        or not MOST_ROWS < result.settings.ess < math.inf
    ):
        return None
    return Notice("ess-out-of-reach", f"A run keeps at most {MOST_ROWS:,} draws, so no time would reach this --ess.")


def _loci_apart(result: Result) -> Notice | None:
    joint = result.headline
    apart = [
        locus.name
        for locus in result.loci
        if locus.summary.hpd_lower > joint.hpd_upper or locus.summary.hpd_upper < joint.hpd_lower
    ]
    if not apart:
        return None
    return Notice(
        "loci-disagree",
        f"The joint interval of {result.problem.headline} lies outside that of {', '.join(apart)} alone. "
        "The loci may not share one rate, as the joint estimate assumes.",
    )
