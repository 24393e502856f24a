"""`coalmc simulate`."""

from dataclasses import dataclass
from typing import Annotated

from cyclopts import Group, Parameter

import coalmc
from coalmc.cli.options import NO_MODEL_FLAGS, JsonFlag, ModelFlags, keywords
from coalmc.cli.printing import print_json, print_message, print_text
from coalmc.outputs.terminal import figure, table


@Parameter(name="*", group=Group("Simulation", sort_key=1), show_default=False)
@dataclass(frozen=True, kw_only=True)
class SimulationFlags:
    sites: Annotated[int, Parameter(metavar="L")]
    """The length of the alignment."""
    samples: Annotated[int | None, Parameter(metavar="N")] = None
    """The number of sequences, if they are all from one time."""
    dates: Annotated[str | None, Parameter(metavar="FILE")] = None
    """Or else a table of their names and dates."""
    date_column: Annotated[str | None, Parameter(metavar="NAME")] = None
    """This and the next four say how to read that table, as for `estimate`."""
    ages: bool = False
    whole_years: bool = False
    day_first: bool = False
    month_first: bool = False
    loci: Annotated[int, Parameter(metavar="K")] = 1
    """Unlinked loci, each with a genealogy of its own: one by default."""
    seed: Annotated[int | None, Parameter(metavar="N")] = None
    """By default one is drawn and recorded."""
    out: Annotated[str | None, Parameter(metavar="DIR")] = None
    """The folder to write: by default a new, numbered one."""
    force: bool = False
    """Replace a simulation that is already there."""


def simulate(*, flags: SimulationFlags, model: ModelFlags = NO_MODEL_FLAGS, json: JsonFlag = False) -> None:
    """Simulate a genealogy and an alignment, and record the truth.

    What is not fixed is drawn from its prior. alpha, and with dates pop_size, must be fixed or given one.
    """
    options = keywords(flags, model)
    options.update(out=flags.out or True, progress=True)
    made = coalmc.simulate(**options)
    if json:
        print_json(made.truth)
    else:
        units = made.truth["units"]
        rows = [(name, figure(value, 6), units.get(name, "")) for name, value in made.truth["parameters"].items()]
        print_text(table([("", "truth", "unit"), *rows], left=(0, 2)))
    print_message(f"The simulated data are in {made.folder}")
