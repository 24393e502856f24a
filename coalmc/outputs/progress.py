"""Progress on standard error: one line that is rewritten on a terminal, and plain lines now and then elsewhere."""

import math
import shutil
import sys
import time

from coalmc.outputs.terminal import count, show
from coalmc.runs.durations import duration
from coalmc.runs.watcher import SILENT, Status, Watcher

BAR_WIDTH = 16
REDRAW_SECONDS = 0.1
PLAIN_SECONDS = 5.0  # between plain lines, or a fifth of the time so far


def watcher_for(progress: bool) -> Watcher:
    return ProgressDisplay() if progress else SILENT


class ProgressDisplay(Watcher):
    def __init__(self) -> None:
        self._live = sys.stderr.isatty()
        self._started = time.monotonic()
        self._due = 0.0 if self._live else 1.0

    def say(self, text: str) -> None:
        self.clear()
        show(text, sys.stderr)

    def update(self, status: Status) -> None:
        elapsed = time.monotonic() - self._started
        if elapsed < self._due:
            return
        if self._live:
            self._due = elapsed + REDRAW_SECONDS
            self._redraw(f"{_bar(status)} {status_line(status)}")
        else:
            self._due = elapsed + max(PLAIN_SECONDS, elapsed / 5)
            show(status_line(status), sys.stderr)

    def clear(self) -> None:
        if self._live:
            self._redraw("")

    def _redraw(self, line: str) -> None:
        print(f"\r{line[: shutil.get_terminal_size().columns - 1]}\x1b[K", end="", file=sys.stderr, flush=True)


def status_line(status: Status) -> str:
    parts = ["warming up" if status.warming_up else f"{status.draws:,} draws"]
    if status.ess is not None:
        parts.append(f"ESS {count(status.ess)}" + (f" of {count(status.target)}" if status.target < math.inf else ""))
    if status.ess is not None and status.ess >= status.target:
        parts.append("until all checks pass")
    elif status.seconds_left < math.inf:
        left = duration(status.seconds_left)
        parts.append(f"time limit in {left}" if status.until_limit else f"about {left} left")
    return f"{duration(status.seconds)}: {', '.join(parts)}"


def _bar(status: Status) -> str:
    by_time = status.seconds / max(status.seconds + status.seconds_left, 1e-9)
    done = max(by_time, min((status.ess or 0) / status.target, 1))
    return f"[{'#' * int(BAR_WIDTH * done):.<{BAR_WIDTH}}]"
