"""Results go to standard output, and everything else to standard error."""

import sys
from typing import TYPE_CHECKING, Any

from coalmc.outputs.terminal import show

if TYPE_CHECKING:
    from coalmc import BestTree, Comparison, Curve, Estimate

NOT_CONVERGED = 3


def print_text(text: str) -> None:
    show(text, sys.stdout)


def print_json(document: Any) -> None:
    from coalmc.outputs.strict_json import json_text

    print(json_text(document), end="", flush=True)


def print_result(result: "Estimate | Comparison | Curve | BestTree", json: bool) -> None:
    """With a JSON document to print, the text goes to standard error."""
    print_message("")
    if json:
        print_message(repr(result))
        print_json(result.to_dict())
    else:
        print_text(repr(result))
    print_message(f"The results are in {result.folder}")


def print_message(text: str) -> None:
    show(text, sys.stderr)
