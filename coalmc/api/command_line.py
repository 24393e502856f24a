"""From a call's arguments back to the command that repeats it."""

import os
import shlex
from collections.abc import Iterable
from typing import Any

from coalmc.api.options import Alignments, Options, SamplingOptions, WorkerOptions, assignments, given_among


def command_line(command: str, alignments: Alignments, options: Options) -> str:
    """The command that gives the same draws. An object that stood in for a file is shown by a placeholder."""
    sources = alignments if isinstance(alignments, list | tuple) else [alignments]
    words = ["coalmc", command, *(_path(source, "ALIGNMENT") for source in sources)]
    settled_by = [name for name in SamplingOptions.__annotations__ if name not in WorkerOptions.__annotations__]
    for name, value in given_among(options, settled_by).items():
        flag = f"--{name.replace('_', '-')}"
        if name in ("out", "force", "report") or value is False:
            continue
        if name in ("prior", "fix"):
            words += [word for key, item in assignments(flag, value).items() for word in (flag, f"{key}={_word(item)}")]
        else:
            words += [flag] if value is True else [flag, _path(value, "DATES") if name == "dates" else _word(value)]
    return shlex.join(words)


def _word(value: Any) -> str:
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(map(_word, value))
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _path(source: object, placeholder: str) -> str:
    return os.fspath(source) if isinstance(source, str | os.PathLike) else placeholder
