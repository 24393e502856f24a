"""The list of commands, and what becomes of their errors.

A command is the function of its own name in a module of its own name. It returns its exit status, or None for 0.
Its module imports nothing heavy at the top, since `coalmc --help` loads them all.
"""

import gc
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from cyclopts import App, CycloptsError, Parameter

import coalmc
from coalmc.cli.printing import print_message
from coalmc.errors import InputError, RunError

COMMANDS = (
    "estimate",
    "compare",
    "curve",
    "anneal",
    "inspect",
    "loglik",
    "simulate",
    "check",
    "resume",
    "export-beast",
)
FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def main() -> None:
    # No matrix here is large, and idle BLAS threads spin at start-up.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    gc.set_threshold(200_000)  # Importing Numba makes so many lasting objects that collections would slow it.
    status = run(sys.argv[1:])
    gc.freeze()  # Nor need they be searched once more on the way out.
    sys.exit(status)


def run(words: Sequence[str]) -> int:
    """Carry out a command line, and return its exit status."""
    try:
        return int(_app(words)(words) or 0)
    except CycloptsError as error:
        helper = f"coalmc {words[0]} --help" if words and words[0] in COMMANDS else "coalmc --help"
        return _fail(BAD_INPUT, f"{error} See `{helper}`.")
    except InputError as error:
        return _fail(BAD_INPUT, str(error))
    except KeyboardInterrupt as error:
        return _fail(INTERRUPTED, "Interrupted.", error)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # The reader has left: flush no more to it.
        return FAILED
    except OSError as error:
        return _fail(FAILED, f"{error.filename}: {error.strerror}." if error.filename else str(error), error)
    except MemoryError as error:
        return _fail(FAILED, "Out of memory. Use fewer --workers, or a machine with more.", error)
    except RunError as error:
        return _fail(FAILED, str(error), error)


def _app(words: Sequence[str]) -> App:
    app = App(
        name="coalmc",
        help="Estimate a mutation rate from a DNA alignment, with an error bar that can be trusted.",
        version=lambda: str(coalmc.__version__),
        help_format="plaintext",
        default_parameter=Parameter(negative=()),
        print_error=False,
        exit_on_error=False,
        suppress_keyboard_interrupt=False,
        result_action="return_value",
    )
    for place, name in enumerate(words[:1] if words and words[0] in COMMANDS else COMMANDS):
        function = name.replace("-", "_")
        app.command(getattr(import_module(f"coalmc.cli.{function}"), function), name=name, sort_key=place)
    return app


def _fail(status: int, message: str, error: BaseException | None = None) -> int:
    heading = message if status == INTERRUPTED else f"Error: {message}"
    print_message("\n".join([heading, *getattr(error, "__notes__", ())]))
    return status
