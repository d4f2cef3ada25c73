"""Exceptions and warnings. Each has the message that the command line prints."""


class TailwaterError(Exception):
    """The base of every exception here."""


class CaseError(TailwaterError, ValueError):
    """The case cannot be read or run. `field` is the dotted path of the value at fault, if one is."""

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class OutputError(TailwaterError):
    """A run's folder cannot be used, or a file in it cannot be read or written."""


class ResumeError(TailwaterError):
    """The run to resume or to start from is damaged, or does not fit the case. Nothing was changed."""


class SolverError(TailwaterError):
    """The solver could not take a step."""


class UnstableError(SolverError):
    """A `Simulation` blew up. A run that does so returns, with the status `unstable`."""


class TailwaterWarning(UserWarning):
    """A warning or a diagnosis of the solver."""
