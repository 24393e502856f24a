"""Simulate one alignment, and find the evidence for each model that is fitted to it."""

import math
from typing import Any

import pandas as pd
from seeds import seed_for

import coalmc


def evidence(made: coalmc.Simulation, **options: Any) -> dict[str, Any]:
    result = coalmc.estimate(made.alignments, dates=made.dates, workers=1, **options)
    found = result.to_dict()["log_evidence"] or {"estimate": math.nan, "se": math.nan}
    return {"log_evidence": found["estimate"], "se": found["se"], "converged": result.converged}


def main(job: Any) -> None:
    settings, data = job.params, {"truth": job.wildcards.truth, "replicate": job.wildcards.replicate}
    seed = seed_for(settings.seed, *data.values())
    model = {name: value for name, value in settings.source["options"].items() if name != "prior"}
    made = coalmc.simulate(**settings.data, **model, fix=settings.source["truth"], seed=seed)
    rows = [
        data | {"model": name} | evidence(made, **options, **settings.sampling, seed=seed_for(seed, name))
        for name, options in settings.fitted.items()
    ]
    pd.DataFrame(rows).to_csv(job.output[0], index=False)


if __name__ == "__main__":
    main(snakemake)
