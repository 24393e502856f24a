"""Every move, and the models that it is tested under. A new move or model is a line here."""

from dataclasses import replace
from functools import lru_cache

from coalmc.model.model import Model
from coalmc.moves.branch_rates import keep_lengths, move_rates, spread_rates
from coalmc.moves.empty_tips import regraft_empty_tips
from coalmc.moves.heights import move_heights
from coalmc.moves.leap import leap
from coalmc.moves.mix import choose_mix
from coalmc.moves.rate import update_alpha
from coalmc.moves.reflection import reflect_heights
from coalmc.moves.regions import rearrange_regions
from coalmc.moves.regraft import regraft_subtrees
from coalmc.moves.relocation import relocate_subtrees
from coalmc.moves.root import move_root
from coalmc.moves.scalars import walk_parameters
from coalmc.moves.site_rates import update_site_rates
from coalmc.moves.sizes import update_population
from coalmc.moves.stretch import stretch, stretch_integrated
from coalmc.moves.substitution import update_substitution
from coalmc.moves.tour import tour
from tests.moves.harness import Trial
from tests.moves.rig import Setting

EXACT = (0.0, -0.1, -0.1, -0.4, -0.9, -1.5, -0.2, -0.6, -1.1, 0.0, -0.3, -2.0)
IMPRECISE = ((-0.8, 0.0), -0.1, (-2.5, -0.2), -0.4, (-1.0, -0.5), -1.2, -0.3, (-3.0, -0.1))
PRIORS = {
    "alpha": "lognormal(-2.5,0.4)",
    "pop_size": "gamma(6,0.2)",
    "growth_rate": "normal(0.5,0.4)",
    "skygrid_step": "lognormal(-0.7,0.3)",
    "clock_sd": "gamma(8,0.07)",
    "kappa": "lognormal(1,0.5)",
    "gamma_shape": "lognormal(-0.3,0.5)",
    "p_invariant": "uniform(0.1,0.6)",
}


def model(substitution="hky", gamma=0, *, sized=True, priors=(), fixed=(), **options):
    """A model with narrow priors on all that is not fixed. `sized` gives `pop_size` one."""
    bare, fixed = Model(substitution, gamma, **options), dict(fixed)
    free = set(bare.parameters) - fixed.keys() - (set() if sized else {"pop_size"})
    return replace(bare, priors={name: PRIORS[name] for name in PRIORS if name in free} | dict(priors), fixed=fixed)


SKYGRID = {"population": "skygrid", "grid": (0.4, 1.0, 2.0)}
GROWTH = {"population": "exponential"}
ROOT_PRIOR = {"tree_height": "lognormal(0.7,0.4)"}
SETTINGS = {
    "undated": Setting(model("jc69", sized=False)),
    "undated-diverse": Setting(model("jc69", sized=False, priors={"alpha": "lognormal(-1.8,0.4)"}), (8,), sites=8),
    "dated": Setting(model(), dates=EXACT),
    "pair": Setting(model(), tips=(2,), dates=IMPRECISE),
    "growth": Setting(model("k80", **GROWTH), dates=EXACT),
    "decline": Setting(model("f81", priors={"growth_rate": "laplace(-0.1,0.1)"}, **GROWTH), dates=EXACT),
    "skygrid": Setting(model(**SKYGRID), dates=EXACT),
    "undated-skygrid": Setting(model(sized=False, **SKYGRID)),
    "relaxed": Setting(model(clock="relaxed"), dates=EXACT),
    "known-rate": Setting(model(clock="relaxed", fixed={"alpha": 0.1})),
    "imprecise": Setting(model(), dates=IMPRECISE),
    "loci": Setting(model(), tips=(5, 3, 4), dates=EXACT, sites=8),
    "root-prior": Setting(model(sized=False, priors=ROOT_PRIOR, **GROWTH)),
    "root-prior-skygrid": Setting(model(sized=False, priors=ROOT_PRIOR, **SKYGRID)),
    "root-fixed": Setting(model(sized=False, fixed={"tree_height": 2.0}, **GROWTH)),
    "gaps": Setting(model("tn93", 2), tips=(8,), dates=EXACT, missing=0.3, ambiguous=0.2),
    "site-rates": Setting(model("gtr", 4, invariant=True), dates=EXACT),
    "repeated-hits": Setting(model("gtr", 3, priors={"alpha": "lognormal(-0.7,0.4)"}), sites=8, missing=0.15),
    "low-diversity": Setting(model(priors={"alpha": "lognormal(-4,0.4)"}), tips=(12,), dates=EXACT, missing=0.1),
    "saturated": Setting(
        model("gtr", 2, priors={"alpha": "lognormal(0,0.4)"}, clock="relaxed", **GROWTH),
        tips=(12,),
        dates=IMPRECISE + EXACT[:4],
        sites=8,
        missing=0.4,
        ambiguous=0.2,
    ),
    "empty": Setting(model(**GROWTH), dates=IMPRECISE, empty=3),
    "empty-undated": Setting(model("jc69", sized=False), tips=(4,), empty=2),
    "tight": Setting(model(priors={"alpha": "lognormal(-1.8,0.2)"}), (8,), EXACT, sites=8, capacity=14),
    "overflow": Setting(model(), dates=EXACT, capacity=7),
    "all": Setting(
        model("gtr", 2, invariant=True, clock="relaxed", **GROWTH), (6, 4), IMPRECISE, 8, ambiguous=0.1, missing=0.1
    ),
    "all-large": Setting(model("tn93", 2, clock="relaxed", **SKYGRID), (8,), IMPRECISE, missing=0.2, message_bytes=0),
}


@lru_cache(maxsize=1)
def mix_for(chain):
    return choose_mix(chain, 20, 5)


def whole_round(chain, _):
    """The first round of the mix, which makes every move."""
    mix_for(chain).run(chain, 0)


# The move, its count, a statistic that it moves, and the settings.
GIVEN_HISTORY = [
    (move_heights, 2, "heights", "undated dated growth skygrid root-prior root-fixed repeated-hits all"),
    (move_heights, 2, "tip_heights", "imprecise pair"),
    (reflect_heights, 1, "heights", "undated dated growth skygrid gaps repeated-hits all"),
    (rearrange_regions, 3, "imbalance", "undated low-diversity all all-large"),
    (regraft_subtrees, 2200, "imbalance", "dated gaps repeated-hits low-diversity all all-large"),
    (regraft_subtrees, 4000, "imbalance", "undated-diverse tight"),
    (stretch, 16, "root", "undated dated decline skygrid known-rate root-prior root-prior-skygrid all"),
    (update_alpha, 1, "alpha", "undated low-diversity repeated-hits all"),
    (update_substitution, 1, "kappa", "growth dated"),
    (update_substitution, 1, "freqs_A", "gaps repeated-hits all"),
    (update_population, 1, "pop_size", "dated decline skygrid loci root-prior root-prior-skygrid root-fixed all"),
    (update_population, 1, "log_pop_size_2", "undated-skygrid"),
    (update_site_rates, 1, "gamma_shape", "gaps site-rates repeated-hits all"),
    (regraft_empty_tips, 3, "root", "empty empty-undated"),
    (move_rates, 2, "rates", "relaxed all"),
    (spread_rates, 4, "clock_sd", "relaxed all"),
    (leap, 20, "imbalance", "undated dated imprecise all"),
    (keep_lengths, 5, "root", "relaxed known-rate all all-large"),
    (whole_round, 1, "alpha", " ".join(SETTINGS.keys() - {"known-rate"})),
    (whole_round, 1, "root", "known-rate"),
]
INTEGRATED = [
    (tour, 1, "heights", "undated dated pair imprecise root-prior root-fixed gaps repeated-hits all"),
    (move_root, 20, "root", "undated dated root-prior repeated-hits all all-large"),
    (relocate_subtrees, 200, "imbalance", "gaps low-diversity saturated"),
    (stretch_integrated, 16, "root", "undated dated root-prior all all-large"),
    (walk_parameters, 2, "gamma_shape", "site-rates"),
    (walk_parameters, 2, "alpha", "dated all"),
    (spread_rates, 4, "clock_sd", "relaxed"),
    (keep_lengths, 5, "root", "relaxed"),
]
# At each of these powers on the likelihood, the integrated moves meet the last of their settings again.
POWERS = (0.25,)


def _trials():
    for rows, history in ((GIVEN_HISTORY, True), (INTEGRATED, False)):
        for move, count, moved, settings in rows:
            stem = move.__name__ if history else f"{move.__name__}-without-history"
            for name in sorted(settings.split()):
                yield f"{stem}-{name}", Trial(move, count, SETTINGS[name], moved, history)
            for power in () if history else POWERS:
                yield f"{stem}-power-{power}", Trial(move, count, SETTINGS[settings.split()[-1]], moved, False, power)


TRIALS = dict(_trials())
