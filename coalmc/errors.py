"""The two ways in which coalmc objects: an error stops the job, a notice travels with the result."""

from dataclasses import dataclass


class InputError(ValueError):
    """A file or an option that can't be used. The message gives the place, the cause and the remedy."""


class RunError(RuntimeError):
    """A failure while sampling, such as the death of a worker, that is no fault of the input."""


@dataclass(frozen=True)
class Notice:
    """A warning for the reader of a result. Scripts may rely on `code`, but not on the words of `message`."""

    code: str
    message: str

    def __str__(self) -> str:
        return f"Warning [{self.code}]: {self.message}"
