"""The errors that callers are meant to catch. Any other exception is a fault of ours."""

from __future__ import annotations


class MilkrunError(Exception):
    """An error whose message is written for the user."""


class InputError(MilkrunError, ValueError):
    """Bad input. Each problem says where it is, what is wrong, and what to do."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems


class Cancelled(MilkrunError):  # noqa: N818
    """The user stopped the work before there was a result to keep."""

    def __init__(self, message: str = "Cancelled.") -> None:
        super().__init__(message)
