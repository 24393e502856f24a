"""Date randomisation: would dates dealt out at random give the same rate?

The test passes only if the real rate's 95% interval overlaps that of no rerun (Duchêne et al. 2015,
Mol. Biol. Evol. 32:1895). Reruns keep the model and its priors, and always use `mh`.

There is one exception. A constant size, forced on the star-like tree of a growing population, favours a high
rate whatever the dates: the coalescent then supplies the signal that the test looks for in the sequences. So
where the predictive check has found growth, the real dates and the shuffled ones are all run with growth.
"""

import math
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial

import numpy as np

from coalmc.analyses.checks.clusters import date_clusters
from coalmc.analyses.checks.findings import LONGER, Finding, Rate, Rerun, TemporalSignal, finding
from coalmc.analyses.checks.remedies import likely_causes
from coalmc.diagnostics.findings import Summary
from coalmc.inputs.dates import Dates
from coalmc.inputs.messages import counted
from coalmc.problem import Problem
from coalmc.runs.clock import Clock
from coalmc.runs.loop import plan
from coalmc.runs.result import Cost, Result
from coalmc.runs.run import Run
from coalmc.runs.settings import Settings
from coalmc.runs.supply import Workers, chunks_of
from coalmc.runs.tasks import in_parallel
from coalmc.trees.summary import summarise_trees

RERUNS = 20
CHAINS = 2
# With shuffled dates the posterior is a long ridge of low rates and old trees. Two chains that started apart,
# agree, and hold so many effective draws of the rate, the root's age and the likelihood, have crossed it often.
ESS = 50
HIGHEST_RHAT = 1.05
REAL_ESS = 400  # where the real dates are run again
FEWEST_ARRANGEMENTS = 200  # of the dates among the clusters; with fewer, a shuffle often deals the real ones
WITH_GROWTH = (
    " A constant size doesn't fit these data and can make a rate out of any dates, so the real dates and the "
    "shuffled ones were all run with exponential growth."
)


def temporal_signal(
    result: Result, seed: np.random.SeedSequence, workers: Workers, seconds: float, progress: Callable[[int, int], None]
) -> TemporalSignal:
    """Each rerun may take so many `seconds`."""
    problem, dates = result.problem, result.problem.dates
    if dates is None or not problem.dated:
        return _untested("The samples have no dates that differ, so there is no signal to test.")
    if "alpha" not in problem.quantities:
        return _untested("The rate is fixed, so the dates are not asked to tell it.")
    real, clusters = result.summaries["alpha"], _clusters(result, dates)
    if not clusters or not real.sd > 0:
        return _untested("The run has too few draws to compare reruns with.")
    rng = np.random.default_rng(seed)
    settings = Settings(ess=ESS, chains=CHAINS, max_time=seconds, seed=0)
    jobs = [(shuffled(dates, clusters, rng), replace(settings, seed=int(rng.integers(2**31)))) for _ in range(RERUNS)]
    if growth := _needs_growth(result):
        problem = replace(problem, model=replace(problem.model, population="exponential"))
        jobs.append((dates, replace(settings, ess=REAL_ESS, seed=int(rng.integers(2**31)))))
    outcomes = []
    progress(0, len(jobs))
    with closing(in_parallel(partial(_rerun, problem), jobs, workers)) as finished:
        for outcome in finished:
            outcomes.append(outcome)
            progress(len(outcomes), len(jobs))
    real, real_settled = outcomes.pop() if growth else (real, True)
    if not real.sd > 0:
        return {**_untested("Time ran out before the reruns had any draws."), "verdict": "warn", "advice": [LONGER]}
    reruns = [_compared(found, real, settled and real_settled) for found, settled in outcomes if found.sd > 0]
    verdict = _judge(reruns, Counter(dates.intervals[cluster[0]] for cluster in clusters), problem)
    verdict["message"] += WITH_GROWTH * growth
    population = problem.model.population
    return {**verdict, "population": population, "rate": _rate(real), "clusters": len(clusters), "reruns": reruns}


def _needs_growth(result: Result) -> bool:
    comparisons = result.checks.get("posterior_predictive", {}).get("statistics", [])
    return result.problem.model.population == "constant" and "growth" in likely_causes(comparisons)


def _compared(found: Summary, real: Summary, settled: bool) -> Rerun:
    overlaps = found.hpd_lower <= real.hpd_upper and real.hpd_lower <= found.hpd_upper
    return {**_rate(found), "ess": found.ess if found.ess > 0 else 0.0, "settled": settled, "overlaps": overlaps}


def shuffled(dates: Dates, clusters: list[list[str]], rng: np.random.Generator) -> Dates:
    """Each cluster takes the date of another, or by chance its own."""
    donors = [clusters[place][0] for place in rng.permutation(len(clusters))]
    return replace(
        dates, intervals={name: dates.intervals[donor] for own, donor in zip(clusters, donors) for name in own}
    )


def _clusters(result: Result, dates: Dates) -> list[list[str]]:
    """Each sample belongs to its cluster in the summary tree of the first locus that has it."""
    clusters: list[list[str]] = []
    by_locus = zip(*(chain.trees[row] for chain in result.chains for row in sorted(chain.trees)))
    for locus, trees in zip(result.problem.loci, by_locus):
        placed = {name for cluster in clusters for name in cluster}
        groups = date_clusters(summarise_trees(trees).tree, [dates.intervals[name] for name in locus.names])
        clusters += filter(
            None, ([locus.names[tip] for tip in tips if locus.names[tip] not in placed] for tips in groups)
        )
    return clusters


def _rerun(problem: Problem, order: tuple[Dates, Settings]) -> tuple[Summary, bool]:
    """The rate under these dates, and whether its chains settled in time."""
    problem, settings = replace(problem, dates=order[0]), order[1]
    watched = ["alpha", *problem.locus_columns("tree_height"), "log_likelihood"]
    run, clock, judged_at = Run.start(problem, settings), Clock(Cost()), 0.0
    job, _ = plan(problem, settings, 1)
    with closing(chunks_of(run, job, 1)) as chunks:
        while clock.seconds < settings.max_time or run.next_chain:
            chunk = clock.fetch(chunks)
            run.add(chunk, job.work(chunk.position.chunks - 1))
            if not run.next_chain and run.record.work > 1.15 * judged_at and run.pool.could_reach(settings.ess):
                judged_at, found = run.record.work, run.pool.diagnose(settings.ess, watched).summaries
                if all(each.ess >= settings.ess and each.rhat < HIGHEST_RHAT for each in found.values()):
                    return found["alpha"], True
    return run.pool.diagnose(settings.ess, watched).summaries["alpha"], False


def _untested(why: str) -> TemporalSignal:
    return {**finding("not-applicable", why), "population": None, "rate": None, "clusters": 0, "reruns": []}


def _rate(found: Summary) -> Rate:
    return {"median": found.median, "hpd_lower": found.hpd_lower, "hpd_upper": found.hpd_upper}


def _judge(reruns: list[Rerun], clusters_by_date: Counter[tuple[float, float]], problem: Problem) -> Finding:
    """Only a rerun that settled can fail the test, and it takes all of them to pass it."""
    clusters = clusters_by_date.total()
    shuffle = f"with the dates shuffled ({counted(clusters, 'group')}: close relatives of one date stay together)"
    overlaps, settled = sum(rerun["overlaps"] for rerun in reruns), sum(rerun["settled"] for rerun in reruns)
    outcome = f"Of {len(reruns)} reruns {shuffle}, {overlaps or 'none'} gave a 95% interval that meets the real rate's."
    if any(rerun["overlaps"] and rerun["settled"] for rerun in reruns):
        advice = [
            "Don't report this rate. Add samples from a longer span of time, or take a rate from elsewhere and give "
            "it with `--prior alpha=…`."
        ]
        log_arrangements = math.lgamma(clusters + 1) - sum(math.lgamma(n + 1) for n in clusters_by_date.values())
        if log_arrangements < math.log(FEWEST_ARRANGEMENTS):
            outcome += " The groups are too few for time to be told from ancestry."
        if "alpha" in problem.model.priors:
            outcome += " The reruns keep your prior on alpha: a narrow one makes them overlap whatever the dates say."
        return finding("fail", f"{outcome} So these dates are not shown to carry a signal.", advice)
    if settled < RERUNS:
        unsettled = (
            f"{RERUNS - settled} of the {RERUNS} ran out of time before their chains agreed, so this is no verdict."
        )
        return finding("warn", f"{outcome} But {unsettled}", [LONGER])
    return finding("pass", f"{outcome} The dates carry a signal.")
