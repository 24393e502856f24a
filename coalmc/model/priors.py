"""The families of `--prior`: how each is written, and what it is as a distribution.

A prior is cut to the values that its parameter can take, and scaled to total one there.
`coalmc.model.parameters` has the compiled twins of the densities.
"""

import difflib
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from coalmc.arrays import Floats
from coalmc.errors import InputError

# Drawing from a cut prior repeats until the value is allowed, so enough of it must be left.
_LEAST_MASS = 1e-3
_SMALLEST, _LARGEST = 1e-307, 1e307  # about the range of a float


class Support(Enum):
    """The open interval in which a parameter lies."""

    POSITIVE = (0.0, math.inf)
    REAL = (-math.inf, math.inf)
    FRACTION = (0.0, 1.0)


@dataclass(frozen=True)
class Family:
    """A distribution of up to two arguments, `a` and `b`."""

    arguments: tuple[str, ...]
    rule: str
    obeyed: Callable[[float, float], bool]
    log_density: Callable[[Any, float, float], Any]
    cdf: Callable[[Any, float, float], Any]
    quantile: Callable[[Any, float, float], Any]


def _normal_log_density(x: Any, mean: float, sd: float) -> Any:
    return -0.5 * ((x - mean) / sd) ** 2 - math.log(sd * math.sqrt(2 * math.pi))


FAMILIES = {
    "lognormal": Family(
        ("mu", "sigma"),
        "sigma must be positive, and mu, the mean of the natural log, between -300 and 300",
        lambda a, b: b > 0 and abs(a) < 300,
        lambda x, a, b: _normal_log_density(np.log(x), a, b) - np.log(x),
        lambda x, a, b: special.ndtr((np.log(np.maximum(x, 0)) - a) / b),
        lambda p, a, b: np.exp(a + b * special.ndtri(p)),
    ),
    "loguniform": Family(
        ("lo", "hi"),
        "lo must be positive and below hi",
        lambda a, b: 0 < a < b,
        lambda x, a, b: -np.log(x) - math.log(math.log(b) - math.log(a)),
        lambda x, a, b: np.log(np.clip(x, a, b) / a) / math.log(b / a),
        lambda p, a, b: a * (b / a) ** p,
    ),
    "uniform": Family(
        ("lo", "hi"),
        "lo must be below hi",
        lambda a, b: a < b,
        lambda x, a, b: np.full_like(x, -math.log(b - a)),
        lambda x, a, b: (np.clip(x, a, b) - a) / (b - a),
        lambda p, a, b: a + p * (b - a),
    ),
    "exponential": Family(
        ("mean",),
        "the mean must be positive",
        lambda a, _: a > 0,
        lambda x, a, _: -x / a - math.log(a),
        lambda x, a, _: -np.expm1(-np.maximum(x, 0) / a),
        lambda p, a, _: -a * np.log1p(-p),
    ),
    "gamma": Family(
        ("shape", "scale"),
        "the shape and the scale must be positive",
        lambda a, b: a > 0 and b > 0,
        lambda x, a, b: (a - 1) * np.log(x) - x / b - a * math.log(b) - math.lgamma(a),
        lambda x, a, b: special.gammainc(a, np.maximum(x, 0) / b),
        lambda p, a, b: b * special.gammaincinv(a, p),
    ),
    "normal": Family(
        ("mean", "sd"),
        "sd must be positive",
        lambda _, b: b > 0,
        _normal_log_density,
        lambda x, a, b: special.ndtr((x - a) / b),
        lambda p, a, b: a + b * special.ndtri(p),
    ),
    "laplace": Family(
        ("loc", "scale"),
        "the scale must be positive",
        lambda _, b: b > 0,
        lambda x, a, b: -np.abs(x - a) / b - math.log(2 * b),
        lambda x, a, b: 0.5 - 0.5 * np.sign(x - a) * np.expm1(-np.abs(x - a) / b),
        lambda p, a, b: a - b * np.sign(p - 0.5) * np.log1p(-2 * np.abs(p - 0.5)),
    ),
}


@dataclass(frozen=True)
class Prior:
    """One parameter's prior. It prints as it is typed."""

    family: str
    arguments: tuple[float, ...]
    support: Support = Support.POSITIVE

    def __str__(self) -> str:
        return f"{self.family}({','.join(_shortest(argument) for argument in self.arguments)})"

    @property
    def bounds(self) -> tuple[float, float]:
        """The least and the greatest value that the prior allows."""
        least, greatest = self._apply(FAMILIES[self.family].quantile, [0.0, 1.0])
        return max(float(least), self.support.value[0]), min(float(greatest), self.support.value[1])

    @property
    def mass(self) -> float:
        """The share of the uncut distribution that lies in the support."""
        return self.mass_between(*self.support.value)

    def mass_between(self, low: float, high: float) -> float:
        below, up_to = self._apply(FAMILIES[self.family].cdf, [low, high])
        return float(up_to) - float(below)

    def log_density(self, values: ArrayLike) -> Floats:
        low, high = self.bounds
        inside = (np.asarray(values) > low) & (np.asarray(values) < high)
        return np.where(inside, self._apply(FAMILIES[self.family].log_density, values) - math.log(self.mass), -np.inf)

    def quantile(self, probabilities: ArrayLike) -> Floats:
        family = FAMILIES[self.family]
        below = self._apply(family.cdf, self.support.value[0])
        return self._apply(family.quantile, below + self.mass * np.asarray(probabilities))

    def _apply(self, function: Callable[[Any, float, float], Any], values: ArrayLike) -> Floats:
        with np.errstate(all="ignore"):
            return np.asarray(function(np.asarray(values, float), self.arguments[0], self.arguments[-1]))


def _shortest(number: float) -> str:
    return f"{number:g}" if float(f"{number:g}") == number else repr(number)


def parse_prior(name: str, text: str, support: Support) -> Prior:
    """Read `lognormal(-7,3)` and the like, as the prior of the parameter `name`."""
    place = f"--prior {name}={text}"
    match = re.fullmatch(r"\s*(\w+)\s*\(([^()]*)\)\s*", str(text))
    if match is None:
        raise InputError(f"{place}: a prior is a family with its numbers in brackets, such as lognormal(-7,3).")
    family_name = match[1].lower()
    if family_name not in FAMILIES:
        near = difflib.get_close_matches(family_name, FAMILIES, n=1)
        hint = f"Did you mean {near[0]}?" if near else f"Choose from {', '.join(FAMILIES)}."
        raise InputError(f"{place}: there is no family called {match[1]}. {hint}")
    family = FAMILIES[family_name]
    try:
        arguments = tuple(map(float, match[2].split(",")))
    except ValueError:
        arguments = ()
    if len(arguments) != len(family.arguments) or not all(map(math.isfinite, arguments)):
        raise InputError(f"{place}: write {family_name}({','.join(family.arguments)}), with plain finite numbers.")
    if not family.obeyed(arguments[0], arguments[-1]):
        raise InputError(f"{place}: {family.rule}.")
    prior = Prior(family_name, arguments, support)
    if fault := _fault(name, prior):
        raise InputError(f"{place}: {fault}.")
    return prior


def _fault(name: str, prior: Prior) -> str | None:
    """Why a well-formed prior can't be sampled. A figure that overflows is NaN, and counts against it."""
    low, high = prior.support.value
    if prior.mass < _LEAST_MASS:
        return f"{name} lies between {low:g} and {high:g}, and this prior hardly ever does. Move it"
    least, greatest = max(low, -_LARGEST) or _SMALLEST, min(high, _LARGEST)
    if not prior.mass_between(least, greatest) >= prior.mass / 2:
        return (
            f"this prior reaches too far beyond {least:g} to {greatest:g}, the numbers that can be computed with. "
            "Give one nearer to the values that you expect"
        )
    lower_quartile, upper_quartile = prior.quantile([0.25, 0.75])
    if not lower_quartile < upper_quartile:
        return f"this prior is too narrow to tell from a single value. Widen it, or use --fix {name}=VALUE"
    return None
