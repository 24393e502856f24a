"""The folder that the options `out` and `force` ask for."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

from coalmc.api.options import Options
from coalmc.problem import Problem
from coalmc.runs.folder import check_destination, claim, new_numbered_folder


def check_out(options: Options) -> None:
    """Refuse an output folder that can't be used, before any work."""
    out = options.get("out")
    if out is True:
        check_destination(Path(f"run-{os.urandom(8).hex()}"), force=False)
    elif out:
        check_destination(Path(out), bool(options.get("force")))


@contextmanager
def output_folder(options: Options, problem: Problem, command: str) -> Iterator[Path | None]:
    """Make and hold the folder that the options ask for, if any. Call it once the inputs have been accepted."""
    out = options.get("out")
    if out is True:
        out = new_numbered_folder(_stem(problem) + ("" if command == "estimate" else f"-{command}"))
    with claim(Path(out), bool(options.get("force")), command) if out else nullcontext() as folder:
        yield folder


def _stem(problem: Problem) -> str:
    name = Path(problem.alignments[0].source).name
    stem = Path(Path(name).stem if name.endswith((".gz", ".bz2", ".xz")) else name).stem
    return "".join(char if char.isalnum() or char in "-_." else "_" for char in stem).lstrip("-.")[:80] or "run"
