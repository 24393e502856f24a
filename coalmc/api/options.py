"""The options that the commands share, as keyword arguments, and what they stand for.

Each has the name of its command-line option. None means the default.
"""

import difflib
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import fields
from typing import Any, TypedDict

from coalmc.errors import InputError
from coalmc.inputs.dataset import AlignmentLike, Dataset, DatesLike, read_dataset
from coalmc.inputs.dates import DateOptions, Dates
from coalmc.inputs.overview import overview
from coalmc.model.model import Model
from coalmc.model.scale import Scale
from coalmc.problem import Problem
from coalmc.runs.executors import dask_executor
from coalmc.runs.settings import Settings, whole_number
from coalmc.runs.supply import Workers
from coalmc.runs.watcher import SILENT, Watcher

Options = Mapping[str, Any]
Alignments = AlignmentLike | Sequence[AlignmentLike]
Place = str | os.PathLike[str]


class DataOptions(TypedDict, total=False):
    dates: DatesLike | None
    dates_from_names: bool
    date_regex: str | None
    date_column: str | None
    ages: bool
    whole_years: bool
    day_first: bool
    month_first: bool
    drop_undated: bool
    constant_sites: Sequence[int] | str | None


class ModelOptions(TypedDict, total=False):
    """`prior` and `fix` are mappings from names, or else `NAME=VALUE` texts."""

    model: str
    gamma: int
    invariant: bool
    population: str
    grid: Sequence[float] | str | None
    clock: str
    time_unit: str
    prior: Mapping[str, str] | Sequence[str]
    fix: Mapping[str, float | Sequence[float] | str] | Sequence[str]


class WorkerOptions(TypedDict, total=False):
    """`progress` prints to standard error what the command would."""

    workers: int | None
    scheduler: str | None
    executor: Executor | None
    progress: bool


class SamplingOptions(DataOptions, ModelOptions, WorkerOptions, total=False):
    """`out` is a folder, or True for a new one named after the alignment. Without it nothing is written."""

    estimator: str | None
    ess: float | None
    max_time: float | None
    seed: int | None
    chains: int | None
    out: Place | bool | None
    force: bool
    report: bool


def check_names(options: Options, *accepted: type) -> None:
    """Refuse a keyword that is in none of the `accepted` groups."""
    known = [name for group in accepted for name in group.__annotations__]
    for name in options.keys() - known:
        hint = "".join(f" Did you mean {near}?" for near in difflib.get_close_matches(name, known, n=1))
        raise InputError(f"There is no option {name}.{hint}")


def model_from(options: Options) -> Model:
    given = given_among(options, ["gamma", "invariant", "population", "grid", "clock", "time_unit"])
    return Model(
        substitution=str(options.get("model") or Model.substitution).lower(),
        priors={name: str(prior) for name, prior in assignments("--prior", options.get("prior")).items()},
        fixed=assignments("--fix", options.get("fix")),
        **given,
    )


def date_options_from(options: Options) -> DateOptions:
    return DateOptions(**given_among(options, [field.name for field in fields(DateOptions)]))


def dataset_from(alignments: Alignments, options: Options) -> Dataset:
    return read_dataset(alignments, options.get("dates"), date_options_from(options), constant_sites_from(options))


def problem_from(alignments: Alignments, options: Options, watcher: Watcher = SILENT) -> Problem:
    """Check the model, read the data, and tell `watcher` what was read."""
    model = model_from(options)
    dataset = dataset_from(alignments, options)
    check_time_unit(dataset.dates, model)
    if watcher is not SILENT:
        watcher.say("\n".join(overview(dataset)))
    return Problem(dataset.alignments, dataset.dates, model, constant_sites_from(options))


def check_time_unit(dates: Dates | None, model: Model) -> None:
    """`--time-unit` names the unit of the dates, and converts nothing."""
    if dates and dates.calendar and model.time_unit.lower().removesuffix("s") != "year":
        raise InputError(
            f"--time-unit {model.time_unit}: {dates.source} holds calendar dates, which are read as years. "
            "Drop the option, or give the dates as plain numbers in that unit."
        )


def check_estimable(problem: Problem) -> None:
    if problem.scale is Scale.COALESCENT and "alpha" in problem.fixed:
        raise InputError(
            "--fix alpha: without dates pop_size is 1, so a known rate alone gives no size. Give pop_size a prior "
            "too, such as --prior 'pop_size=loguniform(1,1e9)'."
        )


def constant_sites_from(options: Options) -> tuple[int, ...] | None:
    given = options.get("constant_sites")
    if given is None:
        return None
    parts = given.split(",") if isinstance(given, str) else given if isinstance(given, Iterable) else ()
    words = [str(part).strip() for part in parts]
    if len(words) != 4 or not all(word.isdecimal() and len(word) <= 15 for word in words):
        raise InputError(f"--constant-sites {given}: give four whole numbers, the constant columns of A,C,G,T.")
    return tuple(map(int, words))


def settings_from(options: Options, **defaults: Any) -> Settings:
    """`defaults` are a command's own, where they differ from those of `Settings`."""
    return Settings(**(defaults | given_among(options, ["estimator", "ess", "max_time", "seed", "chains"])))


@contextmanager
def workers_from(options: Options) -> Iterator[Workers | None]:
    """A number of local processes, an executor, or None for as many processes as there are cores."""
    given = given_among(options, ["workers", "scheduler", "executor"])
    if len(given) > 1:
        raise InputError(f"{' and '.join(f'--{name}' for name in given)} each say where to work. Give one of them.")
    if "workers" in given:
        yield whole_number("--workers", given["workers"], least=1)
    elif "scheduler" in given:
        with dask_executor(given["scheduler"]) as executor:
            yield executor
    elif "executor" in given and not isinstance(given["executor"], Executor):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {given['executor']!r}.")
    else:
        yield given.get("executor")


def given_among(options: Options, names: Iterable[str]) -> dict[str, Any]:
    return {name: options[name] for name in names if options.get(name) is not None}


def assignments(option: str, given: Mapping[str, Any] | Sequence[str] | None) -> dict[str, Any]:
    if isinstance(given, Mapping):
        return dict(given)
    found: dict[str, Any] = {}
    for text in [given] if isinstance(given, str) else given or ():
        name, _, value = (part.strip() for part in str(text).partition("="))
        if not name or not value:
            example = "'alpha=lognormal(-7,2)'" if option == "--prior" else "kappa=4"
            raise InputError(f"{option} {text}: write NAME=VALUE, such as {option} {example}.")
        if name in found:
            raise InputError(f"{option} {name} is given twice. Drop one.")
        found[name] = value
    return found
