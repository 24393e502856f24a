"""Estimate a mutation rate from a DNA alignment.

What `__all__` lists is public; the rest is not. Each name is imported when first used, so that the command starts fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from coalmc.api.anneal import BestTree, anneal
    from coalmc.api.check import check
    from coalmc.api.compare import Comparison, compare
    from coalmc.api.curve import Curve, curve
    from coalmc.api.estimate import estimate
    from coalmc.api.export_beast import export_beast
    from coalmc.api.inspect import inspect
    from coalmc.api.loglik import loglik
    from coalmc.api.plots import (
        plot_comparison,
        plot_curve,
        plot_date_randomisation,
        plot_population,
        plot_posterior,
        plot_predictive,
        plot_root_to_tip,
        plot_sampling,
        plot_tree,
    )
    from coalmc.api.result import Estimate, load
    from coalmc.api.resume import resume
    from coalmc.api.simulate import Simulation, simulate
    from coalmc.diagnostics.draws import Draws
    from coalmc.errors import InputError
    from coalmc.estimators.prior_mc import draw_from_prior
    from coalmc.estimators.protocol import Estimator

_HOMES = {
    "BestTree": "api.anneal",
    "Comparison": "api.compare",
    "Curve": "api.curve",
    "Draws": "diagnostics.draws",
    "Estimate": "api.result",
    "Estimator": "estimators.protocol",
    "InputError": "errors",
    "Simulation": "api.simulate",
    "anneal": "api.anneal",
    "check": "api.check",
    "compare": "api.compare",
    "curve": "api.curve",
    "draw_from_prior": "estimators.prior_mc",
    "estimate": "api.estimate",
    "export_beast": "api.export_beast",
    "inspect": "api.inspect",
    "load": "api.result",
    "loglik": "api.loglik",
    "plot_comparison": "api.plots",
    "plot_curve": "api.plots",
    "plot_date_randomisation": "api.plots",
    "plot_population": "api.plots",
    "plot_posterior": "api.plots",
    "plot_predictive": "api.plots",
    "plot_root_to_tip": "api.plots",
    "plot_sampling": "api.plots",
    "plot_tree": "api.plots",
    "resume": "api.resume",
    "simulate": "api.simulate",
}
__all__ = [
    "BestTree",
    "Comparison",
    "Curve",
    "Draws",
    "Estimate",
    "Estimator",
    "InputError",
    "Simulation",
    "anneal",
    "check",
    "compare",
    "curve",
    "draw_from_prior",
    "estimate",
    "export_beast",
    "inspect",
    "load",
    "loglik",
    "plot_comparison",
    "plot_curve",
    "plot_date_randomisation",
    "plot_population",
    "plot_posterior",
    "plot_predictive",
    "plot_root_to_tip",
    "plot_sampling",
    "plot_tree",
    "resume",
    "simulate",
]


def __getattr__(name: str) -> object:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
