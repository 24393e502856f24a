"""What to try when the model doesn't fit."""

from coalmc.analyses.checks.findings import StatisticFit
from coalmc.analyses.checks.statistics import STATISTICS
from coalmc.model.model import Model


def likely_causes(comparisons: list[StatisticFit]) -> list[str]:
    return [getattr(STATISTICS[each["name"]], each["beyond"]) for each in comparisons if each["beyond"]]


def misfit_advice(misfits: list[StatisticFit], model: Model) -> list[str]:
    """A sentence or two for each cause. An option is suggested only if the model lacks it."""
    causes = likely_causes(misfits)
    if {"growth", "structure"}.intersection(causes):
        causes = [cause for cause in causes if cause != "history"]
    return [_advice(cause, model) for cause in dict.fromkeys(causes)]


def _advice(cause: str, model: Model) -> str:
    freer = {
        "constant": "`--population exponential` or `--population skygrid`",
        "exponential": "`--population skygrid`",
    }
    sizes = f"Try {freer.get(model.population, 'a finer `--grid`')}."
    site_rates = "`--gamma 4`" if model.gamma < 2 else "" if model.invariant else "`--invariant`"
    return {
        "growth": f"The data look like more population growth than the model allows. {sizes}",
        "structure": f"The data look like a population that is divided, or has shrunk. {sizes} "
        "If the samples come from separate places or hosts, analyse those apart.",
        "history": f"The model's history of the population gives too much or too little variation. {sizes} "
        "Look too for a prior or a fixed value that is wrong.",
        "composition": f"The base frequencies don't fit. {_freer_frequencies(model)}",
        "lineages": "Base composition differs between lineages, which no model here allows. "
        "Look for contaminated or edited sequences, and leave them out.",
        "recombination": "The same changes recur more than the model expects. "
        + f"Try {site_rates}. " * bool(site_rates)
        + "Search the alignment for recombination and for error-prone sites, and mask them.",
        "clock": "Branches stray from the clock more than chance allows. "
        + "Try `--clock relaxed`. " * (model.clock == "strict")
        + "Look for wrong dates and faulty sequences.",
        "substitution": "The changes are more regular than the model expects. Look for a prior or a fixed value "
        "that is wrong" + ", or try `--model gtr`" * (model.substitution != "gtr") + ".",
    }[cause]


def _freer_frequencies(model: Model) -> str:
    if "freqs" not in model.parameters or "freqs" in model.fixed:
        return "Let `--model hky` or `--model gtr` estimate them."
    if model.substitution != "gtr":
        return "The changes favour other bases than the sequences hold: try `--model gtr`."
    return "Composition may be drifting, which no model here allows. See whether the rate holds under `--model hky`."
