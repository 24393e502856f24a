"""What a run tells whoever is watching."""

import functools
from contextlib import AbstractContextManager
from dataclasses import dataclass

from coalmc.jit.compiler import on_compile


@dataclass(frozen=True)
class Status:
    """`ess` is that of the slowest quantity, if it has been measured. `seconds_left` is an estimate if so."""

    seconds: float
    draws: int
    warming_up: bool
    ess: float | None
    target: float
    seconds_left: float
    until_limit: bool  # whether `seconds_left` is just what the time limit leaves


class Watcher:
    """Watches in silence. A display overrides these."""

    def say(self, text: str) -> None:
        pass

    def update(self, status: Status) -> None:
        pass

    def clear(self) -> None:
        """Take down whatever `update` put up."""


SILENT = Watcher()
COMPILING = "Compiling code not used before. That can take a minute, is kept for later, and does not count as run time."


def announcing_compilation(watcher: Watcher) -> AbstractContextManager[None]:
    """Within it, `watcher` is told once if kernels have to be compiled."""
    return on_compile(functools.cache(lambda: watcher.say(COMPILING)))
