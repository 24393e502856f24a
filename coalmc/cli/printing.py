"""Results go to standard output, and everything else to standard error."""

import sys
from typing import Any

from coalmc.outputs.terminal import show

NOT_CONVERGED = 3


def print_text(text: str) -> None:
    show(text, sys.stdout)


def print_json(document: Any) -> None:
    from coalmc.outputs.strict_json import json_text

    print(json_text(document), end="", flush=True)


def print_result(text: str, document: Any, folder: object) -> None:
    """With a JSON document to print, the text goes to standard error."""
    complain("")
    if document is None:
        print_text(text)
    else:
        complain(text)
        print_json(document)
    complain(f"The results are in {folder}")


def complain(text: str) -> None:
    show(text, sys.stderr)
