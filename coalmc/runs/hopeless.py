"""Telling when proposals that ignore one another will not find the posterior in time, and saying why."""

from coalmc.diagnostics.findings import Diagnosis
from coalmc.diagnostics.reasons import HIGHEST_UNREACHED
from coalmc.errors import Notice
from coalmc.runs.durations import duration
from coalmc.runs.run import Run

HOPEFUL_ESS = 10  # A run that has once been worth this many draws is never given up.
USEFUL_ESS = 400
FAIR_TRIAL = 2.0  # seconds


def worth(run: Run, diagnosis: Diagnosis) -> float:
    """The number of independent draws that weighted or independent draws are worth."""
    return (
        diagnosis.weights.kish_ess if diagnosis.weights else float(run.pool.size * (run.record.kind == "independent"))
    )


def hopeless(run: Run, diagnosis: Diagnosis) -> Notice | None:
    """An explanation, if even at its pace so far the run would need more than its time limit."""
    kind, ess, seconds = run.record.kind, worth(run, diagnosis), run.sampling_seconds
    if kind not in ("independent", "weighted") or diagnosis.verdict.converged:
        return None
    if diagnosis.weights and diagnosis.weights.unreached > HIGHEST_UNREACHED:
        return Notice(
            "hopeless",
            f"{run.settings.estimator} is hopeless on these data, and no time would be enough. Its proposal all but "
            f"never draws about {diagnosis.weights.unreached:.0%} of the posterior, which is spread over more "
            "topologies than a pilot run can see. Use --estimator mh, or smc for the evidence.",
        )
    if max(ess, run.record.best_ess) >= HOPEFUL_ESS or seconds < FAIR_TRIAL:
        return None
    target = min(run.settings.ess, USEFUL_ESS)
    needed = seconds * target / (ess + 1 if kind == "independent" else max(ess, 1))
    if needed <= run.settings.max_time:
        return None
    cause = _rejected(run, int(ess)) if kind == "independent" else _outweighed(run, diagnosis)
    return Notice(
        "hopeless",
        f"{run.settings.estimator} is hopeless on these data. {cause} At this pace {target:,.0f} useful draws would "
        f"take at least {duration(needed)}, and probably vastly longer. The trees that explain the sequences are a "
        "tiny share of all trees, a share that shrinks exponentially with more sequences and more mutations, so "
        "fresh guesses almost never hit one. Use --estimator mh, which improves one tree step by step.",
    )


def _rejected(run: Run, accepted: int) -> str:
    proposed = run.record.cost.counts.get("proposed")
    among = f" of {proposed:,.0f} proposals" if proposed else " of its proposals"
    return (
        f"In {duration(run.sampling_seconds)} it accepted {accepted or 'none'}{among}: a proposal is kept only with "
        "a chance in proportion to how well it explains the sequences."
    )


def _outweighed(run: Run, diagnosis: Diagnosis) -> str:
    tried = f"In {duration(run.sampling_seconds)} it made {run.pool.size:,} draws, each weighted by how well it fits"
    if diagnosis.weights is None:
        return f"{tried}, and none has any weight."
    return (
        f"{tried}, and the best alone has {diagnosis.weights.largest_share:.0%} of the weight: the estimate rests on "
        "a lucky guess or two, and a luckier one would overturn it."
    )
