"""How often each check passes, over twenty simulated data sets of each kind.

Run it from the project's root as `python -m tests.validation.checks [KIND ...]`.
It exits 1 if a count is out of bounds.
"""

import sys
from collections import Counter

import coalmc
from tests.analyses import studies

SETS = 20
SECONDS = 60
SECONDS_ON_ISLANDS = 3  # Chains on recombinant data often settle on different trees, and use all the time they get.
# The kind of data: the check, the verdict that is counted, and the counts that will do.
STUDIES = {
    "clear_signal": ("temporal_signal", "pass", range(18, 21)),
    "made_up_dates": ("temporal_signal", "pass", range(3)),
    "dates_by_clade": ("temporal_signal", "pass", range(3)),
    "growth_with_made_up_dates": ("temporal_signal", "pass", range(3)),
    "constant_size": ("posterior_predictive", "fail", range(3)),
    "strong_growth": ("posterior_predictive", "fail", range(18, 21)),
    "recombining": ("posterior_predictive", "fail", range(18, 21)),
}


def study(kind):
    name, counted, allowed = STUDIES[kind]
    seconds = SECONDS_ON_ISLANDS if kind == "recombining" else SECONDS
    verdicts = {check: Counter() for check in ("temporal_signal", "prior_sensitivity", "posterior_predictive")}
    for seed in range(SETS):
        alignment, dates = getattr(studies, kind)(seed)
        checks = coalmc.check(
            coalmc.estimate(alignment, dates=dates, seed=seed, max_time=seconds, workers=1, **studies.MODEL), workers=1
        ).checks
        for check, counts in verdicts.items():
            counts[checks[check]["verdict"]] += 1
    holds = verdicts[name][counted] in allowed
    print(kind, "holds" if holds else "FAILS", {check: dict(counts) for check, counts in verdicts.items()}, flush=True)
    return holds


if __name__ == "__main__":
    outcomes = [study(kind) for kind in sys.argv[1:] or STUDIES]
    sys.exit(not all(outcomes))
