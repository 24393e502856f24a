"""`summary.json`: a result for scripts."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from coalmc.diagnostics.findings import Weights
from coalmc.errors import Notice
from coalmc.outputs.strict_json import plain
from coalmc.problem import Problem
from coalmc.runs.folder import FORMAT_VERSION
from coalmc.runs.result import Result


def summary_document(result: Result) -> dict[str, Any]:
    problem, settings, cost = result.problem, result.settings, result.cost
    document = {
        "format_version": FORMAT_VERSION,
        "estimator": settings.estimator,
        "converged": result.converged,
        "reasons": result.verdict.reasons,
        "stopped_by": result.stop,
        "warnings": warnings_document(result.notices),
        "data": _data(problem),
        "model": problem.model_document(),
        "settings": {"chains": settings.chains, "ess": settings.ess, "max_time": settings.max_time},
        "headline": problem.headline,
        "parameters": {name: asdict(found) | {"unit": problem.unit(name)} for name, found in result.summaries.items()},
        "loci": [
            {"name": locus.name, "converged": locus.converged, problem.headline: asdict(locus.summary)}
            for locus in result.loci
        ],
        "log_evidence": result.log_evidence and asdict(result.log_evidence),
        "diagnostics": {
            "draws": sum(chain.rows for chain in result.chains),
            "clade_gap": result.clade_gap,
            "weights": result.weights and _weights(result.weights),
        },
        "cost": {
            "cpu_seconds": cost.cpu_seconds,
            "wall_seconds": cost.wall_seconds,
            "likelihood_evaluations": cost.counts.get("likelihood_evaluations"),
            "acceptance_rate": cost.acceptance_rate,
        },
        "provenance": asdict(result.provenance),
    }
    return dict(plain(document))


def warnings_document(notices: Iterable[Notice]) -> list[dict[str, str]]:
    return [asdict(notice) for notice in notices]


def _data(problem: Problem) -> dict[str, Any]:
    return {
        "sequences": len({name for locus in problem.loci for name in locus.names}),
        "sites": sum(locus.patterns.sites for locus in problem.loci),
        "patterns": sum(len(locus.patterns) for locus in problem.loci),
        "loci": len(problem.loci),
        "dated": problem.dated,
        "time_zero": problem.time_zero,
    }


def _weights(weights: Weights) -> dict[str, float]:
    return {name: getattr(weights, name) for name in ("count", "kish_ess", "pareto_k", "largest_share", "unreached")}
