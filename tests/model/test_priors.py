import numpy as np
import pytest
from scipy import integrate, stats

from coalmc.errors import InputError
from coalmc.model.parameters import draw_parameters, log_prior, log_prior_density, new_parameters
from coalmc.model.priors import FAMILIES, Support, parse_prior

BY_SCIPY = {
    "lognormal(-0.5,0.8)": stats.lognorm(0.8, scale=np.exp(-0.5)),
    "loguniform(0.01,30)": stats.loguniform(0.01, 30),
    "uniform(-1,3)": stats.uniform(-1, 4),
    "exponential(0.7)": stats.expon(scale=0.7),
    "gamma(2.5,0.4)": stats.gamma(2.5, scale=0.4),
    "normal(0.3,0.6)": stats.norm(0.3, 0.6),
    "laplace(0.2,0.5)": stats.laplace(0.2, 0.5),
}
every_prior = pytest.mark.parametrize(("text", "support"), [(text, each) for text in BY_SCIPY for each in Support])


def cut(text, support):
    """SciPy's log density and distribution function, within the support."""
    whole = BY_SCIPY[text]
    start, end = whole.cdf(support.value)
    return lambda x: whole.logpdf(x) - np.log(end - start), lambda x: (whole.cdf(x) - start) / (end - start)


def test_every_family_is_compared():
    assert {text.partition("(")[0] for text in BY_SCIPY} == set(FAMILIES)


@every_prior
def test_densities_and_quantiles_are_scipys_cut_to_the_support(text, support):
    prior, (log_density, cdf) = parse_prior("x", text, support), cut(text, support)
    parameters, levels = new_parameters(1, {0: prior}, {}, {}), np.linspace(0.001, 0.999, 9)
    values = prior.quantile(levels)
    assert str(prior) == text
    assert cdf(values) == pytest.approx(levels)
    assert prior.log_density(values) == pytest.approx(log_density(values))
    assert [log_prior_density(parameters, 0, value) for value in values] == pytest.approx(log_density(values))
    for outside in (prior.bounds[0] - 0.1, prior.bounds[1] + 0.1):
        assert prior.log_density(outside) == log_prior_density(parameters, 0, outside) == -np.inf


@every_prior
def test_draws_follow_the_prior(text, support):
    parameters = new_parameters(20_000, {0: parse_prior("x", text, support)}, {}, {})
    for name in ("family", "first", "second", "low", "high"):
        getattr(parameters, name)[:] = getattr(parameters, name)[0]
    draw_parameters(parameters, np.random.default_rng(1))
    _, cdf = cut(text, support)
    assert stats.kstest(1.2 * parameters.values, cdf).pvalue < 0.001 / 21 < stats.kstest(parameters.values, cdf).pvalue


@pytest.mark.parametrize(
    ("support", "value_at"),
    [(Support.POSITIVE, np.exp), (Support.REAL, float), (Support.FRACTION, lambda logit: 1 / (1 + np.exp(-logit)))],
)
def test_the_density_of_a_coordinate_integrates_to_one(support, value_at):
    parameters = new_parameters(1, {0: parse_prior("x", "normal(0.3,0.6)", support)}, {}, {})

    def density(position):
        parameters.values[0] = value_at(position)
        return np.exp(log_prior(parameters, 0))

    assert integrate.quad(density, -30, 30, points=[0])[0] == pytest.approx(1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3", "family with its numbers"),
        ("lognorm(1,2)", "Did you mean lognormal"),
        ("normal(1)", r"write normal\(mean,sd\)"),
        ("uniform(0,inf)", "finite"),
        ("uniform(2,1)", "lo must be below hi"),
        ("loguniform(0,1)", "lo must be positive"),
        ("gamma(1,-1)", "must be positive"),
        ("normal(-9,1)", "hardly ever"),
        ("gamma(1e-5,1)", "beyond 1e-307"),
        ("lognormal(0,1e5)", "beyond 1e-307"),
        ("exponential(1e-320)", "beyond 1e-307"),
        ("loguniform(1e-300,1e300)", "beyond 1e-307"),
        ("uniform(0,1e308)", "beyond 1e-307"),
        ("normal(1,1e-30)", "--fix alpha"),
    ],
)
def test_a_bad_prior_is_explained(text, message):
    with pytest.raises(InputError, match=message):
        parse_prior("alpha", text, Support.POSITIVE)


@pytest.mark.parametrize("text", ["gamma(0.001,1000)", "gamma(0.001,0.001)", "lognormal(0,1000)"])
def test_the_customary_vague_priors_have_a_finite_density(text):
    parameters = new_parameters(1, {0: parse_prior("alpha", text, Support.POSITIVE)}, {}, {})
    assert np.isfinite(log_prior_density(parameters, 0, 1e-3))
