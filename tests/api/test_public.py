"""What is promised. A line of public.txt may gain a word and the file a line, but nothing may leave it."""

import inspect
import re
from pathlib import Path

import pytest

import coalmc
from coalmc.api.options import problem_from
from coalmc.cli.app import COMMANDS, run
from tests.toys import ROOT

PROMISED = dict(line.split(": ") for line in Path(__file__).with_name("public.txt").read_text().splitlines())
RETURNED = ["Estimate", "Comparison", "Curve", "BestTree", "Simulation"]


def arguments(function):
    """In order, with `*` before those that must be named, and `=` after those that may be left out."""
    in_order, named = [], []
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            options = function.__globals__[re.search(r"\w+Options", str(parameter.annotation))[0]]
            named += [f"{option}=" for option in options.__annotations__]
        elif name != "self":
            word = name if parameter.default is parameter.empty else f"{name}="
            (named if parameter.kind is parameter.KEYWORD_ONLY else in_order).append(word)
    return f"({' '.join([*in_order, *['*'] * bool(named), *sorted(named)])})"


def members(kind):
    names = {*dir(kind), *inspect.get_annotations(kind)} - set(dir(ValueError))
    return sorted(name for name in names if not name.startswith("_"))


def described(name):
    thing = getattr(coalmc, name)
    if not inspect.isclass(thing):
        return arguments(thing)
    words = [arguments(thing.__init__)] if name in ("Draws", "Estimator") else ["class"]
    for member in members(thing):
        method = getattr(thing, member, None)
        words.append(member + arguments(method) if inspect.isfunction(method) else member)
    return " ".join(words)


def test_python_offers_exactly_what_is_promised():
    offered = {name: described(name) for name in coalmc.__all__}
    assert offered == {name: words for name, words in PROMISED.items() if not name.startswith("coalmc ")}


def test_the_commands_take_exactly_the_promised_options(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "300")
    offered = {}
    for command in COMMANDS:
        assert run([command, "--help"]) == 0
        options = re.findall(r"^│[ *]+(--[\w-]+)", capsys.readouterr().out, re.MULTILINE)
        offered[f"coalmc {command}"] = " ".join(sorted(options))
    assert offered == {name: words for name, words in PROMISED.items() if name.startswith("coalmc ")}


@pytest.mark.parametrize("name", RETURNED)
def test_the_manual_lists_what_each_result_has(name):
    listed = re.search(rf"\| `{name}` \|(.*)", (ROOT / "docs" / "api.md").read_text("utf-8"))[1]
    assert sorted(re.findall(r"`(\w+)", listed)) == members(getattr(coalmc, name))


def test_a_plug_in_gets_its_problem_as_plain_values():
    options = {"dates": {"a": 5, "b": (1, 2)}, "ages": True, "model": "k80", "gamma": 0, "fix": {"kappa": 4}}
    problem = problem_from({"a": "acg-", "b": "ACRT"}, options | {"prior": {"alpha": "exponential(1)"}})
    assert problem.to_dict() == {
        "alignments": [{"a": "ACGN", "b": "ACRT"}],
        "dates": {"a": [-5, -5], "b": [-2, -1]},
        "model": {
            "substitution": "k80",
            "gamma": 0,
            "invariant": False,
            "population": "constant",
            "grid": None,
            "clock": "strict",
            "time_unit": "year",
            "priors": {"alpha": "exponential(1)", "pop_size": "loguniform(0.0001,1e+09)"},
            "fixed": {"kappa": 4},
            "constant_sites": None,
        },
    }
