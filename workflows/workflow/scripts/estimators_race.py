"""Race the estimators on the replicates of one point of the grid."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from seeds import seed_for

import coalmc


def race(settings: Any, samples: int, sites: int, alpha: float, seed: int) -> Iterator[dict[str, Any]]:
    """A row for each moment at which an estimator was judged, its end last, with its error against a long run."""
    made = coalmc.simulate(samples=samples, sites=sites, fix={"alpha": alpha}, **settings.model, seed=seed)
    options = {**settings.model, "prior": settings.prior, "workers": 1}
    reference = coalmc.estimate(made.alignments, **options, ess=settings.reference_ess, seed=seed_for(seed, "long"))
    rules = {"estimators": settings.names, "chains": settings.chains, "max_time": settings.seconds}
    comparison = coalmc.compare(made.alignments, **options, **rules, seed=seed_for(seed, "race"))
    if left_out := comparison.to_dict()["left_out"]:
        raise RuntimeError(" ".join(left_out.values()))
    exact, history = reference.summary().loc[reference.to_dict()["headline"]], comparison.history
    for name, end in comparison.summary().iterrows():
        for seconds, mean in history.loc[history["estimator"] == name, ["cpu_seconds", "mean"]].to_numpy():
            yield {
                "estimator": name,
                "cpu_seconds": seconds,
                "error": (mean - exact["mean"]) / exact["sd"],
                "stated_error": end["mcse"] / exact["sd"],
                "reference_error": exact["mcse"] / exact["sd"],
                "ess_per_cpu_second": end["ess_per_cpu_second"],
                "converged": end["verdict"] == "converged",
            }


def main(job: Any) -> None:
    point = {"samples": int(job.wildcards.samples), "sites": int(job.wildcards.sites)}
    point["alpha"] = float(job.wildcards.alpha)
    rows = [
        point | {"replicate": number} | row
        for number in range(1, job.params.replicates + 1)
        for row in race(job.params, **point, seed=seed_for(job.params.seed, *point.values(), number))
    ]
    pd.DataFrame(rows).to_csv(job.output[0], index=False)


if __name__ == "__main__":
    main(snakemake)
