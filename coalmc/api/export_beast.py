"""`export_beast`: the same analysis, for BEAST to confirm."""

import re
from pathlib import Path
from typing import Unpack

from coalmc.api.options import Alignments, DataOptions, ModelOptions, Place, check_names, problem_from
from coalmc.errors import InputError
from coalmc.outputs.beast.document import beast_xml, differences
from coalmc.outputs.progress import watcher_for
from coalmc.runs.files import write_file
from coalmc.runs.settings import whole_number


class ExportOptions(DataOptions, ModelOptions, total=False):
    pass


def export_beast(
    alignment: Alignments,
    *,
    out: Place | None = None,
    force: bool = False,
    steps: int = 10_000_000,
    progress: bool = False,
    **options: Unpack[ExportOptions],
) -> str:
    """The data, the model and the priors as XML for BEAST 1.10.

    Args:
        alignment: As for `estimate`.
        out: A file to write the XML to. BEAST's log and trees will be named after it.
        force: Whether to replace that file if it exists.
        steps: The length of BEAST's chain.
        progress: Whether to print what was read, and any warnings, to standard error.
        **options: Those of `estimate` for the data and the model.

    Raises:
        InputError: If a file or an option can't be used, or `tree_height` sets the scale of time.
    """
    check_names(options, ExportOptions)
    steps, watcher = whole_number("--steps", steps, least=1), watcher_for(progress)
    path = None if out is None else _destination(Path(out), force)
    problem = problem_from(alignment, options, watcher)
    xml = beast_xml(problem, steps, re.sub(r"[^\w.-]", "_", path.stem, flags=re.ASCII) if path else "beast")
    for notice in problem.data_notices + differences(problem):
        watcher.say(str(notice))
    if path:
        try:
            write_file(path, xml)
        except (PermissionError, FileNotFoundError) as error:
            raise InputError(f"--out {path} can't be written: {error.strerror}. Choose another place.") from None
    return xml


def _destination(path: Path, force: bool) -> Path:
    if not path.parent.is_dir():
        raise InputError(f"--out {path}: there is no folder {path.parent}. Make it first.")
    if path.exists() and not path.is_file():
        raise InputError(f"--out {path} is not a file. Name one, such as analysis.xml.")
    if path.exists() and not force:
        raise InputError(f"--out {path} exists. Choose another name, or replace it with --force.")
    return path
