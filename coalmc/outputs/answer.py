"""The top of a report: what was estimated, how far it can be believed, and what to do next."""

import math
from dataclasses import dataclass
from typing import Literal

from coalmc.analyses.checks.findings import Outcome
from coalmc.model.scale import Scale
from coalmc.outputs.numbers import count
from coalmc.runs.result import Result

Standing = Outcome | Literal["open"]

TITLES = {"alpha": "Mutation rate", "theta": "Genetic diversity, theta", "pop_size": "Population size"}
WORDS: dict[str, dict[Standing, str]] = {
    "temporal_signal": {"pass": "Carry a signal", "warn": "In doubt", "fail": "No signal shown"},
    "prior_sensitivity": {"pass": "Play little part", "warn": "Affect the result", "fail": "Decide the result"},
    "posterior_predictive": {"pass": "No misfit found", "warn": "In doubt", "fail": "Does not fit"},
}
SUBJECTS = {"temporal_signal": "Dates", "prior_sensitivity": "Priors", "posterior_predictive": "Model"}
DATE_DOUBTS = ("weak-temporal-signal", "flat-regression")


@dataclass(frozen=True)
class Card:
    """One ground for belief. `anchor` names the part of the report that has the evidence."""

    anchor: str
    subject: str
    standing: Standing
    words: str


@dataclass(frozen=True)
class Answer:
    title: str
    standing: Standing
    verdict: str
    cards: list[Card]
    steps: list[str]


def answer(result: Result) -> Answer:
    sampling = Card("sampling", "Sampling", "pass", "Converged")
    if not result.converged:
        sampling = Card("sampling", "Sampling", "fail", "Not converged")
    cards = [sampling, *(_card(result, check) for check in SUBJECTS)]
    headline = result.problem.headline
    return Answer(TITLES.get(headline, headline), *_verdict(result, cards), cards, _steps(result, cards))


def _card(result: Result, check: str) -> Card:
    standing: Standing = result.checks[check]["verdict"] if check in result.checks else "open"
    if check == "temporal_signal" and not result.problem.dated:
        return Card(check, SUBJECTS[check], "not-applicable", "None that differ" if result.problem.dates else "None")
    codes = {notice.code for notice in result.notices}
    if check == "temporal_signal" and standing == "open" and codes.intersection(DATE_DOUBTS):
        standing = "warn"
    others: dict[Standing, str] = {"open": "Not yet tested", "not-applicable": "Not tested"}
    return Card(check, SUBJECTS[check], standing, (others | WORDS[check])[standing])


def _verdict(result: Result, cards: list[Card]) -> tuple[Standing, str]:
    standings = {card.standing for card in cards}
    if not result.converged:
        return "fail", "Don't use this figure: the run has not converged."
    if "fail" in standings:
        return "fail", "The run converged, but failed a check. Don't rely on this figure as it stands."
    if "warn" in standings:
        return "warn", "The run converged, but there is reason to doubt this figure."
    if "open" in standings:
        return "open", "The run converged. The full checks have yet to be run."
    return "pass", "The run converged, and passed every check that applies."


def _steps(result: Result, cards: list[Card]) -> list[str]:
    steps = [] if result.converged else [_how_to_converge(result)]
    if any(fit["outliers"] for fit in result.checks.get("root_to_tip", ())):
        steps.append(
            "Confirm the dates of the sequences that lie far off the root-to-tip line, or take them out of the "
            "alignment. One wrong date can bias the rate and fail the other checks."
        )
    steps += [advice for check in SUBJECTS for advice in result.checks.get(check, {}).get("advice", ())]
    if result.converged and "posterior_predictive" not in result.checks:
        tests = "whether the dates carry a signal and " * result.problem.dated + "whether the model fits"
        steps.append(f"Run `coalmc check` on this run's folder. It tests {tests}, and adds its findings here.")
    if not steps and all(card.standing in ("pass", "not-applicable") for card in cards):
        theta = result.problem.scale is Scale.COALESCENT
        steps.append(f"Report {'theta' if theta else 'the estimate'} with its interval. A methods paragraph is below.")
    return steps


def _how_to_converge(result: Result) -> str:
    if result.stop == "hopeless":
        return f"The estimator {result.settings.estimator} can't finish on these data. Run again with `--estimator mh`."
    step = "Run `coalmc resume` on this run's folder" + ", with a longer `--max-time`" * (result.stop == "time-limit")
    least = least_ess(result)
    if 10 <= least < result.settings.ess < math.inf:
        return f"{step}. At this pace it needs about {count(math.ceil(result.settings.ess / least))} times as long."
    return f"{step}."


def least_ess(result: Result) -> float:
    sizes = [summary.least_ess for summary in result.summaries.values()]
    return min(filter(math.isfinite, sizes), default=math.nan)
